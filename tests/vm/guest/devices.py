"""Fake input devices (through uinput) and fake I²C light sensors (through i2c-stub)."""

import subprocess
import time
from contextlib import suppress
from pathlib import Path

from evdev import AbsInfo, InputDevice, UInput
from evdev import ecodes as e

_TRACKING_ID = e.EV_ABS, e.ABS_MT_TRACKING_ID


class Gadget:
    """A virtual input device. The constructor waits 5 s for udev and the daemon to find it."""

    def __init__(self, capabilities, properties=(), bus=e.BUS_USB):
        name = type(self).__name__
        self.uinput = UInput(capabilities, name, bustype=bus, input_props=list(properties))
        self.node = self.uinput.device.path
        time.sleep(5)

    def report(self, *events):
        """Send the events, each a (type, code, value), and then SYN_REPORT."""
        for event in events:
            self.uinput.write(*event)
        self.uinput.syn()

    def unplug(self):
        if self.uinput.fd >= 0:
            self.uinput.close()


class Mouse(Gadget):
    def __init__(self):
        super().__init__({e.EV_KEY: [e.BTN_LEFT], e.EV_REL: [e.REL_X, e.REL_Y]})

    def move(self, counts):
        self.report((e.EV_REL, e.REL_X, counts))


def axes(top, *codes):
    """Return the uinput capabilities of absolute axes that range from 0 to `top`."""
    return [(code, AbsInfo(0, 0, top, 0, 0, 0)) for code in codes]


class Gamepad(Gadget):
    def __init__(self):
        super().__init__({e.EV_KEY: [e.BTN_SOUTH], e.EV_ABS: axes(4095, e.ABS_X, e.ABS_Y)})
        self._turn = 0

    def jitter(self, seconds):
        """Move the stick back and forth by 3 units (of a range of 4095), 60 times a second."""
        for _ in range(round(60 * seconds)):
            self._turn += 1
            value = 3 * (self._turn % 2)
            self.report((e.EV_ABS, e.ABS_X, value), (e.EV_ABS, e.ABS_Y, value))
            time.sleep(1 / 60)


class SingleTouch(Gadget):
    """A single-touch panel: a resistive one with BTN_TOUCH, or an absolute mouse with BTN_LEFT."""

    def __init__(self, button):
        super().__init__({e.EV_KEY: [button], e.EV_ABS: axes(4095, e.ABS_X, e.ABS_Y)})
        self._button = button

    def press(self, seconds=0.1):
        """Touch the panel for `seconds`, while the position jitters 100 times a second."""
        for turn in range(round(100 * seconds)):
            place = [(e.EV_ABS, axis, 2000 + turn % 2) for axis in (e.ABS_X, e.ABS_Y)]
            self.report(*place, (e.EV_KEY, self._button, 1))
            time.sleep(0.01)
        self.report((e.EV_KEY, self._button, 0))


class Touchscreen(Gadget):
    """A multi-touch screen, for two fingers. As with a real driver, ABS_X follows the first."""

    def __init__(self, *keys):
        """Create the touchscreen. `keys` are key codes that the device offers besides BTN_TOUCH.

        The Linux console treats a device with such keys as a keyboard, so a touch then unblanks the
        console.
        """
        codes = (e.ABS_X, e.ABS_Y, e.ABS_MT_POSITION_X, e.ABS_MT_POSITION_Y, e.ABS_MT_TRACKING_ID)
        absolute = axes(1023, *codes) + axes(1, e.ABS_MT_SLOT)
        super().__init__(
            {e.EV_KEY: [e.BTN_TOUCH, *keys], e.EV_ABS: absolute}, [e.INPUT_PROP_DIRECT]
        )
        self._touches = 0
        self._places = {}  # The position of each finger that is down, by slot.

    def down(self, x, y, slot=0):
        self._touches += 1
        self.move(x, y, slot, (*_TRACKING_ID, self._touches))

    def move(self, x, y, slot=0, *more):
        self._places[slot] = x, y
        place = (e.EV_ABS, e.ABS_MT_POSITION_X, x), (e.EV_ABS, e.ABS_MT_POSITION_Y, y)
        self._report_slot(slot, *more, *place)

    def up(self, slot=0):
        self._places.pop(slot, None)
        self._report_slot(slot, (*_TRACKING_ID, -1))

    def drag(self, seconds, step, slot=0):
        """Move a finger to the right by `step` units, 20 times a second, while it jitters."""
        x, y = self._places[slot]
        for turn in range(1, round(20 * seconds) + 1):
            time.sleep(0.05)
            self.move(x + turn * step, y + turn % 2, slot)

    def _report_slot(self, slot, *events):
        first = next(iter(self._places.values()), ())
        pointer = [(e.EV_ABS, *it) for it in zip((e.ABS_X, e.ABS_Y), first, strict=False)]
        touching = e.EV_KEY, e.BTN_TOUCH, int(bool(first))
        self.report((e.EV_ABS, e.ABS_MT_SLOT, slot), *events, *pointer, touching)

    def tap(self, x=500, y=500, slot=0):
        self.down(x, y, slot)
        time.sleep(0.1)
        self.up(slot)
        time.sleep(0.5)


class Application:
    """Reads the same input device as the daemon, to show which events reach an application.

    This class learns the device's state only from the events, and never queries the device.
    """

    def __init__(self, node):
        self._device = InputDevice(node)
        self._values = {}
        self.grab, self.ungrab = self._device.grab, self._device.ungrab

    def presses(self):
        """Return (code, value) for each new event of a key, a button or a touch's tracking ID."""
        seen = []
        with suppress(BlockingIOError):
            while True:
                for event in self._device.read():
                    if event.type == e.EV_KEY or (event.type, event.code) == _TRACKING_ID:
                        seen.append((event.code, event.value))
        return seen

    def touches(self):
        """Return the touches since the last call: (x, y) for each press, "up" for each release."""
        seen, down = [], False
        with suppress(BlockingIOError):
            while True:
                for event in self._device.read():
                    if event.type == e.EV_ABS:
                        self._values[event.code] = event.value
                    elif event.type == e.EV_KEY:
                        down = bool(event.value)
                        seen += [] if down else ["up"]
                    elif down:
                        seen.append(self._place())
                        down = False
        return seen

    def _place(self):
        place = self._values.get(e.ABS_X), self._values.get(e.ABS_Y)
        assert place == (
            self._values.get(e.ABS_MT_POSITION_X),
            self._values.get(e.ABS_MT_POSITION_Y),
        )
        return place


class _StubbedSensor:
    """A fake I²C sensor. i2c-stub provides the registers, and Linux's real driver reads them."""

    def __init__(self, driver, address):
        subprocess.run(["modprobe", "-a", "i2c-dev", driver], check=True)
        subprocess.run(["modprobe", "i2c-stub", "chip_addr=0x23,0x29"], check=True)
        adapters = Path("/sys/bus/i2c/devices").glob("i2c-*")
        self._adapter = next(it for it in adapters if "stub" in (it / "name").read_text())
        self._driver, self._address = driver, address
        self.plugged = False

    def plug(self, plugged):
        if plugged != self.plugged:
            file, name = ("new_device", self._driver) if plugged else ("delete_device", "")
            (self._adapter / file).write_text(f"{name} {self._address:#x}".strip())
            self.plugged = plugged

    def _write(self, register, *values, mode="i"):
        """Set a register of the fake chip. Mode "i" writes an I²C block, and "w" a 16-bit word.

        i2c-stub stores words and blocks separately, so `mode` must match how the kernel's driver
        reads the register.
        """
        bus = self._adapter.name.removeprefix("i2c-")
        numbers = map(hex, (self._address, register, *values))
        subprocess.run(["busybox", "i2cset", "-fy", bus, *numbers, mode], check=True)


class LightSensor(_StubbedSensor):
    """An LTR501 ambient light sensor."""

    _LUX_PER_COUNT = 1.774

    def __init__(self):
        super().__init__("ltr501", 0x23)
        self._write(0x86, 0x80)  # The part ID, which the driver checks.
        self.answer(True)

    def answer(self, ready):
        """Set or clear the sensor's data-ready flag. Without the flag, a read fails after 2.5 s."""
        self._write(0x8C, 4 * ready)

    def shine(self, lux):
        self._write(0x8A, *round(lux / self._LUX_PER_COUNT).to_bytes(2, "little"))


class ColourSensor(_StubbedSensor):
    """A TCS3472 colour sensor, which reports raw counts instead of lux."""

    def __init__(self):
        super().__init__("tcs3472", 0x29)
        self._write(0x92, 0x44)  # The part ID, which the driver checks.
        self._write(0x93, 1)  # The status register: data is ready.

    def shine(self, counts):
        self._write(0xB4, counts, mode="w")
