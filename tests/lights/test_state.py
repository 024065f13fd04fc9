"""Saved state."""

import errno
import json
import signal
import threading
from pathlib import Path

import pytest

from tests.support.bench import VirtualLoop
from tests.support.configs import CHECKOUT
from tests.support.service import wait_until
from wled_daemon._config.load import load_config
from wled_daemon._lights import state_file
from wled_daemon._lights.store import Store
from wled_daemon._rules.state import Choice, Memory

FORMAT_1 = (CHECKOUT / "tests/data/state-format-1.json").read_bytes()


@pytest.fixture
def state_path(tmp_path):
    (tmp_path / "state").mkdir()
    return tmp_path / "state/state.json"


def test_format_1_opens_whole_and_a_boot_is_never_dark(simulate, state_path):
    state_path.write_bytes(FORMAT_1)
    daemon = simulate()
    assert daemon.light()["DecodedCurrent"] == 22
    daemon.light().SetBrightness(2)
    daemon.stop()
    saved = json.loads(state_path.read_text())
    assert saved["modes"] == {"spare": "30 mA scale"}
    assert saved["lights"] == {
        "panel": {"current_ma": 2, "powered": True},
        "spare": {"current_ma": 0.05, "powered": True},
    }


def test_off_is_kept_only_within_a_boot_and_on_pins_left_as_they_were(state_path):
    state_path.write_bytes(FORMAT_1)
    store = Store(state_path.parent, VirtualLoop())
    assert store.recall("panel", warm=True).chosen == Choice(22, powered=True)
    store.remember("panel", Memory(Choice(22, powered=False)))
    store.close()
    store = Store(state_path.parent, VirtualLoop())
    assert store.recall("panel", warm=True).chosen == Choice(22, powered=False)
    assert store.recall("panel", warm=False).chosen == Choice(22, powered=True)


def test_the_level_survives_a_kill_a_change_of_chip_and_a_cap(simulate):
    daemon = simulate()
    daemon.light().SetCurrent(18)
    daemon.light().SetPower(False)
    wait_until(lambda: daemon.state_path.exists() and "false" in daemon.state_path.read_text())
    daemon.stop(signal.SIGKILL)
    for keys, ma in [({"chip": "AAT3103-2"}, 17.5), ({"max_current_ma": 5}, 4), ({}, 18)]:
        daemon = simulate(**keys)
        assert daemon.light()["DecodedCurrent"] == ma
        assert daemon.stop() == 0


def test_without_restore_a_boot_starts_at_the_default_and_a_restart_does_not(simulate, state_path):
    state_path.write_bytes(FORMAT_1)
    daemon = simulate(restore=False)
    assert daemon.light()["Brightness"] == 8
    daemon.light().SetBrightness(3)
    daemon.stop()
    assert simulate(restore=False).light()["Brightness"] == 3


def test_a_level_is_saved_even_if_it_was_the_default(simulate):
    daemon = simulate()
    daemon.light().SetCurrent(14)
    daemon.stop()
    assert simulate(default_percent=100).light()["DecodedCurrent"] == 14


def test_a_drag_of_the_slider_is_one_write_within_two_seconds(state_path, monkeypatch):
    writes, loop = [], VirtualLoop()
    monkeypatch.setattr(state_file, "write", lambda path, saved: writes.append(saved.lights))
    store = Store(state_path.parent, loop)
    for step in range(1, 101):
        loop.run(50)
        store.remember("panel", Memory(Choice(step)))
    loop.run(2000)
    wait_until(lambda: writes)
    store.close()
    assert writes == [{"panel": Memory(Choice(100))}]
    assert loop.idle


@pytest.mark.parametrize(
    "damage",
    [
        b"",
        FORMAT_1[:60],
        b"\0" * 4096,
        b"\xff\xfe\xfd",
        b"[]",
        b"[" * 100_000,
        FORMAT_1.replace(b'"format": 1', b'"format": 2'),
        FORMAT_1.replace(b'"lights": {', b'"lights": 3, "x": {'),
        *(FORMAT_1.replace(b"22.0", b'2, "max_brightness": ' + it) for it in (b"-1", b'"9"')),
        *(
            FORMAT_1.replace(b"22.0", it)
            for it in (b"NaN", b"-1", b"0", b'"2"', b"true", b"9" * 400)
        ),
    ],
    ids=range(16),
)
def test_a_damaged_file_is_set_aside_with_a_warning(state_path, caplog, damage):
    for copy in (1, 2):
        state_path.write_bytes(damage)
        assert Store(state_path.parent, VirtualLoop()).recall("panel", warm=True) == Memory()
        assert state_path.with_suffix(f".damaged-{copy}").read_bytes() == damage
        assert f"kept as state.damaged-{copy}" in caplog.messages[-1]


def test_a_write_that_fails_halfway_leaves_the_old_file_and_the_light(simulate, state_path):
    state_path.write_bytes(FORMAT_1)
    state_path.with_suffix(".new").symlink_to("/dev/full")
    daemon = simulate()
    daemon.light().SetBrightness(2)
    wait_until(lambda: "No space left on device" in daemon.log)
    assert state_path.read_bytes() == FORMAT_1
    assert daemon.light().SetBrightness(3) == 3
    assert daemon.stop() == 0
    assert json.loads(state_path.read_text())["lights"]["panel"]["current_ma"] == 4


def test_a_failed_save_is_tried_again_ever_less_often_but_within_a_minute(state_path, monkeypatch):
    loop, write, tries_ms = VirtualLoop(), state_file.write, []

    def full_for_ten_minutes(path, saved):
        tries_ms.append(loop.now_ms())
        if loop.now_ms() < 600_000:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, saved)

    monkeypatch.setattr(state_file, "write", full_for_ten_minutes)
    store = Store(state_path.parent, loop)
    store.remember("panel", Memory(Choice(5)))
    for _ in range(660):
        loop.run(1000)
        for saver in (it for it in threading.enumerate() if it.name == "saver"):
            saver.join()
    assert state_file.read(state_path).lights == {"panel": Memory(Choice(5))}
    assert len(tries_ms) < 30 and loop.idle


def test_a_read_only_disk_or_a_late_folder_wakes_nobody(tmp_path, monkeypatch, caplog):
    def read_only(path, saved):
        raise OSError(errno.EROFS, "Read-only file system")

    def is_idle_after_a_save():
        loop.run(1001)
        for saver in (it for it in threading.enumerate() if it.name == "saver"):
            saver.join()
        loop.run()
        return loop.idle

    monkeypatch.setattr(state_file, "write", read_only)
    store = Store(tmp_path / "late", loop := VirtualLoop())
    store.keep_file("other", "text")
    assert is_idle_after_a_save() and not caplog.text
    store.remember("panel", Memory(Choice(5)))
    assert is_idle_after_a_save() and "Read-only" in caplog.text


def test_the_file_is_read_whole_up_to_its_limit(state_path, caplog):
    def lights_of(count):
        return {f"light{n}": Memory(Choice(n + 1)) for n in range(count)}

    state_file.write(state_path, state_file.Saved("", lights_of(10_000), {}))
    assert state_file.read(state_path).lights == lights_of(10_000)
    state_file.write(state_path, state_file.Saved("", lights_of(20_000), {}))
    Store(state_path.parent, VirtualLoop())
    assert "larger than the limit of 1 MiB); it is kept as state.damaged-1" in caplog.text


def test_a_folder_that_cannot_be_made_gives_one_warning(simulate, tmp_path):
    (tmp_path / "state").write_text("in the way")
    daemon = simulate()
    daemon.light().SetBrightness(2)
    wait_until(lambda: "cannot be saved" in daemon.log)
    assert daemon.light().SetBrightness(3) == 3
    assert (daemon.stop(), daemon.log.count("cannot be saved")) == (0, 1)


def test_the_sample_with_bookmarks_opens_whole_and_is_written_as_it_was(tmp_path):
    sample = CHECKOUT / "tests/data/state-format-1-bookmarks.json"
    saved = state_file.read(sample)
    assert saved.lights == {"panel": Memory(Choice(2, True), Choice(20, False))}
    state_file.write(tmp_path / "state.json", saved)
    assert (tmp_path / "state.json").read_text() == sample.read_text()


def test_a_folder_that_comes_late_is_read_and_loses_to_newer_choices(tmp_path):
    store = Store(tmp_path / "late", VirtualLoop())
    store.remember("keys", Memory(Choice(5)))
    assert not store.read_if_mounted()
    saved = state_file.Saved("old", dict.fromkeys(("panel", "keys"), Memory(Choice(9, False))), {})
    state_file.write(tmp_path / "late/state.json", saved)
    assert (store.read_if_mounted(), store.read_if_mounted()) == (True, False)
    store.close()
    lights = state_file.read(tmp_path / "late/state.json").lights
    assert lights == {"panel": Memory(Choice(9)), "keys": Memory(Choice(5))}


def power_cut(daemon, expected_text):
    """Once the file has this text. The next start is in another boot."""
    wait_until(
        lambda: daemon.state_path.exists() and expected_text in daemon.state_path.read_text()
    )
    daemon.stop(signal.SIGKILL)
    saved = json.loads(daemon.state_path.read_text())
    daemon.state_path.write_text(json.dumps(saved | {"boot_id": "an earlier boot"}))


@pytest.mark.parametrize(
    ("then", "saved_text", "level"),
    [
        (["get"], '"panel": 1', 12),
        (["off"], "false", 12),
        (["set", "3"], "4.0", 3),
        (["-r", "set", "2"], " 2.0", 2),
    ],
    ids=["nothing", "off", "a second request", "a restore"],
)
def test_a_boot_does_not_start_at_a_level_that_a_script_meant_to_undo(
    simulate, then, saved_text, level
):
    daemon = simulate()
    daemon.wledctl("set", "12")
    daemon.wledctl("-s", "set", "1%")
    daemon.stop()
    assert daemon.start().light()["Brightness"] == 1  # A restart is no boot.
    daemon.wledctl(*then)
    for _ in range(2):
        power_cut(daemon, saved_text)
        assert daemon.start().light()["Brightness"] == level


def test_without_restore_a_save_does_not_make_the_last_boots_level_this_boots(tmp_path):
    store = Store(tmp_path / "late", VirtualLoop())
    (tmp_path / "late").mkdir()
    (tmp_path / "late/state.json").write_bytes(FORMAT_1)
    store.read_if_mounted()
    store.remember("keys", Memory(Choice(5)))
    store.close()
    store = Store(tmp_path / "late", VirtualLoop())
    assert store.recall("panel", warm=True, restore=False) == Memory()
    assert store.recall("panel", warm=True) == Memory(Choice(22))
    assert store.recall("keys", warm=True, restore=False) == Memory(Choice(5))


def test_without_restore_a_restart_keeps_a_level_that_equals_the_last_boots(simulate, state_path):
    state_path.write_bytes(FORMAT_1)
    daemon = simulate(restore=False)
    daemon.light().SetCurrent(22)
    daemon.stop()
    assert simulate(restore=False).light()["DecodedCurrent"] == 22


def test_a_boot_in_which_nothing_is_chosen_writes_nothing(simulate, state_path):
    state_path.write_bytes(FORMAT_1)
    simulate().stop()
    assert state_path.read_bytes() == FORMAT_1


def test_what_0_2_0_wrote_opens_whole(start_daemon, state_path):
    """Its setup wrote the first table, and its daemon the state, after `-s set 2` at level 7."""
    sample = CHECKOUT / "tests/data/written-by-0.2.0"
    in_this_boot(sample / "state.json", state_path)
    daemon = start_daemon((sample / "config.toml").read_text(), "--simulate")
    main, sub = daemon.light("panel"), daemon.light("panel_sub")
    assert (main["Target"], sub["Target"], main.Restore()) == (2, 3, 7)
    assert state_file.read(sample / "state.json").lights["panel_sub"] == Memory(Choice(1, False))
    config = load_config(daemon.config_path)
    assert config.idle[:4] == (("panel",), 60, 40, 300) and config.idle.connector == "DSI-1"
    assert (config.night[0][1:4], config.ambient.sensor) == ((79_200, 25_200, 20), "ltr501")


def in_this_boot(sample, state_path):
    saved = json.loads(sample.read_text())
    boot_id = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    state_path.write_text(json.dumps(saved | {"boot_id": boot_id}))


def test_what_0_3_0_wrote_opens_whole(start_daemon, state_path):
    """Its setup wrote the first table, and its daemon the state, after `-s set 26` at level 186."""
    sample = CHECKOUT / "tests/data/written-by-0.3.0"
    in_this_boot(sample / "state.json", state_path)
    daemon = start_daemon((sample / "config.toml").read_text(), "--simulate")
    panel = daemon.light("panel")
    assert (panel["DecodedCurrent"], panel["Target"], panel.Restore()) == (40, 26, 186)
    assert state_file.read(sample / "state.json").lights["keypad"] == Memory(Choice(4, False))
    config = load_config(daemon.config_path)
    assert config.backlights[0] == (
        ("panel", None, 15, 250),
        "linear",
        50,
        100,
        "keep",
        True,
        False,
    )
    assert config.idle[4:] == ("dimmed", ("GPIO23", None), False, ("Joystick",), True, False)
    assert config.night[1] == ((), 64_800, 28_800, None, 900, {4, 5})

    daemon.stop()
    state_path.write_bytes((sample / "state.json").read_bytes())
    assert daemon.start().light("panel")["DecodedCurrent"] == 200  # A boot ends the `-s`.
