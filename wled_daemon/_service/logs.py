"""Logs to the journal with structured fields under systemd, and to standard error elsewhere."""

import logging
import os

from wled_daemon._errors import one_line


class _OneLine(logging.Formatter):
    """Escapes line breaks in a message, so that a name from a config cannot forge a log line."""

    def formatMessage(self, record: logging.LogRecord) -> str:
        return one_line(super().formatMessage(record))


def set_up_logging() -> None:
    handler: logging.Handler
    if _stderr_is_journal():
        from systemd.journal import JournalHandler

        handler = JournalHandler(SYSLOG_IDENTIFIER="wled-daemon")
        handler.setFormatter(_OneLine())
    else:
        handler = logging.StreamHandler()
        handler.setFormatter(_OneLine("wled-daemon: %(message)s"))
    # From Python 3.12 on, logging looks up the current asyncio task for each record. Turn that off,
    # because the lookup would trigger the slow import of asyncio.
    vars(logging)["logAsyncioTasks"] = False
    logging.basicConfig(level=logging.INFO, handlers=[handler])


def _stderr_is_journal() -> bool:
    try:
        stderr = os.fstat(2)
    except OSError:
        return False
    return os.environ.get("JOURNAL_STREAM") == f"{stderr.st_dev}:{stderr.st_ino}"
