"""A CPU on which a GPIO write costs about what it does on a Pi Zero."""

import pytest


@pytest.mark.parametrize("keys", [{}, {"loopback": "EN_SET_LOOP"}], ids=["timed", "kernel"])
def test_the_longest_bursts_arrive(drive, keys):
    _, light, pin = drive("AAT3104-2", **keys)
    for turn in range(100):
        level = 1 + turn % 2
        assert light.SetBrightness(level) == level
        pin.assert_at(level)
    assert light["Verification"] == ("kernel" if keys else "timed")
