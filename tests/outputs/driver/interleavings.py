"""Runs driver/protocol.py and the brightness rules on a fake kernel, in every interleaving.

Four parties take turns: another program, the daemon's writing thread, the daemon's main loop and
the hardware. The writing thread checks that the sysfs files are unchanged, and then writes. This
model treats the check and the write as one step. In reality another program can write between the
two, and the daemon overwrites that value unnoticed. sysfs offers no way to prevent this race.
"""

from collections import deque
from typing import NamedTuple

from tests.support.fake_backlight import Kernel
from wled_daemon._chips.ladder import Ladder
from wled_daemon._outputs.driver import protocol
from wled_daemon._outputs.driver.protocol import DeviceState, Ending, FileReading, Files, Goal
from wled_daemon._rules.advance import advance
from wled_daemon._rules.decide import decide
from wled_daemon._rules.events import Overwrite, PowerFound, PowerWrite
from wled_daemon._rules.state import Choice, Settings, State

_LADDER = Ladder((0, 100, 200, 300), unit="value")
_ANY = frozenset(_LADDER.values)


class Scene(NamedTuple):
    """The events that are still to happen in a test scenario. Only `requests` has a fixed order.

    The numbers are budgets: how many more writes another program may make, how many writes the
    driver may fail, and how often the driver may be unbound.
    """

    requests: tuple = ()
    outside_writes: int = 0
    choices: tuple = ()  # The file and the value of each write that another program may make.
    errors: int = 0
    unbinds: int = 0


class World(NamedTuple):
    """One state of the whole system: the kernel, another program, and the daemon."""

    scene: Scene
    kernel: Kernel = Kernel()
    # The other program's write in progress, as (name of the next step, *arguments), or None.
    outside: tuple | None = None
    # The daemon thread's write in progress, in the same form as `outside`.
    thread: tuple | None = None
    # The messages from the writing thread that the main loop has yet to handle. None means that the
    # kernel has reported a write to `brightness`. An Ending says how the daemon's own write ended.
    posts: tuple = ()
    device: DeviceState | None = DeviceState(Files(200, 0), 200, value_due=False, power_due=False)
    rules: State = State(Settings("panel", _LADDER), Choice(200))
    # Whether the main loop must still pass the level that the rules want to `protocol.take_order`.
    order_due: bool = False
    asked: bool = False  # Whether a user requested the level. A user's request forces a write.
    now_ms: float = 0

    # The remaining fields are bookkeeping for the checks.

    may_end_at: frozenset = frozenset({200})  # The values that the panel may show at the end.
    # The brightness values of the requests that the daemon has not yet answered.
    unanswered: frozenset = frozenset()
    # A (file, value) pair for each write that the other program has made.
    written_outside: frozenset = frozenset()
    # Whether another program's write to bl_power has failed. The daemon may have read the written
    # value before the kernel restored the old one.
    switch_failed: bool = False


def explore(scene):
    """Check every state that the test scenario can reach, and return the number of states."""
    first = World(scene)
    came_from, waiting = {first: None}, deque([first])
    while waiting:
        world = waiting.popleft()
        try:
            following = [it for party in _PARTIES for it in party(world)]
            if not following:
                _check_the_end(world)
        except AssertionError as error:
            error.add_note("\n".join(_steps_to(world, came_from)))
            raise
        for new in following:
            if new not in came_from:
                came_from[new] = world
                waiting.append(new)
    return len(came_from)


def _steps_to(world, came_from):
    """Return a line for each step that has led to `world`, saying what the step changed."""
    lines = []
    while old := came_from[world]:
        lines.append(", ".join(_changes(old, world)))
        world = old
    return reversed(lines)


def _changes(old, new):
    """Yield "field=value" for each field that differs, leaving out the uninformative ones."""
    for name, before, after in zip(new._fields, old, new, strict=True):
        if before != after and name in ("kernel", "device", "rules") and before and after:
            yield from (f"{name}.{it}" for it in _changes(before, after))
        elif before != after and name not in ("scene", "writes", "written_outside"):
            yield f"{name}={after}"


def _check_the_end(world):
    """Assert that the panel finally shows the right value, and that the daemon reports it."""
    shown = world.kernel.shown
    assert (world.device.shown, world.device.failed) == (shown, False), "the report is wrong"
    if not world.switch_failed:
        assert shown in world.may_end_at, "the last write does not stand"
        assert shown == _wanted(world).value, "the panel is not where the rules want it"


def _wanted(world):
    """Return the Goal that the rules want the device to show."""
    rules = world.rules
    return Goal(rules.value_at(decide(rules, world.now_ms).level), bool(rules.bl_power))


def _spend(world, budget):
    """Subtract 1 from the Scene counter named by `budget`, such as "errors". Return the world."""
    return world._replace(scene=world.scene._replace(**{budget: getattr(world.scene, budget) - 1}))


def _driver_runs(world):
    """Yield (world, failed) for each possible result of the driver's write in progress."""
    for failing in (False, True) if world.scene.errors else (False,):
        kernel, failed = world.kernel.drive(failing)
        if failed == failing:
            yield (_spend(world, "errors") if failed else world)._replace(kernel=kernel), failed


def _other_program(world):
    """Yield each world that the other program's next step can lead to."""
    kernel = world.kernel
    match world.outside:
        case None if world.scene.outside_writes and kernel.bound and not kernel.locked:
            for file, value in world.scene.choices:
                yield _spend(world, "outside_writes")._replace(
                    kernel=kernel.store(file, value),
                    outside=("drive", file),
                    written_outside=world.written_outside | {(file, value)},
                    may_end_at=_ends_after(world, file, value),
                )
        case "drive", file:
            for new, failed in _driver_runs(world):
                switch_failed = world.switch_failed or (failed and file == "bl_power")
                yield new._replace(outside=("signal", file, failed), switch_failed=switch_failed)
        case "signal", file, failed:
            yield world._replace(kernel=kernel.signal(file, failed), outside=None)


def _ends_after(world, file, value):
    """Return the values that the panel may end at, if no write follows this outside write."""
    kernel, known = world.kernel, world.device
    # Accept any value if the device is gone, or if the panel is dimmed or asleep. Other tests cover
    # writes to a dimmed or sleeping panel.
    if not known or world.rules.asked or world.rules.writes.readout:
        return _ANY
    # Clearing bl_power turns the light on, at whatever level is chosen by then.
    if file == "bl_power" and not value:
        return _ANY - {0} if kernel.brightness and 0 not in world.unanswered else _ANY
    # The daemon may miss a write that leaves the file's value unchanged. So the value of an
    # earlier, unanswered request may still be written afterwards.
    ours = known.writing and known.writing[:2] == (file, value)
    unseen = ours or value in (getattr(kernel, file), getattr(known.files, file))
    ends = world.unanswered if unseen else frozenset()
    if file == "bl_power":
        return ends | {0}
    if kernel.bl_power or known.files.bl_power or world.rules.bl_power:
        return _ANY if world.unanswered or not kernel.bl_power else frozenset({0})
    return ends | {value} | (world.may_end_at if unseen else set())


def _thread(world):
    """Yield each world that the next step of the daemon's writing thread can lead to."""
    kernel, write = world.kernel, world.device and world.device.writing
    cleared = kernel._replace(brightness_signal=False)
    match world.thread:
        case None | ("wait",) if kernel.brightness_signal and world.device:
            yield world._replace(kernel=cleared, posts=(*world.posts, None))
    match world.thread:
        case ("wait",):
            yield world._replace(kernel=cleared, thread=("compare",))
        case ("compare",) if not kernel.bound:
            yield world._replace(thread=("clear", Ending.FAILED))
        case ("compare",) if not kernel.locked:
            files = Files(kernel.brightness, kernel.bl_power)
            # The daemon skips its write if the files have changed since the write was planned. If
            # another program has written bl_power, the main loop may or may not cancel the write in
            # time, so explore both cases.
            if write.is_stale(files) or kernel.bl_power_signal:
                yield world._replace(thread=("clear", Ending.WITHHELD))
            if not write.is_stale(files):
                assert files == world.device.files, "a stale write has gone out"
                yield world._replace(kernel=kernel.store(*write[:2]), thread=("drive",))
        case ("drive",):
            for new, failed in _driver_runs(world):
                ending = Ending.FAILED if failed else Ending.ACCEPTED
                kernel = new.kernel.signal(write.file, failed)
                yield new._replace(kernel=kernel, thread=("clear", ending))
        case "clear", ending:
            yield world._replace(kernel=cleared, thread=("post", ending))
        case "post", ending if not kernel.locked:
            yield world._replace(thread=None, posts=(*world.posts, ending))


def _main_loop(world):
    """Yield each world that the main loop's next step can lead to."""
    device = world.device
    if world.posts:
        post, world = world.posts[0], world._replace(posts=world.posts[1:])
        yield _written(world, post) if post else _catch_up(world, brightness_written=True)
        return  # The main loop handles the thread's messages before anything else.
    writing = device and device.writing
    if device and not writing and (world.kernel.bl_power_signal or not world.kernel.bound):
        yield _catch_up(world)
    if world.scene.requests:
        yield _request(_catch_up(world))
    if world.order_due and device and not writing:
        device = protocol.take_order(device, _wanted(world), insist=world.asked)
        yield _proceed(world._replace(device=device, order_due=False, asked=False))
    elif not device and world.kernel.bound:
        files = Files(world.kernel.brightness, world.kernel.bl_power)
        world = world._replace(
            kernel=world.kernel._replace(brightness_signal=False, bl_power_signal=False),
            device=protocol.first_state(files, on_off=False),
        )
        yield _tell(world, [PowerFound(files.bl_power)])
    elif device and not writing and (due_ms := protocol.deadline_ms(device, world.now_ms)):
        # Advance the clock to the daemon's next timer only between writes, because a write is
        # assumed to take less time than the timer's delay.
        if not world.kernel.locked:
            yield _catch_up(world._replace(now_ms=due_ms, order_due=True))


def _request(world):
    """Return the world after the scene's next request has reached the rules."""
    request, *later = world.scene.requests
    world = world._replace(
        scene=world.scene._replace(requests=tuple(later)),
        rules=advance(world.rules, request, world.now_ms),
        order_due=True,
        asked=True,
    )
    value = frozenset({_wanted(world).value})
    # The daemon may notice another program's earlier write only after this request, and so apply
    # the two in the wrong order. Any final value is then acceptable.
    blind = world.written_outside and world.device and world.device.writing
    ends = _ANY if blind or _is_switching(world) or world.rules.writes.readout else value
    return world._replace(may_end_at=ends, unanswered=world.unanswered | value)


def _is_switching(world):
    """Return whether the other program is in the middle of a write to bl_power."""
    return world.outside and world.outside[1] == "bl_power"


def _proceed(world):
    """Return the world after `protocol.plan` has picked the next write, or found none needed."""
    device = protocol.plan(world.device, world.now_ms)
    if device.writing:
        return world._replace(device=device, thread=("wait",))
    return world._replace(
        device=device, unanswered=world.unanswered if world.asked else frozenset()
    )


def _written(world, ending):
    """Return the world after the main loop has learnt how the daemon's write ended."""
    if not world.kernel.bound:
        return _lose(world)
    world, reading = _read(world)
    device, news = protocol.end_write(world.device, ending, reading, world.now_ms)
    world = _tell(world._replace(device=device), news)
    return _proceed(world) if device.goal else world._replace(order_due=True)


def _catch_up(world, brightness_written=False):
    """Return the world after the main loop has checked the files for other programs' writes."""
    if not world.device or world.device.writing:
        return world
    if not world.kernel.bound:
        return _lose(world)
    world, reading = _read(world, brightness_written)
    device, news = protocol.observe(world.device, reading, world.now_ms)
    return _tell(world._replace(device=device), news)


def _read(world, brightness_written=False):
    """Read both files and clear bl_power's change notification. Return (world, FileReading)."""
    kernel = world.kernel
    files = Files(kernel.brightness, kernel.bl_power)
    reading = FileReading(files, brightness_written, kernel.bl_power_signal)
    # The daemon may read another program's write to bl_power before the kernel reports that write.
    # The daemon then assumes that the kernel has blanked the display. A pending brightness request
    # overrides blanking, so the panel may end at any value.
    if _is_switching(world) and world.unanswered:
        world = world._replace(may_end_at=_ANY)
    return world._replace(kernel=kernel._replace(bl_power_signal=False)), reading


def _tell(world, news):
    """Pass the events in `news` to the rules. Assert that the daemon's writes caused none."""
    rules = world.rules
    for event in news:
        file = {Overwrite: "brightness", PowerWrite: "bl_power"}.get(type(event))
        changes = type(event) is Overwrite and event.value != event.replaced
        by_others = [value for it, value in world.written_outside if it == file]
        assert not file or by_others, "our own write is taken for a request"
        assert not changes or event.value in by_others, "our own write is taken for a request"
        rules = advance(rules, event, world.now_ms)
    return world._replace(rules=rules, order_due=world.order_due or bool(news))


def _lose(world):
    """Return the world after the daemon has found that the device is gone."""
    return world._replace(device=None, order_due=True)


def _hardware(world):
    """Yield the world after the driver is unbound or rebound. Rebinding sets full brightness."""
    kernel = world.kernel
    if kernel.bound and world.scene.unbinds and not kernel.locked and not world.outside:
        known = world.device.files
        unheard = (kernel.brightness, kernel.bl_power) != known or kernel.bl_power_signal
        ends = (
            _ANY
            if world.written_outside and (unheard or world.device.writing)
            else world.may_end_at
        )
        yield _spend(world, "unbinds")._replace(
            kernel=kernel._replace(bound=False), may_end_at=ends
        )
    elif not kernel.bound and not world.device:
        yield world._replace(kernel=Kernel(brightness=300, shown=300))


_PARTIES = (_other_program, _thread, _main_loop, _hardware)
