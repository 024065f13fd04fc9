"""Tells when someone uses an input device, and when another program keeps us from hearing it.

While the panel is awake, a device is left alone for a while after each read, so that it costs one
wake-up a second at most. Its events wait, and keep their times.
"""

import errno
import logging
import select
from collections.abc import Collection
from contextlib import suppress
from functools import partial
from pathlib import Path

from wled_daemon._linux import inputs
from wled_daemon._linux.inotify import IS_OPENED, FileWatch
from wled_daemon._linux.inputs import Capabilities
from wled_daemon._loop.loop import Timer, WatchingLoop
from wled_daemon._rules.decide import Outcome
from wled_daemon._rules.events import Activity, EventHandler, Hold
from wled_daemon._sources.denial import Denial
from wled_daemon._sources.input_kinds import is_keyboard, is_touchscreen, why_it_does_not_count
from wled_daemon._sources.input_reader import InputReader
from wled_daemon._sources.touch_grab import TouchGrab
from wled_daemon._sources.touchscreen import Touchscreen

_log = logging.getLogger(__name__)

_PAUSE_MS = 1_000
# A real movement begins with reports that are as small as jitter. While the light waits for one,
# so many are read as they come.
_PROMPT_READS = 20
_LEAD_MS = 20  # The last look at the devices comes so long before an idle time runs out.
_GRAB_AFTER_OPEN_MS = 2_000  # A program that grabs a device has done so by then.
_LONGEST_PRESS_MS = 60_000  # After that, it is a fault of the panel and no finger.

_GRABBED = (
    "another program has grabbed %s, so the daemon cannot hear the user, and leaves the panel lit."
    " Turn that program's grab off, or have it run 'wledctl sleep' and 'wledctl wake' itself"
)


class _Input:
    def __init__(self, capabilities: Capabilities, pause: Timer) -> None:
        self.capabilities = capabilities
        self.reader = reader = InputReader(capabilities)
        self.screen = (
            Touchscreen(reader.presses, capabilities) if is_touchscreen(capabilities) else None
        )
        self.fds = reader.presses.fd, reader.movements.fd
        self.pause = pause
        self.prompt_reads = _PROMPT_READS

    def is_grabbed_by_another(self) -> bool:
        """Trying is the only way to tell."""
        with suppress(OSError):
            if not (self.screen and self.screen.grabbed):
                if not self.reader.presses.grab():
                    return True
                self.reader.presses.ungrab()
        return False

    def close(self) -> None:
        self.pause.stop()
        if self.screen:
            with suppress(OSError):
                self.screen.ungrab()
        self.reader.close()


class Inputs:
    """One for all lights that input can wake: only one descriptor can grab a device."""

    def __init__(
        self, ignored: Collection[str], loop: WatchingLoop, on_event: EventHandler
    ) -> None:
        self._ignored = ignored
        self._loop = loop
        self._on_event = on_event
        self._denial = Denial(loop, "its input does not count; the daemon needs the group 'input'")
        self._inputs: dict[Path, _Input] = {}
        self._listening = self._unheard = False
        self._idle_due_ms: float | None = None
        self._grab = TouchGrab()
        self._grab_timer = Timer(loop, self._update_grab)
        self._presence_timer = Timer(loop, self._check_presence)
        self._open_timer = Timer(loop, self._check_presence)
        self._rescan_timer = Timer(loop, self.refresh)
        self._open_watch: FileWatch | None = None
        self._poll = select.epoll()
        self._end_watch = loop.on_readable(self._poll.fileno(), self._ready)

    @property
    def nodes(self) -> list[Path]:
        return sorted(self._inputs)

    def refresh(self) -> None:
        new = [
            device
            for device in inputs.input_devices()
            if device.node not in self._inputs and not why_it_does_not_count(device, self._ignored)
        ]
        self._denial.note(inputs.open_each(new, self._open))

    def follow(self, outcomes: Collection[Outcome]) -> None:
        due_ms = min((it.idle_due_ms for it in outcomes if it.idle_due_ms), default=None)
        if due_ms != self._idle_due_ms:
            self._idle_due_ms = due_ms
            self._presence_timer.stop()
            if due_ms:
                self._presence_timer.start(due_ms - _LEAD_MS - self._loop.now_ms())
        wanted = any(it.listen for it in outcomes), any(it.grab for it in outcomes)
        if wanted != (self._listening, self._grab.wanted):
            self._listening, self._grab.wanted = wanted
            for source in self._inputs.values():
                source.prompt_reads = _PROMPT_READS
            # Later, so that a wake's write comes first.
            self._loop.post(self._check_presence if self._listening else self._read_all)

    def close(self) -> None:
        self._denial.note(None)
        for timer in (self._grab_timer, self._presence_timer, self._open_timer, self._rescan_timer):
            timer.stop()
        while self._inputs:
            self._inputs.popitem()[1].close()
        if self._open_watch:
            self._open_watch.close()
        self._end_watch()
        self._poll.close()
        self._on_event = lambda event: None  # A call may still be posted.

    def _open(self, capabilities: Capabilities) -> None:
        node = capabilities.node
        self._inputs[node] = source = _Input(
            capabilities, Timer(self._loop, partial(self._read, node))
        )
        for fd in source.fds:
            self._poll.register(fd, select.EPOLLONESHOT)
        _log.info("watching %s (%s) for activity", node, capabilities.name)
        if self._open_watch:  # The folder goes with its last device, and takes the watch along.
            self._open_watch.close()
        self._open_watch = FileWatch(self._loop, [str(node.parent)], IS_OPENED, self._opened)
        self._read(node)

    def _opened(self) -> None:
        """A program that starts in front of a dark panel may grab what is to wake it."""
        if self._listening:
            self._open_timer.start(_GRAB_AFTER_OPEN_MS)

    def _check_presence(self) -> None:
        """Before the light rests: is someone there, and would we hear them?"""
        self._read_all()
        now_ms, sources = self._loop.now_ms(), self._inputs.values()
        for since_ms in [it.screen.pressed_since_ms for it in sources if it.screen]:
            if since_ms and now_ms - since_ms < _LONGEST_PRESS_MS:
                self._on_event(Activity(now_ms, since_ms))

        # A key remapper grabs a keyboard too, but sends its keys again from a free one.
        wakers = [it for it in sources if it.screen] or [
            it for it in sources if is_keyboard(it.capabilities)
        ]
        unheard = bool(wakers) and all(it.is_grabbed_by_another() for it in wakers)
        if unheard and not self._unheard:
            names = (f"{it.capabilities.node} ({it.capabilities.name})" for it in wakers)
            _log.warning(_GRABBED, ", ".join(names))
        self._unheard = unheard
        self._on_event(Hold("grabbed", unheard))

    def _ready(self) -> None:
        ready = dict(self._poll.poll(0)).keys()
        for node in [node for node, source in self._inputs.items() if ready & source.fds]:
            self._read(node)

    def _read_all(self) -> None:
        for node in self.nodes:
            self._read(node)

    def _read(self, node: Path) -> None:
        if not (source := self._inputs.get(node)):
            return
        reader, screen, now_ms = source.reader, source.screen, self._loop.now_ms()
        try:
            presses, movements = reader.presses.read(), reader.movements.read()
            if screen:
                screen.track_contacts(presses, now_ms)
        except OSError as error:
            for fd in source.fds:
                self._poll.unregister(fd)
            self._inputs.pop(node).close()
            if error.errno == errno.ENODEV:
                self._rescan_timer.start(0)  # Another device may have its number already.
            else:
                _log.warning("%s cannot be read, so it does not count: %s", node, error.strerror)
            return
        for activity in reader.activity_in(presses, movements):
            self._on_event(activity)
        if screen:
            if presses:
                self._grab.touched(screen, now_ms)
            self._update_grab()

        quiet = not presses and not movements
        source.prompt_reads = source.prompt_reads - 1 if movements else _PROMPT_READS
        every_press = quiet or self._listening or bool(screen and screen.grabbed)
        every_movement = quiet or (self._listening and source.prompt_reads > 0)
        for fd, armed in zip(source.fds, (every_press, every_movement), strict=True):
            self._poll.modify(fd, select.EPOLLONESHOT | select.EPOLLIN * armed)
        if every_movement:
            source.pause.stop()
        elif not source.pause.pending:
            source.pause.start(_PAUSE_MS)

    def _update_grab(self) -> None:
        now_ms = self._loop.now_ms()
        due_ms = self._grab.update([it.screen for it in self._inputs.values() if it.screen], now_ms)
        self._grab_timer.stop()
        if due_ms:
            self._grab_timer.start(due_ms - now_ms)
