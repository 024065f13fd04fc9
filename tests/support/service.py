"""Runs a private dbus-daemon, and connects the real wled-daemon and wledctl to that bus."""

import os
import select
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from gi.repository import Gio, GLib

from tests.support.configs import write_config

NAME = "org.wleddaemon.Backlight1"
ROOT = "/org/wleddaemon/Backlight1"
PROPERTIES = "org.freedesktop.DBus.Properties"
PATIENCE_S = 60  # The timeout of every wait. Only a failing test waits this long.

_SIGNATURES = {
    **dict.fromkeys(("SetBrightness", "Flash"), "u"),
    **dict.fromkeys(("SetPercent", "SetCurrent", "StepPercent"), "d"),
    "Step": "i",
    "Fade": "uu",
    "SetPower": "b",
    "Adjust": "sda{sv}",
    **dict.fromkeys(("Resync", "Save", "Restore", "Dim", "Sleep", "Wake"), ""),
}


class CallError(Exception):
    """An error reply to a D-Bus call. `name` is the D-Bus name of the error."""

    def __init__(self, error):
        super().__init__(error.message)
        self.name = Gio.DBusError.get_remote_error(error)


def wait_until(condition):
    """Poll `condition` until its result is true, and return that result.

    GLib's main context runs meanwhile, so that signals and replies arrive.
    """
    start = time.monotonic()
    while not (outcome := condition()):
        waited_s = time.monotonic() - start
        assert waited_s < PATIENCE_S, "gave up waiting"
        if not GLib.MainContext.default().iteration(False):
            time.sleep(0.002 + waited_s / 4)  # Back off: polling is costly under emulation.
    return outcome


class Bus:
    """A private dbus-daemon, and a connection to it.

    A process that is started with `self.env` uses this bus as both its session and system bus.
    """

    def __init__(self):
        # Use a new temporary folder with a short name: a Unix socket's path has a length limit.
        self.folder = Path(tempfile.mkdtemp(prefix="wled-"))
        self.start()

    def start(self):
        self.process = subprocess.Popen(
            [
                *("dbus-daemon", "--session", "--nofork", "--print-address"),
                f"--address=unix:path={self.folder}/bus",
            ],
            env=os.environ | {"XDG_DATA_HOME": str(self.folder)},
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        self.address = self.process.stdout.readline().partition(",guid=")[0]
        self.env = os.environ | {
            "DBUS_SESSION_BUS_ADDRESS": self.address,
            "DBUS_SYSTEM_BUS_ADDRESS": self.address,
        }
        self.connection = self.connect()

    def connect(self):
        flags = Gio.DBusConnectionFlags
        return Gio.DBusConnection.new_for_address_sync(
            self.address, flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION, None, None
        )

    def run(self, *command, **options):
        """Run a command on this bus, and return its CompletedProcess."""
        return subprocess.run(
            list(map(str, command)),
            env=self.env,
            capture_output=True,
            text=True,
            timeout=PATIENCE_S,
            **options,
        )

    def call(self, path, interface, method, signature="", *arguments):
        """Call a method of the daemon, and return its first result, if any. Raises CallError."""
        packed = GLib.Variant(f"({signature})", arguments)
        try:
            reply = self.connection.call_sync(
                NAME, path, interface, method, packed, None, 0, PATIENCE_S * 1000, None
            )
        except GLib.Error as error:
            raise CallError(error) from None
        return next(iter(reply.unpack()), None)

    def signals(self, name):
        """Subscribe to the D-Bus signal `name`, and return a list that collects the signals.

        Each signal adds a tuple (path, *arguments). Signals arrive only while `wait_until` runs.
        """
        # Ping the daemon, if one runs. Its start-up signals arrive before the Ping's reply, so the
        # subscription below does not record them.
        with suppress(CallError):
            self.call("/", "org.freedesktop.DBus.Peer", "Ping")
        seen = []
        self.connection.signal_subscribe(
            *(None, None, name, None, None, 0),
            lambda _, sender, path, interface, name, body: seen.append((path, *body.unpack())),
        )
        # Ping dbus-daemon. Its reply proves that it has processed the subscription above.
        self.connection.call_sync(
            *("org.freedesktop.DBus", "/", "org.freedesktop.DBus.Peer", "Ping"),
            *(None, None, 0, -1, None),
        )
        return seen

    def stop(self):
        if not self.process.stdout.closed:
            self.process.terminate()
            self.process.communicate()

    def close(self):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)


class RemoteLight:
    """A proxy for one light's D-Bus object.

    light.SetBrightness(3) calls a method, and light["Brightness"] reads a property.
    """

    def __init__(self, bus, name):
        self._bus = bus
        self.path = f"{ROOT}/{name}"

    def __getattr__(self, method):
        if method not in _SIGNATURES:
            raise AttributeError(method)
        return lambda *values: self._bus.call(self.path, NAME, method, _SIGNATURES[method], *values)

    def __getitem__(self, name):
        interface = f"{NAME}.Simulation" if name in ("DecodedCurrent", "Pulses") else NAME
        return self._bus.call(self.path, PROPERTIES, "Get", "ss", interface, name)

    def send(self, answers, method, *values, connection=None):
        """Call `method` without waiting. The reply, or a CallError, is later added to `answers`."""

        def finish(source, result):
            try:
                answers.append(next(iter(source.call_finish(result).unpack()), None))
            except GLib.Error as error:
                answers.append(CallError(error))

        packed = GLib.Variant(f"({_SIGNATURES[method]})", values)
        (connection or self._bus.connection).call(
            NAME, self.path, NAME, method, packed, None, 0, PATIENCE_S * 1000, None, finish
        )


class Daemon:
    """A wled-daemon process with its config, state and log in `folder`.

    This class listens on NOTIFY_SOCKET as systemd does, to learn when the daemon is ready. `prefix`
    is a wrapper command to run the daemon under. `spawn` replaces subprocess.Popen.
    """

    def __init__(self, bus, folder, config, *flags, prefix=(), env=None, spawn=subprocess.Popen):
        self.bus = bus
        self.folder = folder
        self.config_path = write_config(folder, config)
        self.state_path = folder / "state/state.json"
        self.notifications = []
        self._log_path = folder / "log"
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM)
        self._socket.bind("")
        self._env = bus.env | {"NOTIFY_SOCKET": "@" + self._socket.getsockname()[1:].decode()}
        self._env |= env or {}
        self._command = [*prefix, "wled-daemon", "--bus", "session", "--config", self.config_path]
        self._command += ["--state-dir", self.state_path.parent, *flags]
        self._spawn = spawn
        self.process = None

    def start(self):
        with self._log_path.open("a") as log:
            self.process = self._spawn(self._command, env=self._env, stderr=log)
        self.wait_for("READY=1")
        return self

    def wait_for(self, notification):
        """Wait until the daemon sends an sd_notify message that ends in the line `notification`."""
        deadline = time.monotonic() + PATIENCE_S
        while True:
            while not select.select([self._socket], [], [], 0.1)[0]:
                assert self.process.poll() is None, self.log
                assert time.monotonic() < deadline, self.log
            self.notifications += self._socket.recv(4096).decode().splitlines()
            if self.notifications[-1] == notification:
                return

    def reload(self, config=None):
        if config is not None:
            self.config_path.write_text(config)
        self.process.send_signal(signal.SIGHUP)
        self.wait_for("READY=1")

    def stop(self, number=signal.SIGTERM):
        """Send the signal `number`, wait for the daemon to end, and return its exit status."""
        self.process.send_signal(number)
        status = self.process.wait(PATIENCE_S)
        while select.select([self._socket], [], [], 0)[0]:
            self.notifications += self._socket.recv(4096).decode().splitlines()
        return status

    def close(self):
        if self.process and self.process.poll() is None:
            self.stop(signal.SIGKILL)
        self._socket.close()

    def light(self, name="default"):
        return RemoteLight(self.bus, name)

    def wledctl(self, *words):
        return self.bus.run("wledctl", "--bus", "session", *words)

    @property
    def log(self):
        return self._log_path.read_text()
