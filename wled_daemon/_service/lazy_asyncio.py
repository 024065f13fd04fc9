"""Keeps asyncio, and with it ssl, out of the daemon's start.

PyGObject imports it from version 3.50 on, only to ask whether an asyncio loop is running. On a
small board that delays the start by most of a second. The daemon has no such loop, so a
placeholder can answer. Any other use of the placeholder imports the real module.
"""

import importlib
import sys
from types import ModuleType


class _Placeholder(ModuleType):
    """Stands in for the module asyncio, and answers the few questions that PyGObject asks of it."""

    class InvalidStateError(Exception):
        """Stands in for asyncio's own. PyGObject imports it, but raises it only under `await`."""

    def _get_running_loop(self) -> None:
        return None

    def get_event_loop_policy(self) -> object:
        """Return a dummy policy. Like asyncio's default, it is not one of GLib's."""
        return object()

    def __getattr__(self, name: str) -> object:
        if sys.modules.get("asyncio") is self:
            del sys.modules["asyncio"]
        return getattr(importlib.import_module("asyncio"), name)


def defer_asyncio() -> None:
    sys.modules.setdefault("asyncio", _Placeholder("asyncio"))
