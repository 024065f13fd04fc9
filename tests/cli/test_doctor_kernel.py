"""What doctor says of a kernel backlight, on a made-up /sys."""

import sys

import pytest

from tests.cli.test_doctor import assert_problem, doctor
from tests.cli.test_doctor_desktops import IDLE, NIGHT, OWN_KEYS, computer  # noqa: F401
from tests.support.configs import toml, write_config
from wled_daemon._cli import unit
from wled_daemon._cli.doctor import access, command, kernel_checks
from wled_daemon._cli.doctor.findings import Facts
from wled_daemon._errors import BusError

AUTO = {"kernel_device": "auto"}
CHIP = {"chip": "AAT3104-1", "line": "NO_SUCH_LINE"}
DROP_IN = "systemd-backlight@.service.d/wled-daemon.conf"


@pytest.fixture
def check(tmp_path, backlight_class, monkeypatch):
    """Runs one check with no daemon. The device is `lcd`."""
    backlight_class.add("lcd", 255)
    monkeypatch.setattr(kernel_checks, "UNIT_FOLDERS", (tmp_path / "etc", tmp_path / "lib"))

    def run(name, text=None, **known):
        facts = Facts(write_config(tmp_path, text or toml(panel=AUTO)), "system")
        vars(facts).update({"client": BusError("none"), "unit": None, "daemon_user": None} | known)
        return "{}: {}; {}".format(*command._run(command.CHECKS[name], facts))

    return run


@pytest.mark.parametrize("name", ["gpiod", "line", "wiring", "real time", "jumper"])
def test_it_needs_nothing_that_a_chip_needs(check, monkeypatch, name):
    with monkeypatch.context() as without:
        without.setitem(sys.modules, "gpiod", None)
        assert check(name) == "skipped: a kernel backlight needs none; "
    assert "kernel backlight" not in check(name, toml(panel=AUTO, keys=CHIP))


def test_the_device(check, backlight_class):
    lcd = backlight_class.path / "lcd"

    def device(**keys):
        return check("device", toml(panel=AUTO | keys))

    assert device(min_value=12) == f"ok: {lcd}, lit at 12 to 255 of 255; "
    assert "only on or off" in device(max_value=1)
    assert device(min_value=300).startswith("problem: backlight.panel.min_value: 300 is above")
    assert "has no dsi, but it has lcd; names can change" in device(kernel_device="dsi")
    for scale, curve, status in (
        ("non-linear", "linear", "ok"),
        ("linear", "perceptual", "ok"),
        ("non-linear", "perceptual", "warning"),
    ):
        (lcd / "scale").write_text(f"{scale}\n")
        assert device(curve=curve).startswith(status)
    assert "remove curve from [backlight.panel]" in device(curve="perceptual")
    (lcd / "bl_power").write_text("4\n")
    assert device().startswith(f"warning: {lcd} has bl_power 4")
    assert check("device", toml(panel=CHIP)).startswith("skipped")


@pytest.mark.parametrize("file", ["brightness", "bl_power"])
def test_the_daemons_user_must_be_able_to_write(check, backlight_class, file):
    class User(access.Account):
        def obstacle(self, path, wanted):
            return path if path.name == file else None

    found = check("permissions", daemon_user=User("wled", 1, set()), unit=unit.ServiceUnit({}))
    assert found.startswith(f"problem: user wled cannot write to {backlight_class.path}/lcd/{file}")
    assert "udev rules" in found
    assert check("permissions", daemon_user=access.caller()).startswith("ok")


def test_systemd_backlight_needs_the_drop_in(check, tmp_path):
    def boot_level():
        return check("boot level", unit=unit.ServiceUnit({}))

    for folder in ("etc", "lib"):
        (tmp_path / folder / DROP_IN).parent.mkdir(parents=True)
    assert boot_level().startswith("ok: there is no systemd-backlight")
    (tmp_path / "lib/systemd-backlight@.service").write_text("[Service]")
    assert boot_level().startswith("warning") and "; install /usr/lib/" in boot_level()
    (tmp_path / "lib" / DROP_IN).write_text("[Service]")
    assert boot_level().startswith(f"ok: {tmp_path}/lib/{DROP_IN} keeps")
    assert check("boot level").startswith("skipped: only the service")
    (tmp_path / "etc" / DROP_IN).symlink_to("/dev/null")
    assert boot_level().endswith(f"; remove {tmp_path}/etc/{DROP_IN}")


def test_desktops_reach_it_without_our_module(computer, check, backlight_class):  # noqa: F811
    (computer.folder / "node").unlink()
    (computer.folder / "module/backlight/panel").unlink()
    computer.write(".config/sway/config", "bindsym XF86MonBrightnessUp exec wledctl set +1")
    panel, lcd = toml(panel=AUTO), backlight_class.path / "lcd"
    assert check("slider") == f"ok: {lcd}; "
    assert check("keys").startswith("ok") and "unless another program answers" in check("keys")
    assert f"through {lcd}, so each press steps twice" in check("keys", panel + OWN_KEYS)
    off = panel + "[keys]\nenabled = false"
    assert check("keys", off).startswith(f"ok: left to the desktop, through {lcd}")

    assert check("dimmers", panel + IDLE).startswith("ok")
    computer.start("kwin_wayland")
    assert check("dimmers", panel + NIGHT).endswith("overrides [night]; remove [night]")
    computer.start("org_kde_powerdevil")
    second = toml(keys=CHIP) + panel + IDLE + 'light = "panel"'
    assert check("dimmers", second).startswith("warning: both KDE and [idle]")


def test_a_running_daemon_is_compared_with_the_file(start_daemon):
    daemon = start_daemon(toml(panel=AUTO, keys=CHIP), "--simulate")
    assert doctor(daemon.bus, daemon.config_path)["service"]["status"] == "ok"
    daemon.config_path.write_text(toml(panel=AUTO | {"min_value": 9}, keys=CHIP))
    assert_problem(doctor(daemon.bus, daemon.config_path)["service"], "does not run what")


def test_a_light_that_is_awaited_is_not_blamed_on_a_missing_reload(start_daemon):
    daemon = start_daemon(toml(panel=AUTO | {"min_value": 300}, keys=CHIP), "--simulate", "--wait")
    service = doctor(daemon.bus, daemon.config_path)["service"]
    assert_problem(service, "waiting for a kernel backlight")
