"""wledctl watch --notify: shows the level in one desktop notification, and keeps it up to date."""

import sys

from wled_daemon._cli import output
from wled_daemon._cli.client import Properties
from wled_daemon._cli.sd_bus.connection import CallError, Connection
from wled_daemon._errors import WledError, one_line

_NAME = "org.freedesktop.Notifications"
_PATH = "/org/freedesktop/Notifications"
_ICON = "display-brightness-symbolic"
_SHOWN_MS = 1_500


class ChangeFilter:
    """Decides which brightness changes deserve a desktop notification.

    A change that a user or a program requested is shown. An automatic change, made by dimming or by
    the light sensor, is not shown.
    """

    WATCHED = ("Brightness", "Target", "Dimming", "Lux")

    def __init__(self) -> None:
        self._last: Properties = {}
        self._automatic = False  # Whether dimming or the sensor caused the latest change.

    def __call__(self, light: Properties) -> bool:
        """Return whether the light's new properties should be shown."""
        if light["Target"] and not light["Brightness"]:
            # The light is dark only temporarily, for example during a suspend or after a fault.
            # Show no notification. Keep `_last` as it is, so that coming back on at the old level
            # does not count as a change.
            return False
        last, self._last = self._last or light, light
        changed = {name for name in self.WATCHED if light[name] != last[name]}
        if "Target" in changed:
            self._automatic = "Lux" in changed
        elif "Dimming" in changed:
            self._automatic = True
        return "Brightness" in changed and not self._automatic


class Notifier:
    """Shows the brightness as a desktop notification, for 'wledctl watch --notify'.

    If several changes arrive while the notification server is busy, only the newest is shown.
    """

    watched: tuple[str, ...] = ChangeFilter.WATCHED

    def __init__(self) -> None:
        self._bus = Connection("session")
        self._is_news = ChangeFilter()
        self._due: Properties | None = None  # The change that `flush` is to show.
        self._failing = False
        self._id = 0  # The ID of the notification to replace, or 0 for a new one.
        self._server: str | None = None  # The bus name of the server that issued `_id`.

    def update(self, light: Properties) -> None:
        if self._is_news(light):
            self._due = light

    def gone(self, error: WledError) -> None:
        """Do nothing, because a missing light is not worth a notification."""

    def flush(self) -> None:
        """Show the newest change, if any. In a run of failures, print only the first error."""
        if not self._due:
            return
        light, self._due = self._due, None
        try:
            self._show(light)
            self._failing = False
        except CallError as error:
            if not self._failing:
                print(
                    f"wledctl: the level cannot be shown ({one_line(str(error))});"
                    " start a notification daemon, such as mako or dunst",
                    file=sys.stderr,
                )
            self._failing = True

    def _show(self, light: Properties) -> None:
        server = self._bus.owner(_NAME)
        if server != self._server:
            # The notification server has changed. On the new server, our old ID could belong to
            # another program's notification.
            self._id = 0
        percent = output.whole_percent(light)
        title = f"Brightness {percent}%" if percent else "Backlight off"
        hints = {
            "value": ("i", percent),  # The server draws this hint as a bar.
            "transient": ("b", True),  # The server keeps the notification out of its history.
        }
        arguments = ("wledctl", self._id, _ICON, title, light["Name"], (), hints, _SHOWN_MS)
        self._id = self._bus.call(_NAME, _PATH, _NAME, "Notify", "susssasa{sv}i", arguments)
        # If no notification server was running, the Notify call may have started one.
        self._server = server or self._bus.owner(_NAME)
