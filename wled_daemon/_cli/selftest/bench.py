"""The bench test, which finds out how a chip counts the edges of a burst.

After a latch, N edges either select code N (absolute counting), or add N to the previous code
(cumulative counting). The chip cannot be read back, so a person has to watch the panel. A code is
sent on top of another, and then once more after a reset, which gives the right current either way.
The brightness changes at that reset only if the chip counts cumulatively.
"""

from itertools import product
from typing import Literal, NamedTuple

from wled_daemon._chips.chip import Circuit
from wled_daemon._cli import prompt
from wled_daemon._cli.client import Client
from wled_daemon._errors import WledError

Counting = Literal["absolute", "cumulative", "unknown"]

_VISIBLE_RATIO = 1.5  # The least factor between two currents that counts as easy to see.
_ATTEMPTS = 20


class Pair(NamedTuple):
    """The two currents that the bench test writes, one after the other."""

    first_ma: float
    second_ma: float
    second_edges: int
    cumulative_ma: float  # The current to expect if pulses add to the previous code.
    wraps: bool  # Whether the two writes' edges add up to more than the chip's last code.

    @property
    def ratio(self) -> float:
        """The factor between the currents that the two ways of counting would end at."""
        return max(self.second_ma / self.cumulative_ma, self.cumulative_ma / self.second_ma)


def applies(circuit: Circuit) -> bool:
    """Return whether the bench test suits the chip, which must be meant to count absolutely."""
    return circuit.chip.protocol == "absolute"


def choose_pair(circuit: Circuit) -> Pair:
    """Return the two writes that best show how the chip counts.

    Both stay within the current cap whichever way it counts. Raises WledError if no pair can show
    it.
    """
    if circuit.reset_first:
        raise WledError(
            "reset_first is set, which is right however the chip counts, and hides how it does;"
            " to learn whether you can do without its blink, remove it, reload, and test again"
        )
    # Use the table for SEL low unless SEL is tied high. If a GPIO line drives SEL, it stays low
    # for as long as the levels are in that table.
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
    # Prefer a pair that does not wrap, because what a chip does past its last code is a guess.
    return max(visible, key=lambda pair: (not pair.wraps, pair.ratio))


def run(client: Client, pair: Pair) -> Counting:
    """Send the pair, ask the user what the panel does, and return how the chip counts."""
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
    """Write the pair's two currents, starting from off, until that succeeds without a retry.

    A retried write has sent other edges than the planned ones, so it proves nothing.
    """
    for _ in range(_ATTEMPTS):
        client.call("SetPower", "b", False)
        retries = client.get("Statistics")["retries"]
        client.call("SetCurrent", "d", pair.first_ma)
        phases = sum(client.get("PhaseHistogram"))
        client.call("SetCurrent", "d", pair.second_ma)
        light = client.properties()
        if light["Statistics"]["retries"] == retries:
            # Count the second write's phases to detect a reset before it: a burst that follows a
            # shutdown begins with a rise, and so has one phase less.
            if sum(light["PhaseHistogram"]) - phases != 2 * pair.second_edges - 1:
                raise WledError(
                    "the daemon still resets the chip before each write;"
                    " reload it with 'sudo systemctl reload wled-daemon'"
                )
            return
    raise WledError("every try at the bench test was disturbed; run it when the system is quiet")
