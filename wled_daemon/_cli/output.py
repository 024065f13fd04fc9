"""How a light is printed: for people, as brightnessctl's line (-m), or as JSON."""

from __future__ import annotations

from wled_daemon._bus_names import UNSIGNALLED
from wled_daemon._cli.client import Properties
from wled_daemon._cli.parser import Arguments

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_VERIFICATIONS = {
    "kernel": "the kernel counted the edges on the loopback",
    "timed": "every phase was in time by the emitter's clock",
    "pwm": "the kernel took the duty cycle",
    "driver": "the kernel's driver accepted the value",
    "failed": "no write got through; the light is off until a retry works",
}


def show(arguments: Arguments, light: Properties, for_people: Callable[[Properties], str]) -> None:
    light = as_asked(arguments, light)
    if arguments.json:
        print_json(as_record(light))
    else:
        print(machine_line(light) if arguments.machine else for_people(light), flush=True)


def as_asked(arguments: Arguments, light: Properties) -> Properties:
    """With the percent that -e makes of its level."""
    if not arguments.exponent:
        return light
    from wled_daemon._chips.ladder import Ladder

    ladder = Ladder(light["Levels"], exponent=arguments.exponent)
    return light | {"Percent": ladder.percents[light["Brightness"]]}


def print_json(value: object) -> None:
    import json  # Most runs do without, and a brightness key waits for this command to start.

    print(json.dumps(value), flush=True)


def as_record(light: Properties) -> dict[str, object]:
    """The D-Bus properties, with MaxBrightness as max_brightness."""
    return {
        "".join(f"_{c.lower()}" if c.isupper() else c for c in name)[1:]: value
        for name, value in light.items()
        if name not in UNSIGNALLED
    }


def whole_percent(light: Properties) -> int:
    """Only a light that is off reads 0, since a script may set this figure again."""
    return max(int(light["Percent"] + 0.5), int(light["Brightness"] > 0))


def is_kernel(light: Properties) -> bool:
    """Whether it is a kernel driver's backlight."""
    return bool(light["Current"] < 0)


def machine_line(light: Properties) -> str:
    return "{Name},backlight,{Brightness},{0}%,{MaxBrightness}".format(
        whole_percent(light), **light
    )


def summary(light: Properties) -> str:
    return f"{light['Name']}: level {_level(light)}"


def details(light: Properties) -> str:
    counts = light["Statistics"]
    rows = {
        "Level": _level(light),
        "Value": light.get("DriverValue", -1),  # Version 0.3.0 lacks it.
        "Curve": light["Curve"],
        "Last write": f"{light['Verification']}: {_VERIFICATIONS.get(light['Verification'], '')}",
        "Real time": "yes" if light["Realtime"] else "no",
        "Writes": "{writes}, with {retries} retries and {failures} failures".format(**counts),
    }
    if rows["Value"] < 0:
        del rows["Value"]
    if is_kernel(light):  # Its driver needs no real time, and a failure changes nothing.
        del rows["Real time"]
        if light["Verification"] == "failed":
            rows["Last write"] = "failed: the level is not known until a retry works"
    if light["Dimming"]:
        rows["Dimming"] = ", ".join(light["Dimming"])
    if light["Lux"] >= 0:
        rows["Room"] = f"{light['Lux']:.1f} lux"
    if counts["worst_phase_ns"]:
        rows["Worst phase"] = f"{counts['worst_phase_ns'] / 1000:.1f} µs"
    title = f"{light['Name']}: {light['Chip']}{', simulated' if light['Simulated'] else ''}"
    return title + "".join(f"\n  {label + ':':13}{text}" for label, text in rows.items())


def _level(light: Properties) -> str:
    current = "" if is_kernel(light) else f", {light['Current']:g} mA"
    shown = f"{light['Percent']:.4g}%{current}" if light["Brightness"] else "off"
    asked = "" if light["Target"] == light["Brightness"] else f", target {light['Target']}"
    return f"{light['Brightness']} of {light['MaxBrightness']} ({shown}){asked}"
