"""--trace, read back by sigrok, the library behind PulseView."""

import subprocess
from itertools import groupby

from tests.support.service import wait_until


def samples(path):
    """By channel, its levels in order."""
    command = ["sigrok-cli", "-i", path, "-I", "vcd:compress=100", "-O", "csv:label=channel"]
    lines = subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()
    names, *rows = (line.split(",") for line in lines if not line.startswith((";", "META")))
    columns = zip(names, zip(*rows, strict=True), strict=True)
    return {name.split(".")[-1]: [int(it) for it, _ in groupby(column)] for name, column in columns}


def test_the_trace_holds_every_edge_in_order_with_a_flash_across_bursts(simulate, tmp_path):
    daemon = simulate("--trace", tmp_path / "t.vcd", chip="AAT2803", flash_line=22, on_exit="off")
    light, answers = daemon.light(), []
    light.send(answers, "Flash", 100)
    light.SetBrightness(1)
    wait_until(lambda: answers)
    pulses = light["Pulses"]
    daemon.stop()
    assert samples(tmp_path / "t.vcd") == {
        "panel_en_set": [0, 1] * pulses + [0],
        "panel_en_fl": [0, 1, 0],
    }


def test_a_trace_that_cannot_be_written_does_not_stop_the_light(simulate):
    daemon = simulate("--trace", "/dev/full")
    assert daemon.light().SetBrightness(3) == 3
    assert (daemon.stop(), daemon.log.count("No space left")) == (0, 1)
