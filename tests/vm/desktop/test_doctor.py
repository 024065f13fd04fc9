import json

import pytest

from tests.vm.guest.desk import configure, load_module
from tests.vm.guest.system import attempt, run


def slider_and_keys():
    checks = json.loads(attempt("wledctl", "doctor", "--json").stdout)["checks"]
    found = {check["name"]: "{status}: {message}".format(**check) for check in checks}
    return found["slider"], found["keys"]


@pytest.mark.system
def test_doctor_names_the_route_and_warns_of_double_steps(with_module, plug_in):
    assert slider_and_keys() == (
        "ok: /sys/class/backlight/panel",
        "ok: left to the desktop, through /sys/class/backlight/panel",
    )

    configure("[keys]\nenabled = true\n")
    run("chgrp", "root", "/dev/wled-backlight")
    slider, keys = slider_and_keys()
    assert slider == "warning: user wled-daemon cannot open /dev/wled-backlight"
    assert keys.startswith("warning:") and keys.endswith("so each press steps twice")

    load_module(False)
    assert f"apt install linux-headers-{run('uname', '-r').strip()}'" in run("wledctl", "doctor")
    node = plug_in().node
    run("chgrp", "root", node)
    assert slider_and_keys() == (
        "warning: the module wled-backlight is installed but not loaded",
        f"warning: user wled-daemon cannot open {node}",
    )
