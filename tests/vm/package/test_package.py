"""The package under systemd, from installation to purge. The tests run in this order."""

import ctypes
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import pytest
from gi.repository import Gio, GLib

from tests.support.manual import blocks, split_session
from tests.support.terminal import Terminal
from tests.vm.guest.system import (
    CONFIG,
    FILES,
    LIGHT,
    MA,
    MEMBER,
    NAME,
    OUTSIDER,
    ROOT,
    UNIT,
    as_user,
    attempt,
    currents,
    currents_during,
    journal,
    paste,
    read,
    refused,
    run,
    set_level,
    unit,
    wait_until,
)
from tests.vm.guest.wire import AUX, GPIO17, Wire

LEVEL_AT_SHUTDOWN = 3


def emitter_thread() -> int:
    threads = [int(task.name) for task in Path(f"/proc/{unit('MainPID')}/task").iterdir()]
    (emitter,) = (thread for thread in threads if os.sched_getscheduler(thread) == os.SCHED_FIFO)
    return emitter


# The package


def test_lintian_finds_no_error() -> None:
    report = (FILES / "lintian").read_text()
    assert report.endswith("exit status 0\n"), report


def test_systemd_finds_nothing_to_say_about_the_unit() -> None:
    # The guest has no man(1) to look the pages up with.
    assert run("systemd-analyze", "verify", "--man=no", UNIT) == ""


def test_the_exposure_is_no_worse_than_the_manual_says() -> None:
    report = run("systemd-analyze", "security", UNIT)
    (exposure,) = re.findall(r"Overall exposure level for \S+ ([\d.]+)", report)
    print(f"exposure {exposure}")
    assert float(exposure) <= 1.2, report


def test_a_fresh_installation_runs_and_drives_no_pin() -> None:
    assert (unit("ActiveState"), unit("UnitFileState")) == ("active", "enabled")
    assert "wledctl setup" in unit("StatusText")
    assert Wire().edges() == Wire().pwm_states() == []
    assert "wled-daemon" not in run("gpioinfo")


def test_other_programs_still_get_debians_gpiod() -> None:
    where = run("python3", "-c", "import gpiod; print(gpiod.__file__)")
    assert where.startswith("/usr/lib/python3/dist-packages/")


# The service


def test_a_member_of_video_changes_the_pin_in_real_time_verified_by_the_kernel(panel: None) -> None:
    for level in (16, 1, 0, 11):
        set_level(level)
        assert currents()[-1] == MA[level]
    assert (read("Realtime"), read("Verification")) == (True, "kernel")
    assert unit("StatusText") == "Driving panel (AAT3104-1)"


def test_the_daemon_has_real_time_and_locked_memory_but_no_privilege(panel: None) -> None:
    assert os.sched_getparam(emitter_thread()).sched_priority == 40
    lines = Path(f"/proc/{unit('MainPID')}/status").read_text().splitlines()
    status = {name.rstrip(":"): values for name, *values in map(str.split, lines)}
    print(f"VmLck {status['VmLck']}")
    assert int(status["VmLck"][0]) >= 256
    assert set(status["Uid"]) == {run("id", "-u", "wled-daemon").strip()}
    assert run("getent", "group", "input").split(":")[2] in status["Groups"]
    assert int(status["CapBnd"][0], 16) == 0


def test_the_journal_has_fields_and_no_warning(panel: None) -> None:
    assert journal("WLED_LIGHT=panel")[0]["WLED_CHIP"] == "AAT3104-1"
    assert [entry["MESSAGE"] for entry in journal("--priority=warning")] == []


def test_the_daemon_delays_suspend(panel: None) -> None:
    def held() -> bool:
        inhibitors = run("systemd-inhibit", "--list", "--no-legend")
        return bool(re.search(rf"wled-daemon +{unit('MainPID')} .* sleep .* delay", inhibitors))

    wait_until(held)


def test_the_doctor_finds_no_problem(panel: None) -> None:
    assert "No problems." in run("wledctl", "doctor")


# The bus policy


def test_everyone_may_read(panel: None) -> None:
    set_level(5)
    assert read("Current", OUTSIDER) == MA[5]
    objects = NAME, ROOT, "org.freedesktop.DBus.ObjectManager", "GetManagedObjects"
    assert f"{ROOT}/panel" in run("busctl", "call", *objects, user=OUTSIDER)
    assert ".SetBrightness" in run("busctl", "introspect", *LIGHT, user=OUTSIDER)
    run("busctl", "call", NAME, ROOT, "org.freedesktop.DBus.Peer", "Ping", user=OUTSIDER)


def test_everyone_may_watch(panel: None) -> None:
    set_level(5)
    command = [*as_user(OUTSIDER), "timeout", "120", "wledctl", "-m", "watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as watch:
        assert watch.stdout.readline().startswith("panel,backlight,5,")
        set_level(6)
        assert watch.stdout.readline().startswith("panel,backlight,6,")
        watch.terminate()


def test_an_outsider_may_call_no_method_of_a_light(panel: None) -> None:
    arguments = {"uu": "1 1", "b": "false", "sda{sv}": "level 1 0", "": ""}
    table = run("busctl", "introspect", *LIGHT)
    methods = re.findall(r"^\.(\w+) +method +([\w{}]*)", table, re.MULTILINE)
    assert len(methods) >= 9
    before = Wire().edges()
    for method, signature in methods:
        call = "busctl", "call", *LIGHT, method, signature, *arguments.get(signature, "1").split()
        assert "Access denied" in refused(*call, user=OUTSIDER)
    assert "usermod -aG video" in refused("wledctl", "set", "1", user=OUTSIDER)
    assert Wire().edges() == before


def test_writing_the_property_follows_the_same_rule(panel: None) -> None:
    write = "busctl", "set-property", *LIGHT, "Brightness", "u"
    for user, level in (("root", 8), (MEMBER, 9)):
        run(*write, level, user=user)
        assert currents()[-1] == MA[level]
    assert "Access denied" in refused(*write, 2, user=OUTSIDER)
    assert currents()[-1] == MA[9]


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("SetBrightness", GLib.Variant("(u)", (2,))),
        ("Set", GLib.Variant("(ssv)", (NAME, "Brightness", GLib.Variant("u", 2)))),
    ],
    ids=["SetBrightness", "Set"],
)
def test_leaving_out_the_interface_opens_no_door(
    panel: None, method: str, arguments: GLib.Variant
) -> None:
    flags = Gio.DBusConnectionFlags
    os.seteuid(int(run("id", "-u", OUTSIDER)))
    try:
        bus = Gio.DBusConnection.new_for_address_sync(
            "unix:path=/run/dbus/system_bus_socket",
            flags.AUTHENTICATION_CLIENT | flags.MESSAGE_BUS_CONNECTION,
        )
    finally:
        os.seteuid(0)
    call = Gio.DBusMessage.new_method_call(NAME, f"{ROOT}/panel", None, method)
    call.set_body(arguments)
    reply, _ = bus.send_message_with_reply_sync(call, Gio.DBusSendMessageFlags.NONE, -1)
    bus.close_sync()
    assert reply.get_error_name() == "org.freedesktop.DBus.Error.AccessDenied"


def test_only_root_and_the_daemons_user_may_own_the_name(panel: None) -> None:
    bus = "org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus"
    do_not_queue, is_taken = 4, "u 3\n"
    request = "busctl", "call", *bus, "RequestName", "su", NAME, do_not_queue
    for user in (MEMBER, OUTSIDER):
        assert "Access denied" in refused(*request, user=user)
    for user in ("root", "wled-daemon"):
        assert run(*request, user=user) == is_taken


def test_a_call_starts_the_service_unless_it_is_disabled(panel: None) -> None:
    set_level(7)
    run("systemctl", "disable", "--now", UNIT)
    refused("busctl", "get-property", *LIGHT, "Brightness")
    run("systemctl", "enable", UNIT)
    assert unit("ActiveState") == "inactive"
    assert read("Brightness") == 7
    assert unit("ActiveState") == "active"


# Reloads, failures and upgrades


def test_a_reload_applies_any_priority_and_a_cpu_without_a_blink(panel: None) -> None:
    set_level(4)
    emitter = emitter_thread()
    CONFIG.write_text(CONFIG.read_text() + "[realtime]\npriority = 99\ncpu = 0\n")

    def reload() -> None:
        run("systemctl", "reload", UNIT)
        wait_until(lambda: os.sched_getparam(emitter).sched_priority == 99)

    assert currents_during(reload) == {MA[4]}
    assert journal("--priority=warning") == []


def test_a_bad_config_fails_a_reload_and_stops_a_start_for_good(panel: None) -> None:
    process, good = unit("MainPID"), CONFIG.read_text()
    CONFIG.write_text(good.replace("\nchip = ", "\nmax_curent_ma = 5\nchip = "))
    cause = re.compile(r'Status: ".*max_curent_ma.*max_current_ma')

    refused("systemctl", "reload", UNIT)
    assert cause.search(run("systemctl", "status", "--full", UNIT))
    assert unit("MainPID") == process
    set_level(10)
    assert currents()[-1] == MA[10]

    refused("systemctl", "restart", UNIT)
    time.sleep(15)
    assert (unit("ActiveState"), unit("ExecMainStatus"), unit("NRestarts")) == ("failed", "78", "0")
    assert cause.search(attempt("systemctl", "status", "--full", UNIT).stdout)
    CONFIG.write_text(good)
    run("systemctl", "start", UNIT)


def test_a_reload_fails_for_a_line_that_is_missing(panel: None) -> None:
    good = CONFIG.read_text()
    CONFIG.write_text(good.replace("EN_SET_LOOP", "NO_SUCH_LINE"))
    refused("systemctl", "reload", UNIT)
    assert "NO_SUCH_LINE" in unit("StatusText")
    CONFIG.write_text(good)
    run("systemctl", "reload", UNIT)
    assert unit("StatusText") == "Driving panel (AAT3104-1)"


def test_a_busy_line_is_waited_for(panel: None) -> None:
    run("systemctl", "stop", UNIT)
    before = currents()[-1]
    # Through sysfs, which is the same on Debian 12 and 13, as gpiod is not.
    gpio = Path("/sys/class/gpio")
    loopback = int(next(gpio.glob("gpiochip*/base")).read_text()) + 1
    (gpio / "export").write_text(str(loopback))
    run("systemctl", "start", UNIT)
    assert "is held by" in unit("StatusText")
    assert "is held by" in refused("wledctl", "get")
    (gpio / "unexport").write_text(str(loopback))
    wait_until(lambda: unit("StatusText").startswith("Driving"))
    assert read("Current") == currents()[-1] == before


def test_the_panel_is_lit_as_soon_as_its_gpio_chip_exists(panel: None) -> None:
    set_level(6)
    run("systemctl", "stop", UNIT)
    Wire().unplug()
    run("systemctl", "start", UNIT)
    time.sleep(60)
    assert "still waiting" in journal("--priority=err")[0]["MESSAGE"]
    assert currents()[-1] == 0
    Wire().plug()
    time.sleep(1)
    assert currents()[-2:] == [0, MA[6]]


def test_the_watchdog_ends_a_stuck_emitter_and_the_level_survives(panel: None) -> None:
    ptrace_seize, ptrace_interrupt, wait_for_threads = 0x4206, 0x4207, 0x40000000
    set_level(13)
    process, emitter = unit("MainPID"), emitter_thread()
    time.sleep(40)  # Longer than the watchdog's patience.
    assert unit("MainPID") == process

    def ended() -> bool:
        thread, status = os.waitpid(emitter, wait_for_threads | os.WNOHANG)
        return thread == emitter and not os.WIFSTOPPED(status)

    def get_stuck() -> None:
        for request in (ptrace_seize, ptrace_interrupt):  # Stops this one thread.
            assert ctypes.CDLL(None).ptrace(request, emitter, None, None) == 0
        assert read("Brightness") == 13  # The main loop still answers.
        wait_until(ended)
        wait_until(lambda: unit("ActiveState") == "active" and unit("MainPID") != process)

    assert currents_during(get_stuck) == {MA[13]}
    assert read("Brightness") == 13
    assert "Watchdog timeout" in run("journalctl", "--unit", UNIT)


def test_an_upgrade_keeps_the_config_and_the_level_without_a_blink(panel: None) -> None:
    set_level(12)
    process, config = unit("MainPID"), CONFIG.read_text()
    # With no standard input, a question about the config would fail the upgrade.
    assert currents_during(lambda: run("dpkg", "--install", "/var/tmp/next.deb")) == {MA[12]}
    assert unit("ActiveState") == "active"
    assert unit("MainPID") != process
    assert (CONFIG.read_text(), read("Brightness")) == (config, 12)


def test_a_level_is_chosen_before_the_reboot(panel: None) -> None:
    set_level(LEVEL_AT_SHUTDOWN)
    assert currents()[-1] == MA[LEVEL_AT_SHUTDOWN]


@pytest.mark.boot(2)
def test_a_boot_goes_from_dark_to_that_level_at_the_first_try() -> None:
    assert (unit("ActiveState"), unit("NRestarts")) == ("active", "0")
    assert currents() == [0, MA[LEVEL_AT_SHUTDOWN]]


@pytest.mark.boot(2)
@pytest.mark.parametrize("death", ["KILL", "SEGV"])
def test_a_flash_is_off_within_a_second_of_the_daemons_death(death: str) -> None:
    flash = "--flash-line", "AUX", "--flash-max-ms", "5000"
    run("wledctl", "setup", "--force", "--chip", "AAT2803", "--line", "EN_SET", *flash)
    run("busctl", "call", "--expect-reply=no", *LIGHT, "Flash", "u", 5000)
    time.sleep(0.5)
    assert Wire().edges(AUX)[-1].level == 1
    killed_ns = time.monotonic_ns()
    run("systemctl", "kill", "--signal", death, UNIT)
    time.sleep(2)
    last = Wire().edges(AUX)[-1]
    print(f"low after {(last.ns - killed_ns) / 1e6:.0f} ms")
    assert last.level == 0
    assert last.ns - killed_ns < 1e9


# PWM, and sharing the devices


@pytest.mark.boot(2)
def test_pwm_works_inside_the_sandbox() -> None:
    run("wledctl", "setup", "--force", "--chip", "AAT3103-4", "--pwm", "wire-pwm:0")
    # Table 3 has 6.55 mA at a duty of 30%.
    run("busctl", "call", *LIGHT, "SetCurrent", "d", 6.55, user=MEMBER)
    assert Wire().pwm_states()[-1][1:] == (0, 40_000, 12_000, 1)


@pytest.mark.boot(2)
def test_a_gpio_group_like_that_of_raspberry_pi_os_keeps_its_access() -> None:
    run("systemd-sysusers", "--inline", "m maker gpio")
    Path("/etc/udev/rules.d/99-com.rules").write_text(
        'SUBSYSTEM=="gpio", GROUP="gpio", MODE="0660"\n'
        'SUBSYSTEM=="pwm", ACTION!="remove", PROGRAM="/bin/chgrp -R gpio /sys%p"\n'
        'SUBSYSTEM=="pwm", ACTION!="remove", PROGRAM="/bin/chmod -R g=u /sys%p"\n'
    )
    run("udevadm", "control", "--reload")
    run("udevadm", "trigger", "--settle", "--action=add", "-s", "gpio", "-s", "pwm")
    (Wire().pwmchip / "export").write_text("1")
    run("udevadm", "settle")
    for path in (Wire().gpiochip, Wire().pwmchip / "export", Wire().pwmchip / "pwm1/duty_cycle"):
        run("test", "-w", path, user="maker")
        run("test", "-w", path, user="wled-daemon")
        refused("test", "-w", path, user=OUTSIDER)


# Removal


@pytest.mark.boot(2)
def test_remove_keeps_config_and_state_and_purge_leaves_nothing() -> None:
    run("dpkg", "--remove", "wled-daemon")
    assert Wire().pwm_states()[-1][1:] == (0, 40_000, 12_000, 1)  # The panel stays lit.
    assert unit("ActiveState") == "inactive"
    assert CONFIG.exists()
    assert Path("/var/lib/wled-daemon/state.json").exists()

    run("dpkg", "--purge", "wled-daemon")
    places = (
        "/etc",
        "/usr/bin",
        "/usr/lib/systemd",
        "/usr/lib/udev",
        "/usr/share/dbus-1",
        "/var/lib",
    )
    assert run("find", *places, "-name", "*wled*daemon*") == ""
    assert not Path("/usr/lib/wled-daemon").exists()
    assert run("find", "/dev", "/sys/devices/platform", "-user", "wled-daemon") == ""


@pytest.mark.boot(2)
def test_the_readmes_install_section_works_word_for_word(tmp_path: Path) -> None:
    commands, session = blocks("README.md", "Install")
    build, install, setup = commands.splitlines()
    assert build == "scripts/build-deb"  # It has built the package before the boot.
    (tmp_path / "dist").mkdir()
    shutil.copy("/var/tmp/first.deb", tmp_path / "dist/wled-daemon_0_amd64.deb")
    paste(install, tmp_path)
    with Terminal(*setup.removeprefix("sudo ").split()) as terminal:
        terminal.answer("Chip:", "AAT3104-1")
        terminal.answer("EN/SET", "GPIO17")
        terminal.answer("jumpered", "")
        terminal.answer("rating", "")
        assert terminal.finish() == 0

    script, shown = split_session(session)
    assert paste(script) == shown
    assert currents(GPIO17)[-2:] == [14, 20]


@pytest.mark.boot(2)
def test_the_first_steps_on_a_board_work_word_for_word() -> None:
    shutil.copy("/usr/share/wled-daemon/config.toml", CONFIG)
    run("systemctl", "restart", UNIT)
    (commands,) = blocks("docs/getting-started.md", "On a board")
    before = len(currents(GPIO17))
    paste(commands)
    assert set(currents(GPIO17)[before:]) >= set(MA[1:12])
    assert read("Verification") == "kernel"
