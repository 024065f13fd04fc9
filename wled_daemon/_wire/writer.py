"""Sets a chip's brightness, and retries if sending fails.

Before each retry, the pulses are worked out again from what is known about the chip's state.
"""

from functools import lru_cache

from wled_daemon._chips.plan import Action, AnyPlanner, Fault, Levels, Shutdown
from wled_daemon._loop.waiting import sleep_until
from wled_daemon._result import Result, Statistics, Verification
from wled_daemon._wire.port import Port

ATTEMPTS = 16  # How many times a write is tried before it fails.


class Writer:
    """Brings one chip to the requested brightness levels, and keeps track of the chip's state.

    Use a Writer only on the real-time thread (see emitter.py). An OSError from any method means
    that the hardware is gone.
    """

    def __init__(self, planner: AnyPlanner, port: Port) -> None:
        self.planner = planner
        self.port = port
        # `planner.plan` lists the actions for a write. It is a pure function, so it can be cached.
        self._plan = lru_cache(maxsize=512)(planner.plan)
        self._state = planner.initial(port.found)
        self._started = False
        self._verification: Verification = "pwm" if port.is_pwm else "timed"
        self._writes = self._retries = self._failures = 0

    def write(self, levels: Levels, reset: bool = False, listen: bool = True) -> Result:
        """Set the chip's lights to `levels`, and return the result.

        With `reset`, the chip is shut down first. If `listen` is True, the loopback input may raise
        interrupts during and after this write. That input is wired to the chip's control line.
        """
        if not self._started:
            self.port.take_over()
            self._started = True
        loopback = self.port.board.loopback
        if loopback and loopback.begin_write(listen, self.port.quiet_ns):
            self._state = self.planner.disturbed(self._state, Fault("the line moved by itself"))
        levels, error = self._reach(self.planner.reachable(levels), reset)
        histogram, glitches = self.port.histogram, loopback.glitches if loopback else 0
        statistics = Statistics(
            self._writes, self._retries, self._failures, histogram.worst_ns, glitches
        )
        result = Result(levels, self._verification, statistics, tuple(histogram.counts), error)
        if not loopback:
            return result._replace(settled_ns=self.port.settled_ns)
        sleep_until(self.port.settled_ns)
        loopback.end_write(got_through=not error)
        return result._replace(loopback=loopback.status, strayed=loopback.strayed)

    def _reach(self, levels: Levels, reset: bool) -> tuple[Levels, str | None]:
        """Bring the chip to `levels`, or shut it down if every attempt fails.

        Return the levels that the chip now shows, and an error message if the write failed.
        """
        # If the previous write failed and this write turns all lights off, force a shutdown. The
        # failure has already shut the chip down, so this write would otherwise send nothing, and
        # its result would still say "failed".
        reset = reset or (self._verification == "failed" and not any(levels))
        steps = self._plan(self._state, levels, reset)
        self._writes += bool(steps)
        fault = self._send(steps, levels)
        if not fault:
            return levels, None
        # Every attempt failed, so shut the chip down. A shutdown only holds the line low, with no
        # upper time limit, so it works even when accurate pulses are impossible.
        levels = (0,) * len(levels)
        self._send(self._plan(self._state, levels, reset=True), levels)
        self._verification = "failed"
        self._failures += 1
        return levels, f"none of {ATTEMPTS} attempts got through; in the last, {fault.reason}"

    def _send(self, steps: list[tuple[Action, object]], levels: Levels) -> Fault | None:
        """Run the actions in `steps`. After a fault, plan new steps towards `levels` and retry.

        Return None on success, or the last fault if all attempts fail.
        """
        verdicts: list[Verification] = []
        for attempt in range(ATTEMPTS):
            self._retries += attempt > 0
            for action, after in steps:
                outcome = self.port.run(action)
                if isinstance(outcome, Fault):
                    break
                self._state = after
                # Collect how each action was verified. Leave out a shutdown if this write turns a
                # light on: such a shutdown only resets the chip before the pulses.
                if outcome and not (isinstance(action, Shutdown) and any(levels)):
                    verdicts.append(outcome)
            else:
                if verdicts:
                    self._verification = "timed" if "timed" in verdicts else verdicts[-1]
                return None
            fault = outcome
            self._state = self.planner.disturbed(self._state, fault)
            steps = self._plan(self._state, levels, reset=isinstance(action, Shutdown))
        return fault
