"""Sends an island's log records to the monitor."""

from __future__ import annotations

import logging
from collections.abc import Callable


class _Forwarder(logging.Handler):
    def __init__(self, remark: Callable[[int, str], None]) -> None:
        super().__init__(logging.INFO)
        self._remark = remark

    def emit(self, record: logging.LogRecord) -> None:
        self._remark(record.levelno, record.getMessage())


def forward_log(remark: Callable[[int, str], None]) -> None:
    log = logging.getLogger("parls")
    log.handlers = [_Forwarder(remark)]
    log.setLevel(logging.INFO)
