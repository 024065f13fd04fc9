"""As much of gnome-session as gsd-power needs: a session that is active and inhibits nothing."""

from gi.repository import GLib
from pydbus import SessionBus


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
