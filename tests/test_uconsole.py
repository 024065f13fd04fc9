"""The overlay and the config for the uConsole. Nothing here boots one."""

import subprocess

from tests.support.configs import CHECKOUT
from wled_daemon._config.load import load_config

FOLDER = CHECKOUT / "config/uconsole"

# As much of a Compute Module's tree, and of what the stock overlay adds to it, as matters here.
BOARD = """/dts-v1/;
/ { soc { gpio: gpio { gpio-controller; #gpio-cells = <2>; }; dsi1: dsi { }; }; };
"""
STOCK = """/dts-v1/;
/plugin/;
&dsi1 { panel@0 { compatible = "cw,cwu50"; backlight = <&light>; }; };
&{/} { light: backlight@0 { backlight-control-gpios = <&gpio 9 0>; }; };
"""


def test_the_overlay_frees_the_pin_and_keeps_the_panel(tmp_path):
    def run(*command, **options):
        return subprocess.check_output(command, cwd=tmp_path, text=True, **options).strip()

    run("dtc", "-q", "-@", "-o", "board.dtb", input=BOARD)
    run("dtc", "-q", "-@", "-o", "stock.dtbo", input=STOCK)
    ours = ("dtc", "-@", "-o", "ours.dtbo", FOLDER / "wled-uconsole.dts")
    assert run(*ours, stderr=subprocess.STDOUT) == ""
    run("fdtoverlay", "-i", "board.dtb", "-o", "before.dtb", "stock.dtbo")
    run("fdtoverlay", "-i", "before.dtb", "-o", "after.dtb", "ours.dtbo")

    panel = "/soc/dsi/panel@0"
    light = run("fdtget", "before.dtb", "/backlight@0", "phandle")
    assert run("fdtget", "before.dtb", panel, "backlight") == light
    assert run("fdtget", "after.dtb", panel, "backlight") == "0"
    assert run("fdtget", "after.dtb", panel, "compatible") == "cw,cwu50"
    assert run("fdtget", "after.dtb", "/backlight@0", "status") == "disabled"


def test_the_config_gives_29_levels_and_is_the_one_in_the_manual(start_daemon):
    text = (FOLDER / "config.toml").read_text()
    levels = start_daemon(text, "--simulate").light()["Levels"]
    assert (len(levels) - 1, levels[-1]) == (29, 112.4)
    assert load_config(FOLDER / "config.toml").chips[0].wiring.line.name == "GPIO9"
    assert text[text.index("[backlight") :] in (CHECKOUT / "docs/uconsole.md").read_text()
