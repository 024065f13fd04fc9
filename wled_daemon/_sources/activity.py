"""Tells when someone uses an input device, at the cost of one wake-up a second at most."""

import logging
import select
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path

from wled_daemon._linux import inputs
from wled_daemon._linux.hotplug import Denial
from wled_daemon._linux.inputs import EV_ABS, EV_KEY, EV_REL, Abilities
from wled_daemon._linux.loop import Timer, WatchingLoop
from wled_daemon._rules.events import Activity, Tell
from wled_daemon._sources import motion
from wled_daemon._sources.touch import TouchGrab, is_touchscreen

_log = logging.getLogger(__name__)

# A real movement begins with reports that are as small as jitter. While the light waits for one,
# so many are read as they come.
_PROMPT_READS = 20


def find_inputs() -> list[Abilities]:
    return [device for device in inputs.input_devices() if motion.is_used_by_people(device)]


class _Input:
    def __init__(self, abilities: Abilities, loop: WatchingLoop, wake: Callable[[], None]) -> None:
        self.device = inputs.open_device(abilities.node, dict.fromkeys((EV_KEY, EV_REL, EV_ABS)))
        axes = dict(self.device.capabilities().get(EV_ABS, ()))
        self.motion = motion.Motion(
            {code: (it.value, it.max - it.min) for code, it in axes.items()}
        )
        self.shield = (
            TouchGrab(self.device, list(axes), loop) if is_touchscreen(abilities) else None
        )
        self.pause = Timer(loop, wake)
        self.prompt_reads = _PROMPT_READS
        self.had_events = False

    def events(self) -> Iterator[motion.Event]:
        """Raises OSError if it has been unplugged."""
        self.had_events = False
        with suppress(BlockingIOError):
            for _ in range(256):  # A device that never stops must not keep the main loop here.
                for event in self.device.read():
                    self.had_events = True
                    yield event

    def close(self) -> None:
        self.pause.stop()
        if self.shield:
            self.shield.lower()
        self.device.close()


class Inputs:
    """After a read a device is left alone for `pause_ms`. Its events wait, and keep their times."""

    def __init__(self, loop: WatchingLoop, pause_ms: float, tell: Tell) -> None:
        self._loop = loop
        self._pause_ms = pause_ms
        self._tell = tell
        self._denial = Denial(loop, "its input does not count; the daemon needs the group 'input'")
        self._inputs: dict[Path, _Input] = {}
        self._waiting = self._shielding = False
        self._poll = select.epoll()
        self._end_watch = loop.on_readable(self._poll.fileno(), self._ready)

    @property
    def nodes(self) -> list[Path]:
        return sorted(self._inputs)

    def scan(self) -> None:
        new = [device for device in find_inputs() if device.node not in self._inputs]
        self._denial.note(inputs.open_each(new, self._open))

    def expect(self, waiting: bool, shielding: bool) -> None:
        """`waiting`: input would change the light. `shielding`: a touch is to press nothing."""
        if (waiting, shielding) != (self._waiting, self._shielding):
            self._waiting, self._shielding = waiting, shielding
            for node, source in self._inputs.items():
                source.prompt_reads = _PROMPT_READS
                # Later, so that a wake's write comes first.
                if waiting or (source.shield and source.shield.busy):
                    source.pause.stop()
                    self._loop.post(partial(self._read, node))

    def close(self) -> None:
        self._denial.note(None)
        while self._inputs:
            self._inputs.popitem()[1].close()
        self._end_watch()
        self._poll.close()

    def _open(self, abilities: Abilities) -> None:
        node = abilities.node
        self._inputs[node] = source = _Input(abilities, self._loop, partial(self._read, node))
        self._poll.register(source.device.fd, select.EPOLLONESHOT)
        _log.info("watching %s (%s) for activity", node, abilities.name)
        self._read(node)

    def _ready(self) -> None:
        ready = dict(self._poll.poll(0))
        for node in [node for node, source in self._inputs.items() if source.device.fd in ready]:
            self._read(node)

    def _read(self, node: Path) -> None:
        if not (source := self._inputs.get(node)):
            return
        try:
            at_ms = source.motion.latest_ms(source.events())
        except OSError:
            self._poll.unregister(source.device.fd)
            self._inputs.pop(node).close()
            self.scan()  # Another device may have its number already.
            return
        if at_ms is not None:
            self._tell(Activity(min(at_ms, self._loop.now_ms())))
        if shield := source.shield:
            shield.wanted = self._shielding
            shield.update()

        source.prompt_reads = source.prompt_reads - 1 if source.had_events else _PROMPT_READS
        urgent = (self._waiting and source.prompt_reads > 0) or (shield and shield.busy)
        listen = bool(urgent or not source.had_events)
        self._poll.modify(source.device.fd, select.EPOLLONESHOT | select.EPOLLIN * listen)
        if not listen:
            source.pause.start(self._pause_ms)
