"""Reads a TOML file, whatever encoding and line ends an editor saved it with."""

import codecs
import os
import stat
import tomllib
from pathlib import Path

from wled_daemon import _limits
from wled_daemon._config.section import Section
from wled_daemon._errors import ConfigError

# Maps each byte order mark to its encoding. UTF-32 is listed first, because its little-endian mark
# begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_document(path: Path) -> Section:
    return parse_document(read_text(path), path)


def read_text(path: Path) -> str:
    """Return the text of a config or chip file. Raises ConfigError."""
    text, _ = read_with_encoding(path)
    return _normalised(text)


def read_with_encoding(path: Path) -> tuple[str, str]:
    """Return a file's text and encoding, leaving line ends unchanged. Raises ConfigError."""
    try:
        return _decode(_read(path))
    except FileNotFoundError:
        raise ConfigError(
            f"{path}: no such file; create it with 'wledctl setup', or name another with --config"
        ) from None
    except OSError as error:
        raise ConfigError(f"{path}: cannot be read: {error.strerror}") from None
    except UnicodeDecodeError as error:
        raise ConfigError(f"{path}: damaged {error.encoding} text; save it as UTF-8") from None


def _normalised(text: str) -> str:
    """Convert line ends to Unix ones, and no-break spaces (pasted from web pages) to spaces."""
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")


def parse_document(text: str, path: Path) -> Section:
    """Parse TOML text and return its top-level table. Raises ConfigError, which names `path`."""
    # Add a final newline. Without one, tomllib gives no line number for an error on the last line.
    text = _normalised(text) + "\n"
    if _may_break_a_limit(text):
        from wled_daemon._config.toml_scan import broken_limit

        if reason := broken_limit(text):
            raise ConfigError(f"{path}: {reason}; check that this is the right file")
    try:
        return Section(tomllib.loads(text), path)
    except ValueError as error:
        from wled_daemon._config.syntax_hints import explain

        raise ConfigError(f"{path}: not valid TOML: {explain(text, str(error))}") from None


def _may_break_a_limit(text: str) -> bool:
    """Return whether the TOML text might exceed the limits on nesting depth or word length.

    This quick test returns False for a typical file. The daemon then starts sooner, because it can
    skip the exact check in toml_scan.py.
    """
    return text.count("[") + text.count("{") > _limits.TOML_DEPTH or any(
        line.count(".") >= _limits.TOML_DEPTH or len(line) > _limits.TOML_WORD
        for line in text.split("\n")
    )


def _read(path: Path) -> bytes:
    """Return a file's bytes. Raises ConfigError if the file is too large or not a regular file."""
    # Open with O_NONBLOCK, so that the daemon does not hang if the path is a FIFO.
    with open(path, "rb", opener=lambda name, flags: os.open(name, flags | os.O_NONBLOCK)) as file:
        if not stat.S_ISREG(os.fstat(file.fileno()).st_mode):
            raise ConfigError(f"{path}: not a regular file")
        data = file.read(_limits.FILE_BYTES + 1)
    if len(data) > _limits.FILE_BYTES:
        raise ConfigError(f"{path}: larger than the limit of {_limits.FILE_BYTES // 1024} KiB")
    return data


def wide_encoding(start: bytes) -> str | None:
    """Return the UTF-16 or UTF-32 encoding that a file's first bytes show, or None.

    A file without a byte order mark is recognised only if its first character is ASCII.
    """
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    match [byte == 0 for byte in start[:4]]:
        case [False, True, True, True]:
            return "utf-32-le"
        case [True, True, True, False]:
            return "utf-32-be"
    if b"\0" in start[:2]:
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return None


def _decode(data: bytes) -> tuple[str, str]:
    """Return the text, and the encoding in which to write it back."""
    if encoding := wide_encoding(data):
        return data.decode(encoding), encoding
    encoding = "utf-8-sig" if data.startswith(codecs.BOM_UTF8) else "utf-8"
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        return data.decode(), encoding
    except UnicodeDecodeError:
        # The file is in an unknown 8-bit code page. Decoding as Latin-1 lets every byte be written
        # back unchanged. A wrong guess can garble only device names, which 'wledctl doctor' checks.
        return data.decode("latin-1"), "latin-1"
