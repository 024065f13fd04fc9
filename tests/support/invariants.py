"""Checks a chip's LED currents during and after a change of brightness level."""

from tests.support.datasheets import AAT2803_LOW, TOLERANCE_MA


def expected(circuit, levels):
    """Return the currents that the chip should have when its lights are set to `levels`.

    The AAT2803 is an exception. If one of its two lights is at a low current (2 mA or less), the
    other must be off or at the same current (Table 4 of the datasheet). For any other pair of
    levels, the dimmer light's current is raised.
    """
    currents = circuit.currents(levels)
    if circuit.chip == "AAT2803" and 0 not in currents and min(currents) in AAT2803_LOW:
        lowest_normal = min((ma for ma in circuit.ladders[0] if ma > 2), default=99)
        return tuple(max(ma, min(max(currents), lowest_normal)) for ma in currents)
    return currents


def assert_invariants(circuit, old, new, rests):
    """Assert that no light overshot, went dark or flickered between the currents `old` and `new`.

    `rests` lists the currents of each state in which the chip settled during the change. The config
    key `reset_first` turns the chip off on purpose during a change, so with that key only overshoot
    is checked.
    """
    for rest in rests:
        for before, after, between in zip(old, new, rest, strict=True):
            assert between is not None
            assert between <= max(before, after) + TOLERANCE_MA, "overshoot"
            if "reset_first" not in circuit.keys:
                assert between > 0 or before == 0 or after == 0, "went dark"
                assert before != after or abs(between - before) <= TOLERANCE_MA, "flickered"
