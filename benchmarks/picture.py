"""Prints docs/repair.svg, which shows a burst of pulses that stalls and is then sent again.

This module runs inside the VM. It draws the edges that the VM's fake GPIO chip has logged.
"""

import time
from itertools import groupby, pairwise

from benchmarks.guest import CHIP, WIRE, daemon_on_wire
from tests.vm.guest.wire import Edge

_LEFT, _WIDTH, _HIGH_Y, _LOW_Y, _BAND_Y = 90, 790, 62, 102, 124
_BEFORE_NS, _AFTER_NS = 100_000, 640_000
_STYLE = "text{font:13px sans-serif;fill:#222}.m{text-anchor:middle}"


def _capture() -> tuple[list[Edge], int]:
    """Change the LED current from 15 mA to 20 mA, with one edge of the pulses delayed by 200 µs.

    Return all logged edges, and the time of the first edge that belongs to this change.
    """
    with daemon_on_wire() as daemon:
        WIRE.stall(10, us=200)
        start_ns = time.monotonic_ns()
        daemon.light().SetCurrent(20)
        edges = WIRE.edges()
    return edges, next(edge.ns for edge in edges if edge.ns > start_ns)


def _currents(edges: list[Edge], end_ns: int) -> list[tuple[int, float | None]]:
    """Return (time in ns, new mA) for each change of the LED current that `edges` cause.

    A model of the chip works out the current. An unknown current is given as None.
    """
    model, changes = CHIP.model(), []
    model.on_rest = lambda at_ns, currents: changes.append((at_ns, currents[0]))
    for edge in edges:
        model.control(edge.ns, edge.level)
        if model.currents[0] is None:
            changes.append((edge.ns, None))
    model.advance(end_ns)
    return [next(same) for _, same in groupby(changes, key=lambda change: change[1])]


def _draw(edges: list[Edge], zero_ns: int) -> str:
    """Return the SVG: the line's waveform above the LED current, with time 0 at `zero_ns`."""
    start_ns, end_ns = zero_ns - _BEFORE_NS, edges[-1].ns + _AFTER_NS

    def x(at_ns: float) -> float:
        return round(_LEFT + _WIDTH * (max(at_ns, start_ns) - start_ns) / (end_ns - start_ns), 1)

    def label(at_ns: float, y: int, text: str) -> str:
        return f'<text class="m" x="{x(at_ns)}" y="{y}">{text}</text>'

    shown = [edge for edge in edges if edge.ns >= zero_ns]
    steps = "".join(f"H{x(edge.ns)}V{_HIGH_Y if edge.level else _LOW_Y}" for edge in shown)
    fall, rise, again = shown[8].ns, shown[9].ns, shown[10].ns
    parts = [
        f'<text x="12" y="{_LOW_Y - 15}">EN/SET</text><text x="12" y="{_BAND_Y + 17}">LEDs</text>',
        f'<path d="M{_LEFT} {_HIGH_Y}{steps}H{x(end_ns)}" fill="none" stroke="#0b5cad"/>',
        label((fall + rise) / 2, 32, f"a low of {(rise - fall) // 1000} µs"),
        label((fall + rise) / 2, 49, "stops the burst"),
        label((rise + again) / 2, 49, "wait for the latch"),
        label((again + shown[-1].ns) / 2, 49, f"all {len(shown) // 2 - 5} pulses again"),
        label(shown[-1].ns + 500_000, 49, "latched: reply"),
    ]
    for (from_ns, ma), (to_ns, _) in pairwise([*_currents(edges, end_ns), (end_ns, None)]):
        colour, text = ("#f6c9c4", "unknown") if ma is None else ("#cfe8cf", f"{ma:g} mA")
        width = round(x(to_ns) - x(from_ns), 1)
        parts.append(
            f'<rect x="{x(from_ns)}" y="{_BAND_Y}" width="{width}" height="25" fill="{colour}"/>'
        )
        parts.append(label((max(from_ns, start_ns) + to_ns) / 2, _BAND_Y + 17, text))
    parts += (
        label(zero_ns + us * 1000, 172, f"{us} µs")
        for us in range(0, (end_ns - zero_ns) // 1000, 250)
    )
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 188">\n'
        f'<style>{_STYLE}</style><rect width="900" height="188" fill="#fff"/>\n'
        + "\n".join(parts)
        + "\n</svg>"
    )


if __name__ == "__main__":
    print(_draw(*_capture()))
