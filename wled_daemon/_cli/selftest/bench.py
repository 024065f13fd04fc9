"""The bench test: after a latch, do N edges select code N, or count on from the old code?

The chip cannot be read back, so a person has to look. A code is sent on top of another, and then
once more from a reset, which is right under either reading. The brightness changes at that reset
only if the chip counted on.
"""

from itertools import product
from typing import Literal, NamedTuple

from wled_daemon._chips.chip import Circuit
from wled_daemon._cli import prompt
from wled_daemon._cli.client import Client
from wled_daemon._errors import WledError

Counting = Literal["absolute", "cumulative", "unknown"]

_VISIBLE_RATIO = 1.5
_ATTEMPTS = 20


class Pair(NamedTuple):
    first_ma: float
    second_ma: float
    second_edges: int
    cumulative_ma: float  # What the second write gives on a chip that counts on.
    wraps: bool

    @property
    def ratio(self) -> float:
        return max(self.second_ma / self.cumulative_ma, self.cumulative_ma / self.second_ma)


def applies(circuit: Circuit) -> bool:
    return circuit.chip.protocol == "absolute"


def choose_pair(circuit: Circuit) -> Pair:
    """Two writes that keep to the cap under either reading. Raises WledError if none can tell."""
    if circuit.reset_first:
        raise WledError(
            "reset_first is set, which is right however the chip counts, and hides how it does;"
            " to learn whether you can do without its blink, remove it, reload, and test again"
        )
    # A SEL line stays low for as long as the levels are in that table.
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
    # What a counter does past its last code is one more guess, so that is the last resort.
    return max(visible, key=lambda pair: (not pair.wraps, pair.ratio))


def run(client: Client, pair: Pair) -> Counting:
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
    """A repaired write has sent other edges than the planned ones, so it proves nothing."""
    for _ in range(_ATTEMPTS):
        client.call("SetPower", "b", False)
        retries = client.get("Statistics")["retries"]
        client.call("SetCurrent", "d", pair.first_ma)
        phases = sum(client.get("PhaseHistogram"))
        client.call("SetCurrent", "d", pair.second_ma)
        light = client.properties()
        if light["Statistics"]["retries"] == retries:
            # A burst that follows a shutdown begins with a rise, and has one phase less.
            if sum(light["PhaseHistogram"]) - phases != 2 * pair.second_edges - 1:
                raise WledError(
                    "the daemon still resets the chip before each write;"
                    " reload it with 'sudo systemctl reload wled-daemon'"
                )
            return
    raise WledError("every try at the bench test was disturbed; run it when the system is quiet")
