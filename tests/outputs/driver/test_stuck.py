"""A simulated driver whose write does not end in time, under the real thread and main loop."""

import errno
import threading

import pytest

from wled_daemon._config.settings import BacklightConfig, KernelConfig
from wled_daemon._errors import WriteFailed
from wled_daemon._lights.backlight import Backlight
from wled_daemon._lights.store import Store
from wled_daemon._loop.main_loop import MainLoop
from wled_daemon._outputs.driver import output, simulated
from wled_daemon._rules.events import Ask
from wled_daemon._rules.state import Choice, IdleStage, Settings, State
from wled_daemon._service.fail_lit import _Unobserved


@pytest.mark.parametrize("fails", [False, True])
def test_another_programs_write_that_waited_for_ours_stands(monkeypatch, fails):
    loop, device, answers = MainLoop(), simulated.SimulatedBacklight(), []
    config, bus_free = KernelConfig("panel"), threading.Event()
    backlight = Backlight(
        BacklightConfig(config),
        output.KernelOutput(config, device, loop),
        lambda name, ladder: State(Settings(name, ladder), Choice(200)),
        loop,
        Store(None, loop),
        _Unobserved(),
    )
    (light,) = backlight.lights
    backlight.start(loop.quit)
    loop.run()

    def stuck(self, file, value):
        monkeypatch.undo()
        bus_free.wait()
        device.files["brightness"] = 250
        if fails:
            raise OSError(errno.ENXIO, "No such device or address")

    monkeypatch.setattr(simulated._SimulatedDevice, "write", stuck)
    backlight.output._timeout_ms = 50
    light.handle_request(Ask(IdleStage.DARK), lambda it: (answers.append(it), loop.quit()))
    loop.run()
    assert isinstance(answers[0], WriteFailed) and (light.level, light.failed) == (200, True)

    bus_free.set()
    while light.failed:
        loop.call_later(5, loop.quit)
        loop.run()
    assert (light.level, device.currents) == (250, (250,))
    backlight.close(loop.quit)
