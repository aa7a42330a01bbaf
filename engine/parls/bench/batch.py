"""Runs many cases, here or in a pool of processes, which all log to one file."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
from collections.abc import Generator, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from pathlib import Path

from multiprocessing_logging import MultiProcessingHandler

from parls.bench.measuring import log, run_case
from parls.bench.trial import Case, Trial
from parls.errors import InputError, RunError


def run_batch(cases: list[Case], jobs: int, log_path: Path) -> Generator[Trial, None, None]:
    """Yields trials as they finish. Those that need MPI come last, one at a time."""
    if jobs > 1 and "fork" not in multiprocessing.get_all_start_methods():
        raise InputError("--jobs needs a system that can fork; leave it out")
    pooled = [case for case in cases if jobs > 1 and case.ranks == 1]
    with _logging_to(log_path, from_workers=bool(pooled)):
        if pooled:
            yield from _run_in_pool(pooled, jobs)
        yield from (run_case(case) for case in cases if not pooled or case.ranks > 1)


@contextmanager
def _logging_to(path: Path, from_workers: bool) -> Iterator[None]:
    file = logging.FileHandler(path, encoding="utf-8", errors="backslashreplace")
    file.setFormatter(logging.Formatter("%(asctime)s [%(process)d] %(message)s"))
    handler = file
    if from_workers:
        handler = MultiProcessingHandler("bench-log", file)
        # It drains by `qsize`, which macOS lacks. Workers have flushed and gone by then.
        handler.queue.qsize = lambda: int(not handler.queue.empty())
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        handler.close()


def _run_in_pool(cases: list[Case], jobs: int) -> Iterator[Trial]:
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(jobs, context, initializer=_prepare_worker) as pool:
        try:
            for future in as_completed([pool.submit(_work, case) for case in cases]):
                yield future.result()
        except BaseException as error:
            for worker in set(multiprocessing.active_children()) - others:
                worker.terminate()
            if isinstance(error, BrokenProcessPool):
                raise RunError(
                    "a worker was killed, perhaps for its memory; run the command again to go on, "
                    "with fewer --jobs"
                ) from None
            raise


def _prepare_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _work(case: Case) -> Trial:
    """SIGTERM unwinds a trial before it ends the worker, so that a peer's process ends too."""
    try:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        return run_case(case)
    except KeyboardInterrupt:
        os._exit(1)
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
