"""The bench test, in which a person watches the panel to learn how a chip counts pulses.

The daemon sets a current by sending N rising edges, and the chip turns the count into a code, which
selects the current. A chip that counts absolutely goes to code N. A chip that counts cumulatively
adds N to its previous code. Software cannot read the code back from the chip.

The test sends one code and then a second. It then resets the chip and sends the second code again,
which gives the right current on both kinds of chip. So the brightness changes at the reset only if
the chip counts cumulatively.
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
    """The two currents that the bench test writes, one after the other."""

    first_ma: float
    second_ma: float
    second_edges: int
    # The final current if the chip adds the second write's pulses to those of the first.
    cumulative_ma: float
    # Whether the two writes together send more pulses than the chip has current settings.
    wraps: bool

    @property
    def ratio(self) -> float:
        """The ratio (1 or more) between the intended final current and `cumulative_ma`."""
        return max(self.second_ma / self.cumulative_ma, self.cumulative_ma / self.second_ma)


def applies(circuit: Circuit) -> bool:
    """Return whether the bench test applies: N pulses must be meant to select setting N."""
    return circuit.chip.protocol == "absolute"


def choose_pair(circuit: Circuit) -> Pair:
    """Return the two currents that best show whether the chip adds up successive pulse counts.

    The LED current stays within its limit whether or not the chip adds them up. Raises WledError if
    no pair of currents would make a visible difference.
    """
    if circuit.reset_first:
        raise WledError(
            "reset_first is set, which is right however the chip counts, and hides how it does;"
            " to learn whether you can do without its blink, remove it, reload, and test again"
        )
    # The chip's SEL pin chooses between two tables of currents. Use the SEL-low table unless SEL is
    # wired high. If a GPIO line drives SEL, the daemon keeps SEL low as long as the requested
    # currents are in the SEL-low table.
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
    # That the chip then wraps around to the start is only a guess.
    return max(visible, key=lambda pair: (not pair.wraps, pair.ratio))


def run(client: Client, pair: Pair) -> Counting:
    """Write both currents, ask what the panel did, and return how the chip counts pulses."""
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
            # Make sure that the daemon did not reset the chip before the second write. N pulses
            # normally take 2N - 1 phases (periods of high or low). After a reset the line is
            # already low, so there is one phase fewer.
            if sum(light["PhaseHistogram"]) - phases != 2 * pair.second_edges - 1:
                raise WledError(
                    "the daemon still resets the chip before each write;"
                    " reload it with 'sudo systemctl reload wled-daemon'"
                )
            return
    raise WledError("every try at the bench test was disturbed; run it when the system is quiet")
