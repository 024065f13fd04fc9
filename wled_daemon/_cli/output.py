"""Prints a light's state as plain text, in the format of 'brightnessctl -m', or as JSON."""

from __future__ import annotations

from wled_daemon._bus_names import UNSIGNALLED
from wled_daemon._cli.client import Properties
from wled_daemon._cli.parser import Arguments

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

# The D-Bus property Verification says how the last write to the hardware was confirmed. This table
# explains each value to the user.
_VERIFICATIONS = {
    "kernel": "the kernel counted the edges on the loopback",
    "timed": "every phase was in time by the emitter's clock",
    "pwm": "the kernel took the duty cycle",
    "driver": "the kernel's driver accepted the value",
    "failed": "no write got through; the light is off until a retry works",
}


def show(arguments: Arguments, light: Properties, for_people: Callable[[Properties], str]) -> None:
    """Print a light in the format that the options ask for. `for_people` makes the plain text."""
    light = as_asked(arguments, light)
    if arguments.json:
        print_json(as_record(light))
    else:
        print(machine_line(light) if arguments.machine else for_people(light), flush=True)


def as_asked(arguments: Arguments, light: Properties) -> Properties:
    """Return the light's properties, with Percent recomputed for the exponent if -e was given."""
    if not arguments.exponent:
        return light
    from wled_daemon._chips.ladder import Ladder

    ladder = Ladder(light["Levels"], exponent=arguments.exponent)
    return light | {"Percent": ladder.percents[light["Brightness"]]}


def print_json(value: object) -> None:
    import json  # Imported late: most runs print no JSON, and the import would slow their start.

    print(json.dumps(value), flush=True)


def as_record(light: Properties) -> dict[str, object]:
    """Return the light's D-Bus properties for JSON output, with their names in snake_case.

    Properties that change without a PropertiesChanged signal (UNSIGNALLED) are left out.
    """
    return {
        "".join(f"_{c.lower()}" if c.isupper() else c for c in name)[1:]: value
        for name, value in light.items()
        if name not in UNSIGNALLED
    }


def whole_percent(light: Properties) -> int:
    """Return the brightness as a whole percentage, which is 0 only if the light is off.

    A script may pass this number back to 'wledctl set'. If a dim light were rounded down to 0%,
    that script would turn the light off.
    """
    return max(int(light["Percent"] + 0.5), int(light["Brightness"] > 0))


def is_kernel(light: Properties) -> bool:
    """Return whether a kernel driver controls the light. If so, its Current (mA) is negative."""
    return bool(light["Current"] < 0)


def machine_line(light: Properties) -> str:
    """Return the comma-separated line that 'brightnessctl -m' would print."""
    return "{Name},backlight,{Brightness},{0}%,{MaxBrightness}".format(
        whole_percent(light), **light
    )


def summary(light: Properties) -> str:
    return f"{light['Name']}: level {_level(light)}"


def details(light: Properties) -> str:
    """Return the text of 'wledctl info'."""
    counts = light["Statistics"]
    rows = {
        "Level": _level(light),
        "Value": light.get("DriverValue", -1),  # A daemon of version 0.3.0 lacks DriverValue.
        "Curve": light["Curve"],
        "Last write": f"{light['Verification']}: {_VERIFICATIONS.get(light['Verification'], '')}",
        "Real time": "yes" if light["Realtime"] else "no",
        "Writes": "{writes}, with {retries} retries and {failures} failures".format(**counts),
    }
    if rows["Value"] < 0:
        del rows["Value"]
    # Two rows differ for a kernel driver's backlight. The daemon needs no real-time priority to
    # write to such a light, and does not turn the light off after a failed write.
    if is_kernel(light):
        del rows["Real time"]
        if light["Verification"] == "failed":
            rows["Last write"] = "failed: the level is not known until a retry works"
    if light["Dimming"]:
        rows["Dimming"] = ", ".join(light["Dimming"])
        if "sleep" in light["Dimming"] and light.get("SleepCause") == "night":
            rows["Dimming"] += " (by the night's off_after_s)"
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
