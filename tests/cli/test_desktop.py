"""config/desktop and `wledctl watch --notify`, on a real, headless sway. Keys: tests/vm/desktop."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import pytest
from gi.repository import GLib

from tests.support.configs import CHECKOUT, toml, write_config
from tests.support.manual import recipe
from tests.support.service import wait_until

SNIPPETS = CHECKOUT / "config/desktop"
NOTIFICATIONS = "org.freedesktop.Notifications"
WIDTH, HEIGHT = 400, 120
BAR = (255, 160, 0)
MAKO = f"""width={WIDTH}
outer-margin=0
margin=0
border-size=0
ignore-timeout=1
progress-color=source #{bytes(BAR).hex()}
"""


class Desktop:
    def __init__(self, bus):
        self.bus = bus
        self.folder = Path(tempfile.mkdtemp(prefix="wled-"))
        self.processes = []
        bus.env |= {"XDG_RUNTIME_DIR": str(self.folder), "WAYLAND_DISPLAY": "wayland-1"}
        # The bus must not start the system's notification daemon beside the test's own.
        services = bus.folder / "dbus-1/services"
        services.mkdir(parents=True)
        text = f"[D-BUS Service]\nName={NOTIFICATIONS}\nExec=/bin/false\n"
        (services / f"{NOTIFICATIONS}.service").write_text(text)
        self._ask_bus("ReloadConfig", None)

    def start(self, *command, **options):
        self.processes.append(subprocess.Popen(command, env=self.bus.env, text=True, **options))
        return self.processes[-1]

    def start_sway(self):
        config = self.folder / "sway"
        config.write_text(
            f"xwayland disable\nswaybg_command -\noutput * resolution {WIDTH}x{HEIGHT}\n"
            + (SNIPPETS / "sway.conf").read_text()
        )
        # sway 1.7 quits if it could become root. Under another ID in a user namespace it cannot.
        as_user = ("unshare", "--map-user=1000", "--map-group=1000") if os.getuid() == 0 else ()
        headless = ("WLR_BACKENDS=headless", "WLR_RENDERER=pixman", "WLR_LIBINPUT_NO_DEVICES=1")
        sway = self.start(*as_user, "env", *headless, "sway", "--unsupported-gpu", "-c", config)
        wait_until(lambda: sway.poll() is not None or list(self.folder.glob("sway-ipc.*")))
        assert sway.poll() is None

    def start_mako(self):
        (self.folder / "mako").write_text(MAKO)
        mako = self.start("mako", "-c", self.folder / "mako")
        wait_until(self.has_server)
        return mako

    def start_notifier(self, light):
        """It says nothing at first, so the level changes until it has something to say."""
        calls = self.folder / "calls"
        with calls.open("w") as file:
            self.start("dbus-monitor", "--session", "member=Notify", stdout=file)
        notifier = self.start("wledctl", "watch", "--notify", stderr=subprocess.PIPE)
        wait_until(lambda: light.SetBrightness(light["Brightness"] % 2 + 1) and self.calls())
        return notifier

    def calls(self):
        return (self.folder / "calls").read_text().count("member=Notify")

    def press(self, key):
        assert self.bus.run("wtype", "-k", key).returncode == 0

    def notifications(self):
        (listed,) = self.bus.connection.call_sync(
            *(NOTIFICATIONS, "/fr/emersion/Mako", "fr.emersion.Mako", "ListNotifications"),
            *(None, None, 0, -1, None),
        ).unpack()
        return [(each["summary"], each["body"]) for each in listed]

    def bar_percent(self):
        """How far the notification's bar reaches across a screenshot."""
        shot = subprocess.check_output(("grim", "-t", "ppm", "-"), env=self.bus.env)
        second_row = shot[-3 * WIDTH * HEIGHT :][3 * WIDTH : 6 * WIDTH]
        return round(100 * second_row.count(bytes(BAR)) / WIDTH)

    def close(self):
        for process in reversed(self.processes):
            process.terminate()
            process.communicate()
        shutil.rmtree(self.folder)

    def has_server(self):
        return self._ask_bus("NameHasOwner", GLib.Variant("(s)", (NOTIFICATIONS,)))[0]

    def _ask_bus(self, method, arguments):
        return self.bus.connection.call_sync(
            *("org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus", method),
            *(arguments, None, 0, -1, None),
        ).unpack()


@pytest.fixture
def desktop(bus):
    desktop = Desktop(bus)
    yield desktop
    desktop.close()


def test_the_sway_bindings_step_the_light(simulate, desktop):
    light = simulate().light()
    desktop.start_sway()
    assert light["DecodedCurrent"] == 14
    desktop.press("XF86MonBrightnessUp")
    wait_until(lambda: light["DecodedCurrent"] == 16)
    for ma in (14, 12):
        desktop.press("XF86MonBrightnessDown")
        wait_until(lambda ma=ma: light["DecodedCurrent"] == ma)


@pytest.mark.parametrize("snippet", ["sway.conf", "labwc.xml", "wayfire.ini"])
def test_repeats_are_dropped_while_a_step_is_under_way(simulate, desktop, snippet):
    daemon = simulate()
    up = re.search(r'(?:exec |command="|_up = )(.*5%\+\'?)', (SNIPPETS / snippet).read_text())[1]
    command = shlex.split(up) if snippet == "labwc.xml" else ("sh", "-c", up)  # labwc has no shell.
    daemon.process.send_signal(signal.SIGSTOP)
    repeats = [desktop.start(*command) for _ in range(10)]
    wait_until(lambda: sum(repeat.poll() is None for repeat in repeats) == 1)
    daemon.process.send_signal(signal.SIGCONT)
    assert [repeat.wait() for repeat in repeats].count(0) == 1
    assert daemon.light()["Brightness"] == 9


def test_the_swayidle_recipe_dims_and_a_key_wakes(simulate, desktop):
    light = simulate().light()
    desktop.start_sway()
    desktop.start(
        *shlex.split(
            recipe("Raspberry Pi OS's desktop", "sh")
            .rstrip("& \n")
            .replace("timeout 60", "timeout 1")
        )
    )
    wait_until(lambda: light["DecodedCurrent"] == 4)
    wait_until(lambda: desktop.press("a") or light["DecodedCurrent"] == 14)


def test_dimming_is_no_news_on_screen(simulate, desktop):
    light = simulate().light()
    desktop.start_sway()
    desktop.start_mako()
    desktop.start_notifier(light)
    light.SetBrightness(16)
    wait_until(lambda: desktop.notifications() == [("Brightness 100%", "panel")])
    for request in (light.Dim, light.Sleep, light.Wake):
        request()
    light.SetBrightness(11)
    wait_until(lambda: "Brightness 67%" in (desktop.folder / "calls").read_text())
    since = (desktop.folder / "calls").read_text().split("Brightness 100%", 1)[1]
    assert since.count("member=Notify") == 1


def test_mako_shows_the_newest_level_in_one_notification(simulate, desktop):
    light = simulate().light()
    desktop.start_sway()
    desktop.start_mako()
    desktop.start_notifier(light)

    for level in range(16, 10, -1):
        light.SetBrightness(level)
    wait_until(lambda: desktop.notifications() == [("Brightness 67%", "panel")])
    wait_until(lambda: desktop.bar_percent() == 67)

    light.SetPower(False)
    wait_until(lambda: desktop.notifications() == [("Backlight off", "panel")])


def test_a_new_notification_daemon_keeps_what_others_show(simulate, desktop):
    light = simulate().light()
    desktop.start_sway()
    mako = desktop.start_mako()
    desktop.start_notifier(light)
    light.SetBrightness(11)
    wait_until(lambda: desktop.notifications() == [("Brightness 67%", "panel")])
    mako.terminate()
    wait_until(lambda: not desktop.has_server())
    desktop.start_mako()
    mail = GLib.Variant("(susssasa{sv}i)", ("mail", 0, "", "Mail", "", [], {}, 0))
    desktop.bus.connection.call_sync(
        *(NOTIFICATIONS, "/org/freedesktop/Notifications", NOTIFICATIONS, "Notify"),
        *(mail, None, 0, -1, None),
    )

    light.SetBrightness(16)
    wait_until(lambda: ("Brightness 100%", "panel") in desktop.notifications())
    assert ("Mail", "") in desktop.notifications()


def test_without_a_notification_daemon_it_says_so_once_and_waits_for_one(simulate, desktop):
    light = simulate().light()
    notifier = desktop.start_notifier(light)
    assert "start a notification daemon" in notifier.stderr.readline()
    calls = desktop.calls()
    light.SetBrightness(5)
    wait_until(lambda: desktop.calls() > calls)

    desktop.start_sway()
    desktop.start_mako()
    light.SetBrightness(16)
    wait_until(lambda: ("Brightness 100%", "panel") in desktop.notifications())
    notifier.terminate()
    assert (notifier.stderr.read(), notifier.wait()) == ("", 0)


def test_the_waybar_module_gets_the_keys_that_waybar_reads(simulate, desktop):
    light = simulate().light()
    lines = (SNIPPETS / "waybar.jsonc").read_text().splitlines()
    config = json.loads("".join(line for line in lines if not line.startswith("//")))
    module = config[config["modules-right"][0]]
    watch = desktop.start(*module["exec"].split(), stdout=subprocess.PIPE)

    def shown():
        record = json.loads(watch.stdout.readline())
        return module["format"].format(record["text"]), record["text"], record["class"]

    assert shown() == ("☀ 47%", "47%", "on")
    desktop.bus.run(*module["on-scroll-up"].split())
    assert shown() == ("☀ 53%", "53%", "on")
    desktop.bus.run(*module["on-scroll-down"].split())
    assert shown() == ("☀ 47%", "47%", "on")
    light.SetPower(False)
    assert shown() == ("☀ 0%", "0%", "off")


@pytest.mark.parametrize(
    ("snippet", "place", "commented_out"),
    [
        ("sway.conf", "sway/config", lambda text: text.replace("\n", "\n# ")),
        ("labwc.xml", "labwc/rc.xml", lambda text: f"<!-- {text.partition('-->')[2]} -->"),
        ("wayfire.ini", "wayfire.ini", lambda text: text.replace("\n", "\n# ")),
    ],
)
def test_doctor_warns_of_bindings_beside_the_daemons_own_keys(
    bus, tmp_path, snippet, place, commented_out
):
    def finding(bindings, enabled):
        file.write_text(bindings)
        panel = toml(panel={"chip": "AAT3104-1", "line": "NO_SUCH_LINE"})
        config = write_config(tmp_path, f"{panel}[keys]\nenabled = {enabled}\n")
        report = json.loads(bus.run("wledctl", "doctor", "--json", "--config", config).stdout)
        return next(check["message"] for check in report["checks"] if check["name"] == "keys")

    bus.env["XDG_CONFIG_HOME"] = str(tmp_path)
    file, text = tmp_path / place, (SNIPPETS / snippet).read_text()
    file.parent.mkdir(exist_ok=True)
    assert f"{file} binds them, so each press steps twice" in finding(text, '"auto"')
    assert "left to the desktop" in finding(text, "false")
    assert "twice" not in finding(commented_out(text), '"auto"')
