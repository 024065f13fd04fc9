"""wledctl watch --notify: the level on screen, in one notification that is kept up to date."""

import sys

from wled_daemon._cli import output
from wled_daemon._cli.client import Properties
from wled_daemon._cli.sd_bus.connection import CallError, Connection
from wled_daemon._errors import WledError, one_line

_NAME = "org.freedesktop.Notifications"
_PATH = "/org/freedesktop/Notifications"
_ICON = "display-brightness-symbolic"
_SHOWN_MS = 1_500


class News:
    """Tells the changes that somebody asked for from those of dimming and of the light sensor."""

    WATCHED = ("Brightness", "Target", "Dimming", "Lux")

    def __init__(self) -> None:
        self._last: Properties = {}
        self._automatic = False

    def __call__(self, light: Properties) -> bool:
        if light["Target"] and not light["Brightness"]:
            return False  # Dark for a suspend or a repair, which is no news when the level returns.
        last, self._last = self._last or light, light
        changed = {name for name in self.WATCHED if light[name] != last[name]}
        if "Target" in changed:
            self._automatic = "Lux" in changed
        elif "Dimming" in changed:
            self._automatic = True
        return "Brightness" in changed and not self._automatic


class Notifier:
    """Of the changes that come while the notification server is busy, it shows the newest."""

    watched: tuple[str, ...] = News.WATCHED

    def __init__(self) -> None:
        self._bus = Connection("session")
        self._is_news = News()
        self._due: Properties | None = None
        self._failing = False
        self._id = 0
        self._server: str | None = None  # The one that gave out that number.

    def update(self, light: Properties) -> None:
        if self._is_news(light):
            self._due = light

    def gone(self, error: WledError) -> None:
        """That is no news on screen."""

    def flush(self) -> None:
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
            self._id = 0  # Another server may have given that number to someone else.
        percent = output.whole_percent(light)
        title = f"Brightness {percent}%" if percent else "Backlight off"
        hints = {
            "value": ("i", percent),  # Drawn as a bar.
            "transient": ("b", True),  # Kept out of the history.
        }
        arguments = ("wledctl", self._id, _ICON, title, light["Name"], (), hints, _SHOWN_MS)
        self._id = self._bus.call(_NAME, _PATH, _NAME, "Notify", "susssasa{sv}i", arguments)
        self._server = server or self._bus.owner(_NAME)  # The call may have started it.
