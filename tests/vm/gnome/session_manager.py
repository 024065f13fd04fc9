"""A fake gnome-session for GNOME's power daemon, gsd-power.

The fake reports that the session is active, and that no program inhibits power saving.
"""

from gi.repository import GLib
from pydbus import SessionBus


# pydbus reads this class's docstring as the definition of its D-Bus interface.
class SessionManager:
    """
    <node>
      <interface name="org.gnome.SessionManager">
        <method name="RegisterClient">
          <arg type="s" direction="in"/>
          <arg type="s" direction="in"/>
          <arg type="o" direction="out"/>
        </method>
        <property name="SessionIsActive" type="b" access="read"/>
        <property name="InhibitedActions" type="u" access="read"/>
      </interface>
    </node>
    """

    SessionIsActive = True
    InhibitedActions = 0

    def RegisterClient(self, _application, _startup):
        return "/org/gnome/SessionManager/Client1"


if __name__ == "__main__":
    with SessionBus().publish("org.gnome.SessionManager", SessionManager()):
        GLib.MainLoop().run()
