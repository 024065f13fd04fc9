"""Builds made-up `Sent` records. A `Sent` holds the measured timing of one burst of pulses."""

from tests.support.datasheets import LATCHING
from wled_daemon._chips.waveform import pulse_train
from wled_daemon._wire.pin import Sent


def sent_burst(pulses, start_ns, phase_ns=15_000, write_ns=1_000, **more):
    """Return the timing of a made-up burst. The line starts high, and toggles every `phase_ns`."""
    phases = pulse_train(LATCHING, pulses, waking=False).phases
    before = [start_ns + n * phase_ns for n in range(len(phases))]
    after = [at + write_ns for at in before]
    longest = [phase_ns + write_ns] * (len(phases) - 1) + [0]
    return Sent(phases, before, after, longest, room_ns=75_000 - longest[0], **more)
