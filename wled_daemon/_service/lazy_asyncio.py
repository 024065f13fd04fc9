"""Keeps the slow import of asyncio (and, through asyncio, of ssl) out of the daemon's start.

PyGObject 3.50 and later imports asyncio only to ask whether an asyncio loop is running. On a small
board, that import takes most of a second. The daemon never runs an asyncio loop, so a placeholder
module can give the answer. Any other use of the placeholder imports the real asyncio.
"""

import importlib
import sys
from types import ModuleType


class _Placeholder(ModuleType):
    """Stands in for the module asyncio, and answers the few questions that PyGObject asks of it."""

    class InvalidStateError(Exception):
        """A stand-in for asyncio's exception. PyGObject imports it, but only `await` raises it."""

    def _get_running_loop(self) -> None:
        return None

    def get_event_loop_policy(self) -> object:
        """Return a dummy policy. PyGObject only needs to see that it is not a GLib policy."""
        return object()

    def __getattr__(self, name: str) -> object:
        if sys.modules.get("asyncio") is self:
            del sys.modules["asyncio"]
        return getattr(importlib.import_module("asyncio"), name)


def defer_asyncio() -> None:
    sys.modules.setdefault("asyncio", _Placeholder("asyncio"))
