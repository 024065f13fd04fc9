"""A light sensor whose buffer is on. That takes a trigger, which Debian 12's kernel lacks."""

import time
from pathlib import Path

from tests.support.configs import toml
from tests.vm.guest.devices import LightSensor
from tests.vm.guest.forked import Forked
from tests.vm.guest.system import run

IIO = Path("/sys/bus/iio/devices")


def test_a_sensor_that_another_program_uses_gets_its_own_advice(wire, start_daemon):
    sensor = LightSensor()
    sensor.shine(1000)
    sensor.plug(True)
    run("modprobe", "iio-trig-sysfs")
    (IIO / "iio_sysfs_trigger/add_trigger").write_text("0")
    (device,) = IIO.glob("iio:device*")
    (device / "scan_elements/in_intensity_both_en").write_text("1")
    (device / "trigger/current_trigger").write_text("sysfstrig0")
    (device / "buffer/enable").write_text("1")

    config = toml(panel={"chip": "AAT3104-1", "line": "EN_SET"}) + "[ambient]"
    daemon = start_daemon(config, spawn=Forked)
    time.sleep(10)
    assert "busy; another program, such as iio-sensor-proxy, has its buffer on" in daemon.log
    assert daemon.light()["Brightness"] == 8
    (device / "buffer/enable").write_text("0")
    time.sleep(5)
    assert daemon.light()["Brightness"] == 16
