"""Puts a light back as it was, however a test of it ends."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from wled_daemon._cli.client import Client
from wled_daemon._cli.undo import Signals
from wled_daemon._errors import RequestError, WledError


@contextmanager
def restoring(client: Client) -> Iterator[None]:
    signals = Signals()
    powered = client.get("Target") > 0
    # Only this shows the level that a dark light remembers. A caller without rights ends here.
    _request(client, "SetPower", "b", True)
    level = client.get("Target")
    with signals.undoing(lambda: _put_back(client, level, powered)):
        yield


def _put_back(client: Client, level: int, powered: bool) -> None:
    advice = f"'wledctl set {level}'{'' if powered else ' and then off'} puts it back"
    try:
        # From off, a write is right however the chip counts.
        _request(client, "SetPower", "b", False)
        _request(client, "SetBrightness", "u", level)
        if not powered:
            _request(client, "SetPower", "b", False)
    except WledError as error:
        cause = str(error).partition("; ")[0]
        raise WledError(f"the level is not restored: {cause}; {advice}") from None


def _request(client: Client, method: str, signature: str, value: object) -> None:
    with suppress(RequestError):  # After a failed write the daemon keeps the target, and retries.
        client.call(method, signature, value)
