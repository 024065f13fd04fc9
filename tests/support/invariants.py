"""Checks a chip's LED currents during and after a change of brightness level."""

from tests.support.datasheets import AAT2803_LOW, TOLERANCE_MA


def expected(circuit, levels):
    """Return the currents that the chip should have when its lights are set to `levels`.

    Normally each light gets the current of its own level. But an AAT2803 can run one light at 2 mA
    or less only if the second light is off or has the same current (Table 4 of the datasheet). If
    `levels` breaks that rule, the less bright light is expected to get a higher current.
    """
    currents = circuit.currents(levels)
    if circuit.chip == "AAT2803" and 0 not in currents and min(currents) in AAT2803_LOW:
        lowest_normal = min((ma for ma in circuit.ladders[0] if ma > 2), default=99)
        return tuple(max(ma, min(max(currents), lowest_normal)) for ma in currents)
    return currents


def assert_invariants(circuit, old, new, rests):
    """Assert that no light overshot, went dark or flickered during a change of brightness.

    `old` and `new` are the LED currents before and after the change. `rests` lists the currents at
    which the chip settled on the way. If the config has `reset_first`, only overshoot is checked,
    because that key makes the daemon turn the chip off on purpose.
    """
    for rest in rests:
        for before, after, between in zip(old, new, rest, strict=True):
            assert between is not None
            assert between <= max(before, after) + TOLERANCE_MA, "overshoot"
            if "reset_first" not in circuit.keys:
                assert between > 0 or before == 0 or after == 0, "went dark"
                assert before != after or abs(between - before) <= TOLERANCE_MA, "flickered"
