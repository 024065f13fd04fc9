"""A pydbus service that does nothing: what any daemon on these libraries costs."""

from gi.repository import GLib
from pydbus import SessionBus


class Nothing:
    dbus = """<node><interface name="org.wleddaemon.Backlight1"><method name="SetBrightness">
        <arg type="u" direction="in"/><arg type="u" direction="out"/></method></interface></node>"""

    def SetBrightness(self, level: int) -> int:
        return level


SessionBus().publish("org.wleddaemon.Backlight1", ("default", Nothing()))
print("ready", flush=True)
GLib.MainLoop().run()
