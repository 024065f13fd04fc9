"""Captures of one wire, made up."""

PULSE_US = 5


def burst(pulses):
    """The lengths of its phases in µs, from a high line, up to a rest of 1 ms."""
    return [PULSE_US] * (2 * pulses - 1) + [1000]


def vcd(lengths_us, timescale="1 ns", tick_ns=1):
    """The line starts low, and changes after each of the lengths but the last."""
    lines = [f"$timescale {timescale} $end", "$scope module top $end", "$var wire 1 ! EN $end"]
    lines += "$upscope $end", "$enddefinitions $end"
    at_us = 0
    for number, length_us in enumerate(lengths_us):
        lines += f"#{round(at_us * 1000 / tick_ns)}", f"{number % 2}!"
        at_us += length_us
    return "\n".join([*lines, f"#{round(at_us * 1000 / tick_ns)}", ""])


def csv(lengths_us, start_us=0):
    """The same wire as Logic 2 exports it. The last row marks the end, and changes nothing."""
    lines, at_us = ["Time [s],Channel 0"], start_us
    for number, length_us in enumerate(lengths_us):
        lines.append(f"{at_us / 1e6:.9f},{number % 2}")
        at_us += length_us
    return "\n".join([*lines, f"{at_us / 1e6:.9f},{number % 2}", ""])
