"""Classifies input devices, such as touchscreens, by the keys and axes that they declare."""

from collections.abc import Collection

from wled_daemon._linux.inputs import Capabilities, has

REL_X, REL_Y = 0, 1
ABS_X, ABS_Y, ABS_Z, ABS_PRESSURE = 0, 1, 2, 0x18
ABS_MT_SLOT, ABS_MT_POSITION_X, ABS_MT_POSITION_Y, ABS_MT_TRACKING_ID = 0x2F, 0x35, 0x36, 0x39
BTN_LEFT, BTN_TOUCH = 0x110, 0x14A
KEY_WAKEUP = 143

WAKE_KEY_NAME = "wled-daemon wake key"

_KEY_ENTER, _KEY_A, _KEY_OK = 28, 30, 0x160
_BTN_JOYSTICK, _BTN_GAMEPAD, _BTN_TOOL_PEN, _BTN_TOOL_FINGER = 0x120, 0x130, 0x140, 0x145
_PROP_POINTER, _PROP_DIRECT, _PROP_ACCELEROMETER = 0, 1, 6
_BUS_CEC = 0x1E


def why_it_does_not_count(device: Capabilities, ignored: Collection[str]) -> str | None:
    """Return why a device's input does not count as activity, or None if it counts."""
    if device.name.casefold() in map(str.casefold, ignored):
        return "it is listed in ignore"
    if is_wake_key(device):
        return "it is the daemon's own wake key"
    if _is_accelerometer(device):
        return "it is an accelerometer"
    if not (device.keys or device.relative or has(device.absolute, ABS_MT_POSITION_X)):
        return "it is a switch or a sensor"
    return None


def is_wake_key(device: Capabilities) -> bool:
    return device.name == WAKE_KEY_NAME and device.keys == 1 << KEY_WAKEUP


def is_touchscreen(device: Capabilities) -> bool:
    if not has(device.absolute, ABS_X, ABS_MT_POSITION_X) or _is_accelerometer(device):
        return False
    if has(device.properties, _PROP_DIRECT):
        return True
    if has(device.properties, _PROP_POINTER) or has(device.keys, _BTN_TOOL_FINGER):
        return False  # The device is a touchpad, or a tablet beside the screen.
    if has(device.keys, BTN_TOUCH):
        return True
    # Many USB touchscreens present themselves as a mouse with absolute axes, or add such a mouse as
    # a second input device.
    is_other = has(device.relative, REL_X) or has(
        device.keys, _BTN_JOYSTICK, _BTN_GAMEPAD, _BTN_TOOL_PEN
    )
    return has(device.keys, BTN_LEFT) and not is_other


def usual_inputs(devices: Collection[Capabilities]) -> list[Capabilities]:
    """Return the devices with which the user is most likely to wake the panel.

    These are the touchscreens, or else the keyboards, or else the remote controls and keypads. HDMI
    CEC comes last: every Raspberry Pi has such devices, whether or not it has a remote control.
    """
    with_keys = [it for it in devices if has(it.keys, _KEY_ENTER, _KEY_A, _KEY_OK)]
    not_cec = [it for it in with_keys if it.bus != _BUS_CEC]
    keyboards = [it for it in not_cec if has(it.keys, _KEY_A)]
    return list(filter(is_touchscreen, devices)) or keyboards or not_cec or with_keys


def _is_accelerometer(device: Capabilities) -> bool:
    """Return whether the device is an accelerometer.

    The ADXL34x accelerometer does not set INPUT_PROP_ACCELEROMETER, and reports a knock as
    BTN_TOUCH. So that chip is recognised by its keys and axes instead.
    """
    if has(device.properties, _PROP_ACCELEROMETER):
        return True
    is_screen = device.properties or has(device.absolute, ABS_PRESSURE, ABS_MT_POSITION_X)
    return device.keys == 1 << BTN_TOUCH and has(device.absolute, ABS_Z) and not is_screen
