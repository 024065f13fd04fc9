"""Finds and reads a light sensor of the kernel's IIO subsystem. A read can block for seconds."""

import errno
from contextlib import suppress
from pathlib import Path

from wled_daemon import _limits
from wled_daemon._errors import HardwareError

DEVICES = Path("/sys/bus/iio/devices")

_FILES = [f"in_illuminance{n}_{kind}" for kind in ("input", "raw") for n in ("", "0")]
# The file to read on a colour sensor, which gives raw counts and no lux.
_CLEAR = "in_intensity_clear_raw"


def find_sensor(name: str | None) -> Path:
    """Return the sysfs file that gives the reading of the light sensor called `name`.

    If `name` is None, the machine must have exactly one light sensor. Raises HardwareError if no
    sensor can be chosen. Each call searches again, because an IIO device's number can change.
    """
    sensors: list[tuple[str, Path]] = []
    for device in sorted(DEVICES.glob("iio:device*")):
        with suppress(OSError, StopIteration):
            file = next(device / it for it in (*_FILES, _CLEAR) if (device / it).exists())
            sensors.append(((device / "name").read_text(errors="replace").strip(), file))
    files = [file for its, file in sensors if not name or its.casefold() == name.casefold()]
    files = [file for file in files if gives_lux(file)] or files
    if len(files) == 1 or (files and name):
        return files[0]
    names = ", ".join(its for its, _ in sensors)
    if files:
        raise HardwareError(f"there are several light sensors; set sensor to one of {names}")
    advice = f"this machine has {names}" if names else "load its driver or its overlay"
    raise HardwareError(f"there is no light sensor{f' {name!r}' if name else ''}; {advice}")


def gives_lux(file: Path) -> bool:
    return file.name != _CLEAR


def read_lux(file: Path) -> float:
    """Return the sensor's reading in lux, or in raw counts if the sensor gives no lux."""

    def number(kind: str, default: float) -> float:
        """Read the sensor's "offset" or "scale" file. Return `default` if the file is missing."""
        stem = file.name.removesuffix("raw")
        paths = (file.with_name(stem + kind), file.with_name(f"in_illuminance_{kind}"))
        return next((float(path.read_text()) for path in paths if path.exists()), default)

    try:
        lux = float(file.read_text())
        if file.name.endswith("_raw") and gives_lux(file):
            lux = (lux + number("offset", 0)) * number("scale", 1)
    except OSError as error:
        advice = "check its wiring"
        if error.errno == errno.EBUSY:
            advice = (
                "another program, such as iio-sensor-proxy, has its buffer on, so stop that one"
            )
        raise HardwareError(f"{file} cannot be read: {error.strerror}; {advice}") from None
    except ValueError:
        raise HardwareError(f"{file} gives no number; check its driver") from None
    if not 0 <= lux <= _limits.LUX:
        raise HardwareError(f"{file} gives {lux:g} lux, which cannot be; check its wiring")
    return lux
