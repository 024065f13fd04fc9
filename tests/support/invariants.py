"""What a change of level must and must not do to the chip."""

from tests.support.datasheets import AAT2803_LOW, TOLERANCE_MA


def expected(circuit, levels):
    """The currents for these levels. The AAT2803's Table 4 has no pair of unlike low currents."""
    currents = circuit.currents(levels)
    if circuit.chip == "AAT2803" and 0 not in currents and min(currents) in AAT2803_LOW:
        lowest_normal = min((ma for ma in circuit.ladders[0] if ma > 2), default=99)
        return tuple(max(ma, min(max(currents), lowest_normal)) for ma in currents)
    return currents


def assert_invariants(circuit, old, new, rests):
    for rest in rests:
        for before, after, between in zip(old, new, rest, strict=True):
            assert between is not None
            assert between <= max(before, after) + TOLERANCE_MA, "overshoot"
            if "reset_first" not in circuit.keys:
                assert between > 0 or before == 0 or after == 0, "went dark"
                assert before != after or abs(between - before) <= TOLERANCE_MA, "flickered"
