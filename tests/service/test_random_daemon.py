"""The whole daemon over D-Bus, under seeded random calls, reloads, suspends, stops and kills.

The test plays logind. tests/vm/suspend/ has the real one.
"""

import os
import random
import signal

import pytest
from gi.repository import Gio, GLib

from tests.support.configs import toml
from tests.support.service import NAME, CallError, wait_until

LOGIND, MANAGER = "org.freedesktop.login1", "org.freedesktop.login1.Manager"
LOGIND_PATH = "/org/freedesktop/login1"
LOGIND_XML = f"""<node><interface name="{MANAGER}">
  <method name="Inhibit">{'<arg type="s"/>' * 4}<arg type="h" direction="out"/></method>
  <property name="PreparingForSleep" type="b" access="read"/>
  <property name="BlockInhibited" type="s" access="read"/>
</interface></node>"""
NIGHT = '[night]\nfrom = "00:00"\nto = "24:00"\nmax_percent = 40\n'
CHIP, KERNEL = {"chip": "AAT3104-1", "line": 17}, {"kernel_device": "auto", "max_value": 31}
CHIPS = [CHIP | it for it in ({}, {"max_current_ma": 20}, {"curve": "perceptual"}, {"line": 18})]
MIXED = [CHIP, KERNEL, KERNEL | {"min_value": 12}, KERNEL | {"on_exit": "off"}]


class Logind:
    def __init__(self, bus):
        self.suspended = False
        self._connection = bus.connect()
        interface = Gio.DBusNodeInfo.new_for_xml(LOGIND_XML).interfaces[0]
        self._connection.register_object(LOGIND_PATH, interface, self._inhibit, self._get)
        Gio.bus_own_name_on_connection(self._connection, LOGIND, 0, None, None)

    def suspend(self, suspended, announce):
        self.suspended = suspended
        if announce:
            arguments = GLib.Variant("(b)", (suspended,))
            self._connection.emit_signal(None, LOGIND_PATH, MANAGER, "PrepareForSleep", arguments)

    def _inhibit(self, *call):
        fds = Gio.UnixFDList.new_from_array([os.open(os.devnull, os.O_RDONLY)])
        call[-1].return_value_with_unix_fd_list(GLib.Variant("(h)", (0,)), fds)

    def _get(self, *request):
        asks_about_suspend = request[-1] == "PreparingForSleep"
        return GLib.Variant("b", self.suspended) if asks_about_suspend else GLib.Variant("s", "")


def any_config(chance, outputs):
    keys = chance.choice(outputs) | {"fade_ms": chance.choice((0, 50))}
    idle = chance.choice(("", "[idle]\n", "[idle]\ndim_after_s = 600\n"))
    return toml(panel=keys) + idle + chance.choice(("", NIGHT))


def any_call(chance):
    fade = {"fade_ms": GLib.Variant("u", chance.choice((0, 100)))}
    return chance.choice(
        [
            ("SetBrightness", chance.randint(0, 11)),
            ("Step", chance.choice((-2, -1, 1, 2))),
            ("Fade", chance.randint(0, 11), 100),
            ("SetPower", chance.random() < 0.5),
            ("Adjust", chance.choice(("toggle", "on", "step-percent")), 10, fade),
            *((it,) for it in ("Dim", "Sleep", "Wake", "Save", "Restore", "Resync")),
        ]
    )


def is_at_rest(light, suspended):
    level, target, reasons = light["Brightness"], light["Target"], light["Dimming"]
    if ("suspend" in reasons) != suspended or light["DecodedCurrent"] != light["Levels"][level]:
        return False
    if {"sleep", "suspend"} & set(reasons):
        return level == 0
    return 0 < level < target if reasons else level == target


@pytest.mark.parametrize(("seed", "outputs"), [*enumerate([CHIPS] * 3 + [MIXED] * 2)])
def test_every_call_is_answered_and_the_light_is_never_dark_by_accident(
    start_daemon, bus, seed, outputs
):
    chance, logind = random.Random(seed), Logind(bus)
    daemon = start_daemon(any_config(chance, outputs), "--simulate")
    light = daemon.light()
    for _ in range(25):
        answers, calls = [], [any_call(chance) for _ in range(chance.randint(1, 6))]
        for call in calls:
            light.send(answers, *call)
        upset = chance.choice(("none", "reload", "reload", "suspend", "suspend", "stop", "kill"))
        if upset == "reload":
            daemon.reload(any_config(chance, outputs))
        elif upset == "suspend":  # Half of the resumes go unannounced.
            logind.suspend(not logind.suspended, not logind.suspended or chance.random() < 0.5)
        elif upset != "none":
            assert light["Name"]  # The calls have arrived.
            status = daemon.stop(signal.SIGTERM if upset == "stop" else signal.SIGKILL)
            assert status == (0 if upset == "stop" else -signal.SIGKILL)

        wait_until(lambda answers=answers, calls=calls: len(answers) == len(calls))
        errors = {it.name for it in answers if isinstance(it, CallError)}
        assert upset == "kill" or errors <= {f"{NAME}.Error.NothingSaved"}, (upset, calls)
        if upset in ("stop", "kill"):
            daemon.start()
        wait_until(lambda: is_at_rest(light, logind.suspended))
        if not logind.suspended and chance.random() < 0.3:
            light.SetPower(True)
            assert light["DecodedCurrent"] > 0
