"""CPU seconds and peak memory until a small packed file that stands for 400 MB is refused.

python -m tests.benchmarks.refusals
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.io.test_formats import ENDLESS, endless, with_sheet

# The whole command, from the start of Python.
COMMAND = """
import re, sys, time
from parls_tui.cli.app import run_app
sys.argv[:1] = ["parls", "info"]
code = run_app()
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(f"exit {code} {time.process_time():5.2f} s {peak / 1000:4.0f} MB")
"""


def files():
    import pandas as pd

    yield from ((name, endless(name, 400)) for name in ENDLESS)
    yield "Excel rows", with_sheet(b"<row/>" * 20_000_000)
    far = (b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(1, 30_000))
    yield "Excel far cells", with_sheet(b"".join(far))
    yield "Parquet", pd.DataFrame({"source": [1] * 10_000_000, "target": 2}).to_parquet()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, content in files():
            (path := Path(folder, "graph")).write_bytes(content)
            done = subprocess.run(
                [sys.executable, "-c", COMMAND, path], capture_output=True, text=True, timeout=30
            )
            cause = done.stderr.strip().partition("graph")[2][:70]
            print(f"{name:<18}{len(content) // 1000:>5} kB  {done.stdout.strip()}  {cause}")
