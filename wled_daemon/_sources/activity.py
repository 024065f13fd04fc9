"""Reports user activity on input devices, and detects when another program grabs a device.

A grab (EVIOCGRAB) gives one program all of a device's events, and hides them from the daemon.

While the panel is not dimmed, each device is read at most once a second, to limit CPU wake-ups.
Between reads, the events wait in the kernel's queue and keep their timestamps.
"""

import errno
import logging
import select
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from pathlib import Path

from wled_daemon._linux import inputs
from wled_daemon._linux.inotify import IS_OPENED, FileWatch
from wled_daemon._linux.inputs import Capabilities
from wled_daemon._loop.loop import Timer, WatchingLoop
from wled_daemon._rules.decide import Outcome
from wled_daemon._rules.events import Activity, EventHandler, Hold
from wled_daemon._sources.contacts import LONGEST_PRESS_MS
from wled_daemon._sources.denial import PermissionWarning
from wled_daemon._sources.input_kinds import is_touchscreen, usual_inputs, why_it_does_not_count
from wled_daemon._sources.input_reader import InputReader
from wled_daemon._sources.touch_grab import TouchGrab
from wled_daemon._sources.touchscreen import Touchscreen

_log = logging.getLogger(__name__)

_PAUSE_MS = 1_000  # How long a device is left unread after it has had events.
# While the light is dimmed or dark, mouse and other movements are read at once, up to this many
# times in a row. After that, the reads are _PAUSE_MS apart. One prompt read would not be enough,
# because a real movement begins with events as small as jitter.
_PROMPT_READS = 20
# The input devices are read this long before an idle timeout would dim the light or turn it off.
_CHECK_AHEAD_MS = 20
_GRAB_AFTER_OPEN_MS = 2_000  # How long a program may take from opening a device to grabbing it.

_GRABBED_WARNING = (
    "another program has grabbed %s, so the daemon cannot hear the user, and leaves the panel lit."
    " Turn that program's grab off, or have it run 'wledctl sleep' and 'wledctl wake' itself"
)


class _Input:
    """One open input device, with the timer and the counter that limit how often it is read."""

    def __init__(self, capabilities: Capabilities, pause: Timer) -> None:
        self.capabilities = capabilities
        self.reader = reader = InputReader(capabilities)
        self.screen = Touchscreen(reader, capabilities) if is_touchscreen(capabilities) else None
        self.fds = reader.presses.fd, reader.movements.fd
        self.pause = pause
        self.prompt_reads = _PROMPT_READS

    @property
    def grabbed(self) -> bool:
        """Whether the daemon has grabbed the device."""
        return bool(self.screen and self.screen.grabbed)

    def is_grabbed_by_another(self) -> bool:
        """Return whether another program has grabbed the device.

        The only way to find out is to try to grab the device ourselves.
        """
        with suppress(OSError):
            if not self.grabbed:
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
    """Watches all input devices for activity, and grabs the touchscreens when a light asks for it.

    A grab hides a device's events from other programs, so the touch that wakes the panel presses
    nothing in an application. All lights share one instance of this class, because only one file
    descriptor at a time can grab a device.
    """

    def __init__(
        self,
        ignored: Collection[str],
        loop: WatchingLoop,
        on_event: EventHandler,
        on_swallowed: Callable[[Activity], None],
    ) -> None:
        """Prepare to watch the input devices, which `refresh` opens.

        Activity on a grabbed touchscreen goes to `on_swallowed`, and all else to `on_event`.
        """
        self._ignored = ignored
        self._loop = loop
        self._on_event = on_event
        self._on_swallowed = on_swallowed
        self._denial = PermissionWarning(
            loop, "its input does not count; the daemon needs the group 'input'"
        )
        self._inputs: dict[Path, _Input] = {}
        self._listening = self._all_grabbed = False
        self._idle_due_ms: float | None = None
        self._grab = TouchGrab()
        self._grab_timer = Timer(loop, self._update_grab)
        self._idle_timer = Timer(loop, self._check_activity_and_grabs)
        self._open_timer = Timer(loop, self._check_activity_and_grabs)
        self._rescan_timer = Timer(loop, self.refresh)
        self._open_watch: FileWatch | None = None
        self._poll = select.epoll()
        self._end_watch = loop.on_readable(self._poll.fileno(), self._read_ready)

    @property
    def nodes(self) -> list[Path]:
        return sorted(self._inputs)

    @property
    def _screens(self) -> list[Touchscreen]:
        return [it.screen for it in self._inputs.values() if it.screen]

    def refresh(self) -> None:
        """Open any new input devices whose events count as user activity."""
        new = [
            device
            for device in inputs.input_devices()
            if device.node not in self._inputs and not why_it_does_not_count(device, self._ignored)
        ]
        self._denial.open_each(new, self._open)

    def follow(self, outcomes: Collection[Outcome]) -> None:
        """Adjust the handling of input to what the lights need now.

        Each light's Outcome says when its idle timeout expires, whether input must be read without
        delay, and whether the touchscreens must be grabbed.
        """
        due_ms = min((it.idle_due_ms for it in outcomes if it.idle_due_ms), default=None)
        if due_ms != self._idle_due_ms:
            self._idle_due_ms = due_ms
            self._idle_timer.stop()
            if due_ms:
                self._idle_timer.start(due_ms - _CHECK_AHEAD_MS - self._loop.now_ms())
        wanted = any(it.listen for it in outcomes), any(it.grab for it in outcomes)
        if wanted != (self._listening, self._grab.wanted):
            self._listening, self._grab.wanted = wanted
            for device in self._inputs.values():
                device.prompt_reads = _PROMPT_READS
            # Defer reading the devices, so that it does not delay the write that wakes the light.
            self._loop.post(self._check_activity_and_grabs if self._listening else self._read_all)

    def close(self) -> None:
        self._denial.note(None)
        for timer in (self._grab_timer, self._idle_timer, self._open_timer, self._rescan_timer):
            timer.stop()
        while self._inputs:
            self._inputs.popitem()[1].close()
        if self._open_watch:
            self._open_watch.close()
        self._end_watch()
        self._poll.close()
        # A read that was queued with `loop.post` may still run after this. Discard its events.
        self._on_event = lambda event: None

    def _open(self, capabilities: Capabilities) -> None:
        node = capabilities.node
        self._inputs[node] = device = _Input(
            capabilities, Timer(self._loop, partial(self._read, node))
        )
        for fd in device.fds:
            self._poll.register(fd, select.EPOLLONESHOT)
        _log.info("watching %s (%s) for activity", node, capabilities.name)
        # Recreate the inotify watch on /dev/input. The kernel removes that folder when the last
        # input device goes away, and the old watch then stops working.
        if self._open_watch:
            self._open_watch.close()
        self._open_watch = FileWatch(
            self._loop, [str(node.parent)], IS_OPENED, self._on_device_opened
        )
        self._read(node)

    def _on_device_opened(self) -> None:
        """Schedule a check for grabs after a program has opened an input device.

        If a program starts while the panel is dark, it may grab the device that the user needs to
        wake the panel.
        """
        if self._listening:
            self._open_timer.start(_GRAB_AFTER_OPEN_MS)

    def _check_activity_and_grabs(self) -> None:
        """Report any pending activity, and whether other programs have grabbed the devices.

        Runs just before and just after the light dims or goes dark. If other programs have grabbed
        every device that could wake the panel, the daemon would miss the user's input. In that case
        the light stays lit.
        """
        self._read_all()
        now_ms, devices = self._loop.now_ms(), self._inputs.values()
        for since_ms in [it.contacts.finger_ms for it in self._screens]:
            if since_ms:  # A resting finger is activity, but for no longer than a person holds one.
                self._on_event(Activity(min(now_ms, since_ms + LONGEST_PRESS_MS), since_ms))

        # One usual device without a grab is enough. For example, a key remapper grabs the real
        # keyboard, but resends the keys from a virtual one.
        usual = usual_inputs([it.capabilities for it in devices])
        wake_devices = [self._inputs[it.node] for it in usual]
        all_grabbed = bool(wake_devices) and all(it.is_grabbed_by_another() for it in wake_devices)
        if all_grabbed and not self._all_grabbed:
            names = (f"{it.node} ({it.name})" for it in usual)
            _log.warning(_GRABBED_WARNING, ", ".join(names))
        self._all_grabbed = all_grabbed
        self._on_event(Hold("grabbed", all_grabbed))

    def _read_ready(self) -> None:
        ready = dict(self._poll.poll(0)).keys()
        for node in [node for node, device in self._inputs.items() if ready & device.fds]:
            self._read(node)

    def _read_all(self) -> None:
        for node in self.nodes:
            self._read(node)

    def _read(self, node: Path) -> None:
        """Read one device, report its activity, and choose when to read it next."""
        if not (device := self._inputs.get(node)):
            return
        now_ms = self._loop.now_ms()
        try:
            presses, movements = device.reader.read()
            if presses and device.grabbed:
                self._grab.touched(self._screens, now_ms)
            report = self._on_swallowed if device.grabbed else self._on_event
            # Report the activity first, so that nothing below delays the write that wakes a light.
            for activity in device.reader.activity_in(presses, movements):
                report(activity)
            if device.screen:
                for activity in device.screen.contacts.update(presses, movements, now_ms):
                    report(activity)
                self._update_grab()
        except OSError as error:
            self._drop(node, error)
            return

        quiet = not presses and not movements
        device.prompt_reads = device.prompt_reads - 1 if movements else _PROMPT_READS
        every_press = quiet or self._listening or device.grabbed
        every_movement = quiet or (self._listening and device.prompt_reads > 0)
        for fd, armed in zip(device.fds, (every_press, every_movement), strict=True):
            self._poll.modify(fd, select.EPOLLONESHOT | (select.EPOLLIN if armed else 0))
        if every_movement:
            device.pause.stop()
        elif not device.pause.pending:
            device.pause.start(_PAUSE_MS)

    def _drop(self, node: Path, error: OSError) -> None:
        """Close a device that cannot be read any more."""
        device = self._inputs.pop(node)
        for fd in device.fds:
            self._poll.unregister(fd)
        device.close()
        if error.errno == errno.ENODEV:
            # The device was unplugged. Rescan, since a new device may already have its path.
            self._rescan_timer.start(0)
        else:
            _log.warning("%s cannot be read, so it does not count: %s", node, error.strerror)
        self._update_grab()  # The other screens may have been waiting for a finger on this one.

    def _update_grab(self) -> None:
        """Grab or release the touchscreens, and schedule a retry for any that are not ready."""
        now_ms = self._loop.now_ms()
        due_ms = self._grab.update(self._screens, now_ms)
        self._grab_timer.stop()
        if due_ms:
            self._grab_timer.start(due_ms - now_ms)
