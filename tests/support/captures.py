"""Builds made-up logic analyser captures of one wire, as VCD or CSV."""

PULSE_US = 5


def burst(pulses):
    """Return the durations in µs of a burst's phases: low, high, and so on. The last is 1 ms."""
    return [PULSE_US] * (2 * pulses - 1) + [1000]


def vcd(lengths_us, timescale="1 ns", tick_ns=1):
    """Return a VCD file of a line that starts low, and toggles after each time in `lengths_us`."""
    lines = [f"$timescale {timescale} $end", "$scope module top $end", "$var wire 1 ! EN $end"]
    lines += "$upscope $end", "$enddefinitions $end"
    at_us = 0
    for number, length_us in enumerate(lengths_us):
        lines += f"#{round(at_us * 1000 / tick_ns)}", f"{number % 2}!"
        at_us += length_us
    return "\n".join([*lines, f"#{round(at_us * 1000 / tick_ns)}", ""])


def csv(lengths_us, start_us=0):
    """Return a capture of a line that starts low, and toggles after each time in `lengths_us`.

    The format is the CSV that Saleae Logic 2 exports. The last row marks the end of the capture,
    and repeats the last level.
    """
    lines, at_us = ["Time [s],Channel 0"], start_us
    for number, length_us in enumerate(lengths_us):
        lines.append(f"{at_us / 1e6:.9f},{number % 2}")
        at_us += length_us
    return "\n".join([*lines, f"{at_us / 1e6:.9f},{number % 2}", ""])
