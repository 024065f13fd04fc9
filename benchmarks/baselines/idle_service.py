"""A pydbus service that does nothing, as the baseline for the daemon's memory use."""

from gi.repository import GLib
from pydbus import SessionBus


class Nothing:
    """A D-Bus object whose one method only returns its argument."""

    dbus = """<node><interface name="org.wleddaemon.Backlight1"><method name="SetBrightness">
        <arg type="u" direction="in"/><arg type="u" direction="out"/></method></interface></node>"""

    def SetBrightness(self, level: int) -> int:
        return level


SessionBus().publish("org.wleddaemon.Backlight1", ("default", Nothing()))
print("ready", flush=True)
GLib.MainLoop().run()
