"""The dashboard, `parls-tui`."""


def main() -> None:
    from parls_tui.dashboard.command import run_command

    run_command()
