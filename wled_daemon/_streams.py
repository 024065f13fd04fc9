"""Makes printing safe in any output encoding."""

import codecs
import io
import sys

_PLAIN = {"µ": "u", "…": "...", "²": "2"}


def replace_unencodable() -> None:
    """Make stdout and stderr print an ASCII stand-in for a character that they cannot encode."""
    codecs.register_error("plain", _plain)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plain")


def _plain(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    unknown = error.object[error.start : error.end]
    return "".join(_PLAIN.get(c) or ascii(c)[1:-1] for c in unknown), error.end
