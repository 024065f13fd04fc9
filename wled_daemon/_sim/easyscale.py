"""The model of a chip that takes EasyScale frames (TPS61165, OCP8178)."""

from typing import Literal

from wled_daemon._chips.chip import Table, Timing
from wled_daemon._sim.model import LedCurrents, LineModel, us

_BYTE_PHASES = 18  # The highs and lows in a byte: one to start, two for each bit, and one to end.
_ACKNOWLEDGE = 0x80  # The data bit that asks the chip to acknowledge a frame.

# The states of the simulated chip. The "entry" is the high and low that switch the chip from PWM
# mode to receiving data frames.
#   off: shut down
#   waking: in the entry's high
#   entering: in the entry's low
#   waiting: in the high after the entry, only on a chip that needs a pause there
#   starting: in the low that follows "waiting"
#   frames: receiving frames
#   pwm: woken without a valid entry
#   lost: unknown
_Mode = Literal["off", "waking", "entering", "waiting", "starting", "frames", "pwm", "lost"]


class EasyScaleModel(LineModel):
    """Simulates an EasyScale chip: decodes its start-up sequence and frames, and checks timing.

    `codes` holds the LED current for each brightness code, starting at code 0. Raising the
    brightness from a code below `lowest_code` can destroy the chip, and is reported as a violation.
    """

    def __init__(self, timing: Timing, codes: Table, lowest_code: int) -> None:
        assert timing.frames
        self._rules = timing.frames
        self._codes = codes
        self._lowest_code = lowest_code
        super().__init__(timing, timing.low_max_ns + 1)

    @property
    def currents(self) -> LedCurrents:
        if self._mode == "off":
            return (0.0,)
        return (None if self._code is None else self._codes[self._code],)

    def advance(self, to_ns: int) -> None:
        # The base class treats a long high as an idle line. Do not call the base class yet if the
        # high may still be part of the chip's start-up: the entry sequence that leaves PWM mode, or
        # the pause before the first frame.
        due_ns = 0
        if self._mode == "waking":
            due_ns = self._rules.entry_window_ns
        elif self._mode == "waiting":
            due_ns = self._rules.entry_wait_ns + self._timing.low_max_ns
        if to_ns - self._since_ns >= due_ns:
            super().advance(to_ns)

    def _reset(self) -> None:
        self._mode: _Mode = "off"
        # The brightness code is unknown on waking: the chip may start at its previous code or at
        # the highest one.
        self._code: int | None = None
        # The length in ns of each high and low received so far in the present byte.
        self._phases: list[int] = []
        self._byte = 0
        self._address: int | None = None
        self._first_high_ns = 0

    def _lose_track(self) -> None:
        self._mode, self._code = "lost", None

    def _rise(self) -> None:
        if self._mode == "off":
            self._mode = "waking"

    def _rest_high(self) -> None:
        if self._mode in ("waking", "pwm"):
            self._mode, self._code = "pwm", len(self._codes) - 1
        elif self._mode == "frames" and self._phases:
            self._report(f"a bit's high is longer than the limit of {us(self._timing.low_max_ns)}")
            self._lose_track()

    def _end_phase(self, high: bool, length_ns: int) -> None:
        if self._mode == "waking" or (self._mode == "pwm" and high and not self._first_high_ns):
            # This high may begin the entry, the sequence that leaves PWM mode. Check the high's
            # length only after the next low has ended, since that low may turn out to be a
            # shutdown.
            self._mode, self._first_high_ns = "entering", length_ns
        elif self._mode == "entering":
            self._enter(length_ns)
        elif self._mode == "waiting":
            # This high starts the first frame. `_start` checks the high's length when the next low
            # ends.
            self._mode, self._phases = "starting", [length_ns]
        elif self._mode == "starting":
            self._start(length_ns)
        elif self._mode == "pwm":
            self._code = None  # In PWM mode the current follows the duty, which is not modelled.
        elif self._mode == "frames" and not self._take(length_ns):
            self._lose_track()

    def _enter(self, low_ns: int) -> None:
        """Check the entry (the high and low that leave PWM mode), and set the resulting mode."""
        rules, timing, high_ns = self._rules, self._timing, self._first_high_ns
        most_ns = rules.entry_window_ns - rules.entry_low_min_ns
        self._lose_track()
        if self._within("the entry's high", high_ns, timing.first_high_min_ns, most_ns):
            # A low longer than `entry_window_ns` is not a timing violation, but may shut the chip
            # down. The chip's state then stays unknown.
            brief = low_ns + self.blur_ns <= rules.entry_window_ns
            if self._within("the entry's low", low_ns, rules.entry_low_min_ns) and brief:
                self._mode = "waiting" if rules.entry_wait_ns else "frames"
        elif high_ns - self.blur_ns > most_ns and low_ns + self.blur_ns <= timing.low_max_ns:
            self._mode = "pwm"

    def _start(self, low_ns: int) -> None:
        """Check the pause before the first frame, then record the frame's first low, `low_ns`."""
        self._mode = "frames"
        waited = self._within(
            "the wait after the entry", self._phases[0], self._rules.entry_wait_ns
        )
        if not (waited and self._take(low_ns)):
            self._lose_track()

    def _take(self, length_ns: int) -> bool:
        """Add a high or low to the byte being received. Return whether the frame is still valid."""
        timing, phases = self._timing, self._phases
        phases.append(length_ns)
        if len(phases) == 1:
            # This first high may be just the idle line. Check the high's length later, when a
            # following low has shown that a byte is starting.
            return True
        if len(phases) == 2 and not self._within("the start", phases[0], timing.phase_min_ns):
            return False
        limits = timing.phase_min_ns, timing.low_max_ns
        if len(phases) == _BYTE_PHASES:
            return self._within("the end", length_ns, *limits, timing.off_ns) and self._take_byte()
        if len(phases) % 2 == 0:
            return self._within("a bit's low", length_ns, *limits, timing.off_ns)
        return self._within("a bit's high", length_ns, *limits) and self._take_bit(*phases[-2:])

    def _take_bit(self, low_ns: int, high_ns: int) -> bool:
        """Add a bit to the present byte. Return whether its timing was surely valid."""
        short_ns, long_ns = sorted((low_ns, high_ns))
        self._byte = self._byte << 1 | (high_ns > low_ns)
        lead_ns = long_ns - 2 * short_ns
        if lead_ns < -3 * self.blur_ns:
            self._report(
                f"a bit's long phase of {us(long_ns)} is not twice its short one of {us(short_ns)}"
            )
        elif lead_ns < 3 * self.blur_ns:
            self.unjudged += 1
        return (
            lead_ns >= 3 * self.blur_ns
            and self._within("a bit's short phase", short_ns, 0, self._rules.short_max_ns)
            and self._within("a bit", low_ns + high_ns, self._rules.bit_min_ns)
        )

    def _take_byte(self) -> bool:
        """Handle a received byte (chip address or brightness code). Return whether it is valid."""
        byte, self._byte, self._phases = self._byte, 0, []
        if self._address is None:
            self._address = byte
            return True
        address, self._address = self._address, None
        if address != self._rules.address:
            self._report(f"the address is {address:#04x}, not {self._rules.address:#04x}")
            return False
        # This bit asks the chip to acknowledge the frame. That is not a violation, but the chip's
        # answer is not simulated, so the chip's state becomes unknown.
        if byte & _ACKNOWLEDGE:
            return False
        if byte >= len(self._codes):
            self._report(f"the data {byte:#04x} is no code")
            return False
        if self._code is not None and self._code < min(byte, self._lowest_code):
            harm = f"code {byte} follows code {self._code}, which can destroy the chip"
            self.on_violation(self._since_ns, harm)
        self._code = byte
        return True
