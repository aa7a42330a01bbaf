"""A proof goes on when the run does, and leaves a certificate if the form asks for one."""

import shutil

import pytest
from typer.testing import CliRunner

from parls.run.settings import Settings
from parls_tui.cli.app import build_app
from parls_tui.dashboard.run_request import RunRequest
from tests.dashboard.driving import dashboard
from tests.dashboard.test_inputs import next_result

GOES_ON = "The proof goes on from its checkpoint"


def messages(watched):
    return [each.message for each in watched.state.log]


@pytest.mark.slow
async def test_longer_goes_on_with_the_proof_and_again_does_not():
    request = RunRequest(Settings(ranks=1, time_limit=0.5))
    async with dashboard("auction", request=request) as driver:
        first = await next_result(driver)
        await driver.press("l")
        second = await next_result(driver, first)
        assert GOES_ON in messages(second)
        assert second.state.bounds[0][1] <= first.state.upper_bound
        await driver.press("r")
        assert GOES_ON not in messages(await next_result(driver, second))


@pytest.mark.slow
async def test_the_form_asks_for_a_certificate_that_verifies_the_saved_clique(tmp_path):
    proof, clique, own = tmp_path / "best.proof", tmp_path / "best.txt", tmp_path / "own.txt"
    own.write_text("mine")
    async with dashboard(request=RunRequest(Settings(ranks=1)), size=(120, 40)) as driver:
        form = await driver.form("teams")
        await driver.fill("#certificate", str(own))
        await driver.press("enter")
        await driver.sees("✗ Certificate: ")
        assert own.read_text() == "mine"
        await driver.fill("#certificate", str(proof))
        assert form.command.endswith(f"--certificate {proof}")
        await driver.press("enter")
        first = await next_result(driver)
        await driver.sees("Certificate ", 10)
        assert first.certificate()[0].endswith("check that this weight is optimal")
        await driver.press("w")
        await driver.fill("PathInput", str(proof))
        await driver.press("enter")
        assert "the certificate" in str(driver.app.screen._problem.content)
        await driver.fill("PathInput", str(clique))
        await driver.press("enter", "r")
        assert (await next_result(driver, first)).certificate() is None
    done = CliRunner().invoke(
        build_app(), ["verify", "teams", str(clique), "--certificate", str(proof)]
    )
    assert "Certified optimal" in done.output


@pytest.mark.slow
async def test_a_certificate_that_cannot_be_written_is_not_claimed(tmp_path):
    (folder := tmp_path / "gone").mkdir()
    request = RunRequest(Settings(ranks=1, time_limit=100), certificate=folder / "best.proof")
    async with dashboard("rb30", request=request, size=(120, 40)) as driver:
        await driver.until(lambda: driver.app.live_run and driver.app.live_run.state.islands)
        shutil.rmtree(folder)
        driver.app.live_run.run.stop()
        text, ink = (await next_result(driver)).certificate()
        assert text.startswith("no certificate was written") and ink == "error"
        await driver.sees("no certificate was written", 10)
