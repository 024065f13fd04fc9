"""The socket over which `wled-daemon --reload` asks the running daemon to reload its config.

SIGHUP also starts a reload, but the sender gets no answer. The socket gives an answer, so that
`systemctl reload` can fail when the daemon refuses the new config.
"""

import socket
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from wled_daemon._errors import WledError
from wled_daemon._loop.loop import WatchingLoop

# The callback for the end of a reload. It gets None on success, or the reason for the refusal.
ReloadReply = Callable[[str | None], None]

_NAME = "reload"
_ACCEPTED = "ok"


def listen(folder: Path, loop: WatchingLoop, reload: Callable[[ReloadReply], None]) -> None:
    """Open the socket, and call `reload` for each connection.

    Only the daemon's own user and root may connect.
    """
    server, path = socket.socket(socket.AF_UNIX), folder / _NAME
    try:
        path.unlink(missing_ok=True)
        server.bind(str(path))
        path.chmod(0o600)
    except OSError as error:
        raise WledError(f"{path} cannot be made: {error}; check RUNTIME_DIRECTORY") from None
    server.listen()
    loop.on_readable(server.fileno(), lambda: reload(partial(_answer, server.accept()[0])))


def request(folder: Path) -> None:
    """Ask the daemon to reload, and wait until it has. Raises WledError if it refuses."""
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.connect(str(folder / _NAME))
            verdict = connection.makefile(encoding="utf-8").read()
    except PermissionError:
        raise WledError("only root may reload the service; run this with sudo") from None
    except OSError:
        raise WledError(f"no daemon listens in {folder}; start the service") from None
    if verdict != _ACCEPTED:
        raise WledError(verdict or "the daemon ended during the reload; see its log")


def _answer(connection: socket.socket, refusal: str | None) -> None:
    with connection, suppress(OSError):  # The client may have hung up already.
        connection.send((refusal or _ACCEPTED).encode(errors="replace"), socket.MSG_DONTWAIT)
