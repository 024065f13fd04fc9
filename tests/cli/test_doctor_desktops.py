"""What doctor says beside a desktop, on a made-up /proc and /sys. Real ones: tests/vm/session."""

import pwd
from types import SimpleNamespace

import pytest

from tests.support.configs import toml, write_config
from wled_daemon._cli.doctor import command, desktops
from wled_daemon._cli.doctor.findings import Facts
from wled_daemon._errors import BusError
from wled_daemon._linux import backlight_module, drm

PANEL = toml(panel={"chip": "AAT3104-1", "line": "EN_SET"})
OWN_KEYS = "[keys]\nenabled = true\n"
IDLE = "[idle]\ndim_after_s = 60\n"
NIGHT = '[night]\nfrom = "22:00"\nto = "07:00"\nmax_percent = 20\n'
AMBIENT = "[ambient]\n"

KDE_FILE = ".config/powerdevilrc"
KDE_NEVER = "[AC][Display]\nDimDisplayIdleTimeoutSec=-1\nDimDisplayWhenIdle=false\n"
XFCE_FILE = ".config/xfce4/xfconf/xfce-perchannel-xml/xfce4-power-manager.xml"
XFCE_AFTER = '<channel><property name="brightness-on-ac" type="uint" value="{}"/></channel>'


class Computer:
    """It has the module, and a display on DSI. Its folder is also the user's home."""

    def __init__(self, folder):
        self.folder = folder
        self.connectors = ["DSI-1"]
        self.write("node", "")
        self.write("module/backlight/panel", "")

    def write(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def start(self, program):
        self.write(f"proc/{len(list(self.folder.glob('proc/*'))) + 1}/comm", f"{program[:15]}\n")

    def check(self, name, tables=""):
        facts = Facts(write_config(self.folder, PANEL + tables), "system")
        assert facts.config, facts.loaded
        vars(facts).update(client=BusError("none"), daemon_user=None)
        return "{}: {}; {}".format(*command._run(command.CHECKS[name], facts))


@pytest.fixture
def computer(tmp_path, monkeypatch):
    computer = Computer(tmp_path)
    monkeypatch.setattr(desktops, "PROCESSES", tmp_path / "proc")
    monkeypatch.setattr(desktops, "POWER_SUPPLIES", tmp_path / "power")
    monkeypatch.setattr(backlight_module, "NODE", tmp_path / "node")
    monkeypatch.setattr(backlight_module, "SYSFS", tmp_path / "module")
    monkeypatch.setattr(drm, "connected", lambda: [f"card1-{c}" for c in computer.connectors])
    monkeypatch.setattr(pwd, "getpwuid", lambda _: SimpleNamespace(pw_dir=str(tmp_path)))
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / ".config"))
    return computer


@pytest.mark.parametrize("connector", ["DPI-1", "HDMI-A-1"])
def test_under_kwin_on_an_external_connector_it_recommends_the_daemons_keys(computer, connector):
    computer.connectors = [connector]
    computer.start("kwin_wayland")
    warning = f"warning: KWin does not count {connector} as built in"
    assert computer.check("slider").startswith(warning)
    assert computer.check("keys").startswith(warning)
    assert "set enabled = true under [keys]" in computer.check("keys")
    assert computer.check("keys", OWN_KEYS).startswith("ok: the daemon reads them")

    computer.start("org_kde_powerdevil")
    assert computer.check("dimmers", IDLE + NIGHT).startswith("skipped")


@pytest.mark.parametrize(
    ("program", "connectors"),
    [
        ("kwin_wayland", ["DSI-1"]),
        ("kwin_wayland", ["HDMI-A-1", "eDP-1"]),
        ("kwin_wayland", []),
        ("sway", ["HDMI-A-1"]),
    ],
)
def test_elsewhere_the_keys_are_left_to_the_desktop(computer, program, connectors):
    computer.connectors = connectors
    computer.start(program)
    assert computer.check("slider").startswith("ok")
    assert computer.check("keys").startswith("ok: left to the desktop")
    assert "steps twice" in computer.check("keys", OWN_KEYS)


def test_kwin_overrides_the_night_and_the_sensor_only_through_the_device(computer):
    assert computer.check("dimmers", NIGHT + AMBIENT).startswith("ok")
    computer.start("kwin_wayland")
    assert computer.check("dimmers").startswith("ok")
    assert "overrides [night];" in computer.check("dimmers", NIGHT)
    assert "overrides [night] and [ambient];" in computer.check("dimmers", NIGHT + AMBIENT)
    (computer.folder / "module/backlight/panel").unlink()
    assert computer.check("dimmers", NIGHT).startswith("skipped")


@pytest.mark.parametrize(
    ("program", "file", "text", "dims"),
    [
        ("org_kde_powerdevil", KDE_FILE, "", True),
        ("org_kde_powerdevil", KDE_FILE, "no settings", True),
        ("org_kde_powerdevil", KDE_FILE, KDE_NEVER, False),
        ("xfce4-power-manager", XFCE_FILE, "<broken", False),
        ("xfce4-power-manager", XFCE_FILE, XFCE_AFTER.format(9), False),
        ("xfce4-power-manager", XFCE_FILE, XFCE_AFTER.format(120), True),
    ],
)
def test_two_dimmers_are_a_warning(computer, program, file, text, dims):
    computer.write(file, text)
    assert computer.check("dimmers", IDLE).startswith("ok")
    computer.start(program)
    assert computer.check("dimmers").startswith("ok")
    assert computer.check("dimmers", IDLE).startswith("warning: both" if dims else "ok")


@pytest.mark.parametrize("program", ["org_kde_powerdevil", "xfce4-power-manager"])
def test_the_settings_for_a_battery_count_where_one_powers_the_system(computer, program):
    computer.start(program)
    computer.write(KDE_FILE, KDE_NEVER)
    computer.write("power/mouse/uevent", "POWER_SUPPLY_TYPE=Battery\nPOWER_SUPPLY_SCOPE=Device\n")
    assert computer.check("dimmers", IDLE).startswith("ok")
    computer.write("power/axp20x-battery/uevent", "POWER_SUPPLY_TYPE=Battery\n")
    assert computer.check("dimmers", IDLE).startswith("warning: both")


def test_both_of_kdes_clashes_are_named(computer):
    computer.start("kwin_wayland")
    computer.start("org_kde_powerdevil")
    assert "overrides [night], and both KDE and [idle] dim" in computer.check(
        "dimmers", IDLE + NIGHT
    )


@pytest.mark.parametrize("compositor", ["labwc", "cage", "wayfire"])
def test_it_says_where_a_compositor_runs_without_the_wake_key(computer, compositor):
    assert computer.check("wake key", IDLE).startswith("skipped: no compositor runs")
    computer.start(compositor)
    finding = computer.check("wake key", IDLE)
    assert finding.startswith(f"warning: {compositor} runs without wake_desktop")
    assert "set wake_desktop = true under [idle], then run 'sudo systemctl restart" in finding
    assert computer.check("wake key", IDLE + "swallow_touch = false").startswith("skipped")


def test_it_names_ignore_where_idle_leaves_out_a_display_that_has_no_light(computer):
    assert "leaves out" not in computer.check("input", IDLE)
    computer.connectors = ["DSI-1", "HDMI-A-1"]
    finding = computer.check("input", IDLE)
    assert "[idle] leaves out a display, but its touchscreen is swallowed too" in finding
    assert finding.endswith("list that touchscreen in ignore, under [idle]")
    assert "leaves out" not in computer.check("input", IDLE + "swallow_touch = false")
