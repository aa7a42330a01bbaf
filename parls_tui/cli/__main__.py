from parls_tui.cli import main

main()
