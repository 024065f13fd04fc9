"""The D-Bus contract, against the real daemon on a real dbus-daemon."""

import math
import time
import xml.etree.ElementTree as ElementTree

import pytest
from gi.repository import GLib

from tests.support.bench import close_to
from tests.support.configs import CHECKOUT, toml, write_config
from tests.support.datasheets import CASES
from tests.support.service import NAME, PROPERTIES, ROOT, CallError, wait_until
from wled_daemon._dbus.variants import properties_changed

MANAGER = "org.freedesktop.DBus.ObjectManager"


def refusal(call, *arguments):
    with pytest.raises(CallError) as caught:
        call(*arguments)
    return caught.value.name.removeprefix(f"{NAME}.Error.")


def test_every_level_of_every_chip_is_what_the_model_decodes(start_daemon):
    for batch in (CASES[n : n + 15] for n in range(0, len(CASES), 15)):
        tables = {}
        for n, circuit in enumerate(batch):
            table = tables[f"b{n}"] = circuit.table()
            table |= {key: f"{key}:{n}" for key in ("line", "sel_line", "pwm") if key in table}
        daemon = start_daemon(toml(**tables), "--simulate")
        for n, circuit in enumerate(batch):
            lights = [daemon.light(name.replace("panel", f"b{n}")) for name in circuit.names]
            lights[-1].SetPower(False)
            for light, ladder in zip(lights, circuit.ladders, strict=True):
                assert light["Levels"] == close_to(ladder)
                for level in reversed(range(len(ladder))):
                    assert light.SetBrightness(level) == level
                    assert light["DecodedCurrent"] == close_to(ladder[level])
        daemon.stop()


def test_the_members_are_the_promised_ones(simulate, bus):
    simulate()
    xml = bus.call(f"{ROOT}/panel", "org.freedesktop.DBus.Introspectable", "Introspect")
    interface = ElementTree.fromstring(xml).find(f"interface[@name='{NAME}']")
    members = {
        member.get("name"): member.get("type") or ">".join(arg.get("type") for arg in member)
        for member in interface
    }
    assert members == {
        **{"SetBrightness": "u>u", "SetPercent": "d>u", "SetCurrent": "d>u", "Step": "i>u"},
        **{"StepPercent": "d>u", "Fade": "u>u", "SetPower": "b", "Resync": "", "Flash": "u"},
        **{"Brightness": "u", "MaxBrightness": "u", "Percent": "d", "Current": "d", "Levels": "ad"},
        **{"Name": "s", "Chip": "s", "Powered": "b", "Simulated": "b", "Realtime": "b"},
        **{"Verification": "s", "Loopback": "s", "Statistics": "a{st}"},
        **{"Adjust": "s>d>a{sv}>u", "Save": "", "Restore": "u"},
        **{"Dim": "", "Sleep": "", "Wake": "", "Dimming": "as", "Lux": "d"},
        **{"Watched": "as", "HeldBy": "as", "DriverValue": "i", "SleepCause": "s"},
        **{"Target": "u", "Curve": "s", "PhaseHistogram": "at"},
    }
    properties = {member.get("name") for member in interface.iter("property")}
    assert set(bus.call(f"{ROOT}/panel", PROPERTIES, "GetAll", "s", NAME)) == properties


def test_each_way_to_ask_gives_the_nearest_level(simulate, bus):
    light = simulate().light()
    assert (light["Brightness"], light["MaxBrightness"], light["Powered"]) == (8, 16, True)
    assert [light.SetPercent(it) for it in (0.001, 50, 51, 500, 0)] == [1, 8, 9, 16, 0]
    assert [light.SetCurrent(it) for it in (13, 13.1, 99)] == [7, 8, 16]
    assert [light.Step(it) for it in (1, -3, -99, -1, 2)] == [16, 13, 1, 1, 3]
    assert [light.StepPercent(it) for it in (1, 20, -0.1, 0)] == [4, 7, 6, 6]
    bus.call(light.path, PROPERTIES, "Set", "ssv", NAME, "Brightness", GLib.Variant("u", 11))
    assert (light["DecodedCurrent"], light["Current"]) == (20, 20)
    assert light["Percent"] == pytest.approx(66.667, abs=0.001)
    assert (light["Verification"], light["Simulated"]) == ("timed", True)


def test_setting_what_was_just_read_sends_nothing(simulate):
    light = simulate(curve="perceptual").light()
    pulses = light["Pulses"]
    assert light.SetPercent(light["Percent"]) == light.SetCurrent(light["Current"]) == 4
    assert (light["Pulses"], light["Statistics"]["writes"]) == (pulses, 1)


def test_power_keeps_the_level_and_resync_writes_it_again(simulate):
    light = simulate().light()
    light.SetBrightness(3)
    light.SetPower(False)
    assert (light["Brightness"], light["Powered"], light["DecodedCurrent"]) == (0, False, 0)
    light.SetPower(True)
    pulses = light["Pulses"]
    light.Resync()
    assert (light["Brightness"], light["DecodedCurrent"]) == (3, 4)
    assert light["Pulses"] >= pulses + 14


def test_a_refused_call_changes_nothing(simulate, bus):
    light = simulate().light()
    before = bus.call(light.path, PROPERTIES, "GetAll", "s", NAME)
    for method, *arguments in [
        ("SetBrightness", 17),
        ("SetBrightness", 2**32 - 1),
        *((name, it) for name in ("SetPercent", "SetCurrent") for it in (-1, math.nan, math.inf)),
        ("StepPercent", math.nan),
        ("StepPercent", -math.inf),
        ("Fade", 17, 10),
        ("Fade", 1, 3_600_001),
    ]:
        assert refusal(getattr(light, method), *arguments) == "InvalidValue"
    assert refusal(light.Flash, 10) == "NotSupported"

    def write(name, *value):
        bus.call(light.path, PROPERTIES, "Set", "ssv", NAME, name, GLib.Variant(*value))

    assert refusal(write, "Brightness", "u", 17) == "InvalidValue"
    assert refusal(write, "Brightness", "s", "3").endswith("InvalidArgs")
    assert refusal(write, "Percent", "d", 3).endswith(("InvalidArgs", "PropertyReadOnly"))
    assert refusal(bus.call, light.path, NAME, "SetBrightness", "i", 3).endswith("InvalidArgs")
    assert bus.call(light.path, PROPERTIES, "GetAll", "s", NAME) == before


def test_odd_but_legal_property_calls_do_no_harm(simulate, bus):
    light = simulate().light()
    assert bus.call(ROOT, PROPERTIES, "GetAll", "s", MANAGER) == {}
    for path, arguments in [
        (light.path, ("", "Brightness")),
        (light.path, (NAME, "Nothing")),
        (light.path, (NAME, "Pulses")),
        (ROOT, (MANAGER, "Brightness")),
    ]:
        assert "DBus.Error" in refusal(bus.call, path, PROPERTIES, "Get", "ss", *arguments)
    assert light["Brightness"] == 8


def test_a_change_is_signalled_on_both_paths(simulate, bus):
    light = simulate().light()
    signals = bus.signals("PropertiesChanged")
    light.SetBrightness(0)
    wait_until(lambda: len(signals) == 2)
    assert {path for path, *_ in signals} == {f"{ROOT}/panel", f"{ROOT}/default"}
    for _, interface, changed, invalidated in signals:
        assert (interface, invalidated, changed.pop("Statistics")["writes"]) == (NAME, [], 2)
        assert changed == {
            "Brightness": 0,
            "Percent": 0,
            "Current": 0,
            "Powered": False,
            "Target": 0,
        }


def test_the_object_manager_lists_each_light_once(start_daemon, bus):
    config = toml(
        keys={"chip": "AAT3132", "line": 4, "sub": True}, lid={"chip": "AAT3103-2", "line": 5}
    )
    daemon = start_daemon(config, "--simulate")
    objects = bus.call(ROOT, MANAGER, "GetManagedObjects")
    assert list(objects) == [f"{ROOT}/keys", f"{ROOT}/keys_sub", f"{ROOT}/lid"]
    assert [found[NAME]["MaxBrightness"] for found in objects.values()] == [7, 3, 8]
    assert daemon.light("default")["Name"] == "keys"


def test_a_fade_returns_at_once_and_a_later_call_takes_over(simulate):
    light = simulate().light()
    light.Fade(16, 3_600_000)
    assert (light["Brightness"], light["Target"]) == (8, 16)
    light.Fade(1, 50)
    wait_until(lambda: light["Brightness"] == 1)
    assert light["DecodedCurrent"] == 0.5


def test_a_flash_has_a_limit_and_a_rest(simulate):
    light = simulate(chip="AAT2803", flash_line=22, flash_max_ms=5000).light()
    assert refusal(light.Flash, 5001) == refusal(light.Flash, 0) == "InvalidValue"
    light.send([], "Flash", 5000)
    assert refusal(light.Flash, 1) == "Busy"
    assert light.SetBrightness(1) == 1


def test_fifty_clients_at_once_all_get_answers(simulate, bus):
    light, answers = simulate().light(), []
    connections = [bus.connect() for _ in range(50)]
    for turn in range(10):
        for n, connection in enumerate(connections):
            light.send(answers, "SetBrightness", (n + turn) % 17, connection=connection)
    wait_until(lambda: len(answers) == 500)
    assert all(answer in range(17) for answer in answers)
    assert light["DecodedCurrent"] == light["Current"]
    assert light["Brightness"] == light["Target"]


@pytest.mark.parametrize(
    ("kind", "amount", "options"),
    [
        ("brighter", 1, {}),
        ("level", 1.5, {}),
        ("level", 17, {"min_level": GLib.Variant("u", 1)}),
        ("level", 1, {"min_level": GLib.Variant("u", 17)}),
        ("step", math.inf, {}),
        ("step-percent", math.nan, {}),
        ("level", 1, {"fade": GLib.Variant("u", 1)}),
        ("level", 1, {"fade_ms": GLib.Variant("s", "1")}),
        ("level", 1, {"fade_ms": GLib.Variant("i", -1)}),
        ("off", 0, {"fade_ms": GLib.Variant("u", 3_600_001)}),
        ("percent", 1, {"exponent": GLib.Variant("d", 0)}),
    ],
    ids=str,
)
def test_a_bad_adjustment_changes_nothing(simulate, kind, amount, options):
    light = simulate().light()
    assert refusal(light.Adjust, kind, amount, options) == "InvalidValue"
    assert light["Target"] == 8


def test_no_signal_and_no_reply_comes_before_the_latch(start_daemon, bus, tmp_path):
    """The latch of this chip is far longer than a call."""
    write_config(tmp_path, "")
    chip = (CHECKOUT / "wled_daemon/_chips/data/aat3104-1.toml").read_text()
    (tmp_path / "chips/slow.toml").write_text(chip.replace("latch_us = 500", "latch_us = 50000"))
    light = start_daemon(toml(panel={"chip": "AAT3104-1", "line": 17}), "--simulate").light()
    signals = bus.signals("PropertiesChanged")
    for level in (3, 9, 1):
        start_s, answers = time.monotonic(), []
        signals.clear()
        light.send(answers, "SetBrightness", level)
        wait_until(lambda answers=answers: signals or answers)
        assert signals and time.monotonic() - start_s >= 0.05
        wait_until(lambda answers=answers: answers and len(signals) == 2)


def test_a_signal_carries_every_kind_of_value_unchanged():
    changes = [
        ("Level", "u", 2**32 - 1),
        *((f"Number{n}", "d", it) for n, it in enumerate((-1.0, 14, 1e-05, 100 / 3))),
        ("Counts", "a{st}", {"writes": 2**64 - 1, "retries": 0}),
        ("Chip", "s", 'it\'s "µ" \\ >}'),
        ("Powered", "b", True),
        ("Dimming", "as", ()),
    ]
    values = {name: GLib.Variant(signature, value) for name, signature, value in changes}
    assert properties_changed(NAME, changes) == GLib.Variant("(sa{sv}as)", (NAME, values, []))
