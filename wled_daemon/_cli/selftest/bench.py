"""The bench test, in which a person watches the panel to learn how a chip counts pulses.

The chip stores a number, called the code, which selects the LED current. The daemon sets the code
by sending N pulses. An "absolute" chip then goes to code N, but a "cumulative" chip adds N to its
previous code. Software cannot read the code back from the chip.

The test sends two codes, one after the other. Then it resets the chip and sends the second code
again. After a reset, both kinds of chip arrive at the right code. So if the reset changes the
brightness, the chip is cumulative.
"""

from itertools import product
from typing import Literal, NamedTuple

from wled_daemon._chips.chip import Circuit
from wled_daemon._cli import prompt
from wled_daemon._cli.client import Client
from wled_daemon._errors import WledError

Counting = Literal["absolute", "cumulative", "unknown"]

# One current must be at least this many times another for the difference to be easy to see.
_VISIBLE_RATIO = 1.5
_ATTEMPTS = 20


class Pair(NamedTuple):
    """Two LED currents that are set in turn, to see whether the chip adds up their pulses."""

    first_ma: float
    second_ma: float
    second_edges: int
    # The LED current that results if the chip adds the second write's pulses to the first's.
    cumulative_ma: float
    # Whether the pulses of both writes, added up, run past the end of the chip's table of currents.
    wraps: bool

    @property
    def ratio(self) -> float:
        """The factor (1 or more) by which the LED current is wrong if the chip adds up pulses."""
        return max(self.second_ma / self.cumulative_ma, self.cumulative_ma / self.second_ma)


def applies(circuit: Circuit) -> bool:
    """Return whether the chip suits this test: N pulses should select the chip's Nth setting."""
    return circuit.chip.protocol == "absolute"


def choose_pair(circuit: Circuit) -> Pair:
    """Return the two LED currents that best show whether the chip adds up two writes' pulses.

    The pair is safe: even if the chip does add up the pulses, the LED current stays within its
    limit. Raises WledError if no pair would make a visible difference.
    """
    if circuit.reset_first:
        raise WledError(
            "reset_first is set, which is right however the chip counts, and hides how it does;"
            " to learn whether you can do without its blink, remove it, reload, and test again"
        )
    # The chip's SEL pin chooses between two tables of LED currents. Use the table for SEL low,
    # unless SEL is wired high. This also works if a GPIO line drives SEL, because the daemon keeps
    # SEL low while we request only currents from that table.
    table = circuit.currents.sel_high if circuit.sel == "high" else circuit.currents.codes
    edges = {ma: table.index(ma) + 1 for ma in table if 0 < ma <= circuit.cap_ma}
    pairs = []
    for first, second in product(edges, repeat=2):
        total = edges[first] + edges[second]
        cumulative = table[(total - 1) % len(table)]
        if first != second and cumulative in edges:
            pair = Pair(
                first_ma=first,
                second_ma=second,
                second_edges=edges[second],
                cumulative_ma=cumulative,
                wraps=total > len(table),
            )
            pairs.append(pair)
    if not (visible := [pair for pair in pairs if pair.ratio >= _VISIBLE_RATIO]):
        raise WledError(
            f"no two levels up to {circuit.cap_ma:g} mA show how the chip counts;"
            " set reset_first = true, which is right either way"
        )
    # Prefer a pair whose pulses together don't run past the end of the chip's table of currents.
    # Past the end, we assume that the chip wraps around to the start, but that is only a guess.
    return max(visible, key=lambda pair: (not pair.wraps, pair.ratio))


def run(client: Client, pair: Pair) -> Counting:
    """Set both LED currents, ask the user what they saw, and return how the chip counts pulses."""
    prompt.tell(
        f"The chip is set to {pair.first_ma:g} mA, and from there to {pair.second_ma:g} mA."
        f" If it counts on from its\nlast code, it shows {pair.cumulative_ma:g} mA instead,"
        " until a reset puts it right."
    )
    answer = "repeat"
    while answer == "repeat":
        _send(client, pair)
        prompt.ask("Watch the panel, and press Enter for the reset.", lambda _: None)
        client.call("Resync")
        question = "Did the brightness change? A blink does not count."
        answer = prompt.choose(question, ("yes", "no", "repeat"))
    if answer == "yes":
        return "cumulative"
    return "absolute" if prompt.choose("Is the panel lit?", ("yes", "no")) == "yes" else "unknown"


def _send(client: Client, pair: Pair) -> None:
    """Turn the light off and write the two currents. Start over if the daemon retried a write.

    A retry sends pulses that the test did not plan, so the result would prove nothing.
    """
    for _ in range(_ATTEMPTS):
        client.call("SetPower", "b", False)
        retries = client.get("Statistics")["retries"]
        client.call("SetCurrent", "d", pair.first_ma)
        phases = sum(client.get("PhaseHistogram"))
        client.call("SetCurrent", "d", pair.second_ma)
        light = client.properties()
        if light["Statistics"]["retries"] == retries:
            # The test is void if the daemon reset the chip before the second write. Detect that by
            # counting the write's phases (periods of high or low). N pulses normally take 2N - 1
            # phases, but one fewer after a reset, which leaves the line low.
            if sum(light["PhaseHistogram"]) - phases != 2 * pair.second_edges - 1:
                raise WledError(
                    "the daemon still resets the chip before each write;"
                    " reload it with 'sudo systemctl reload wled-daemon'"
                )
            return
    raise WledError("every try at the bench test was disturbed; run it when the system is quiet")
