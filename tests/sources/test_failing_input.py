"""An input device that opens, and then fails every read. No uinput device can be made to."""

import errno
import os
from pathlib import Path
from types import SimpleNamespace

from wled_daemon._linux import inputs
from wled_daemon._loop.main_loop import MainLoop
from wled_daemon._sources import activity


class Failing:
    def __init__(self, capabilities):
        self.presses, self.movements = (SimpleNamespace(fd=os.eventfd(0)) for _ in range(2))

    def close(self):
        os.close(self.presses.fd)
        os.close(self.movements.fd)

    def read(self):
        raise OSError(errno.EINVAL, "Invalid argument")


def test_it_is_left_out_with_a_warning_and_not_opened_again_and_again(monkeypatch, caplog):
    button = inputs.Capabilities(Path("/dev/input/event99"), "button", 1 << 28, 0, 0, 0)
    monkeypatch.setattr(inputs, "input_devices", lambda: [button])
    monkeypatch.setattr(activity, "InputReader", Failing)
    loop, events = MainLoop(), []
    source = activity.Inputs((), loop, events.append, events.append)
    source.refresh()
    loop.call_later(20, loop.quit)
    loop.run()
    assert (source.nodes, events, caplog.text.count("cannot be read")) == ([], [], 1)
    source.close()
