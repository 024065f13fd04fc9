"""The running backlights, and how a config becomes them. A light's state outlives a reload."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from wled_daemon._chips.ladder import Ladder
from wled_daemon._config.settings import BacklightConfig, Config
from wled_daemon._lights.backlight import Backlight
from wled_daemon._lights.light import Light, Observer
from wled_daemon._lights.store import Store
from wled_daemon._linux.loop import Done
from wled_daemon._linux.main_loop import MainLoop
from wled_daemon._linux.tasks import Task
from wled_daemon._rules.advance import advance
from wled_daemon._rules.events import Configure, Event, Recall
from wled_daemon._rules.state import Settings, State
from wled_daemon._wire import flash_note
from wled_daemon._wire.board import Board, Hardware
from wled_daemon._wire.emitter import Emitter
from wled_daemon._wire.pin import Pin

if TYPE_CHECKING:
    from wled_daemon._wire.trace import Trace

_log = logging.getLogger(__name__)


class Backlights:
    def __init__(
        self,
        hardware: Hardware,
        store: Store,
        trace: "Trace | None",
        runtime_dir: Path | None,
        loop: MainLoop,
        emitter: Emitter,
        observer: Observer,
    ) -> None:
        self.backlights: list[Backlight] = []
        self.lights: dict[str, Light] = {}  # During a reload, closed ones too.
        self._hardware = hardware
        self._store = store
        self._trace = trace
        self._runtime_dir = runtime_dir
        self._loop = loop
        self._emitter = emitter
        self._observer = observer
        self._unstarted: list[Backlight] = []
        self._watches: dict[Backlight, list[Callable[[], None]]] = {}
        self._latest: dict[str, Backlight] = {}  # By name, closed ones too.
        self._noted: list[flash_note.Place] = []
        self._suspended = False

    def tell(self, name: str, event: Event) -> None:
        if light := self.lights.get(name):  # A reload may have just removed it.
            light.tell(event)

    def check(self, config: Config) -> None:
        self._hardware.check(config, [it.config.output for it in self.backlights])

    def retire(self, staying: tuple[BacklightConfig, ...] = ()) -> Task:
        """Close every backlight that `staying` does not hold unchanged."""
        leaving = [backlight for backlight in self.backlights if backlight.config not in staying]
        self.backlights = [backlight for backlight in self.backlights if backlight not in leaving]
        yield [partial(self._close, backlight, staying) for backlight in leaving]

    def claim(self, config: Config) -> None:
        """Take the pins of all new backlights, or of none. No pin moves."""
        running = {backlight.config: backlight for backlight in self.backlights}
        boards: dict[BacklightConfig, Board] = {}
        try:
            for new in config.backlights:
                if new not in running:
                    boards[new] = self._hardware.claim(new.output)
            self._note_flashes([*boards.values(), *(it.board for it in self.backlights)])
        except BaseException:
            for board in boards.values():
                board.release()
            raise
        self._unstarted += [self._build(config, new, board) for new, board in boards.items()]
        running |= {backlight.config: backlight for backlight in self._unstarted}
        self.backlights = [running[backlight] for backlight in config.backlights]
        self.lights = {light.name: light for it in self.backlights for light in it.lights}
        for backlight in self.backlights:
            for light in backlight.lights:
                light.tell(Configure(_settings(config, backlight.config, light.name, light.ladder)))

    def start(self) -> Task:
        """Drive what has just been claimed."""
        starting, self._unstarted = self._unstarted, []
        yield [partial(self._start, backlight) for backlight in starting]
        for backlight in starting:
            if backlight.lost:
                continue
            chip = backlight.config.output.model
            for light in backlight.lights:
                _log.info(
                    "%s: %s at level %d of %d",
                    light.name,
                    chip,
                    light.level,
                    light.ladder.top,
                    extra={"WLED_LIGHT": light.name, "WLED_CHIP": chip, "WLED_LEVEL": light.level},
                )

    def suspend(self, suspended: bool) -> Task:
        self._suspended = suspended
        yield [partial(backlight.suspend, suspended) for backlight in self.backlights]

    def take_up_saved(self) -> None:
        """After a mount: go to the saved levels that it has brought."""
        if not self._store.read_if_mounted():
            return
        for backlight in self.backlights:
            for light in backlight.lights:
                warm = light.state.chosen is not None  # Else it is lit, and is to stay so.
                light.tell(Recall(self._store.recall(light.name, warm, backlight.config.restore)))

    def _note_flashes(self, boards: list[Board]) -> None:
        places = [it.flash.place for it in boards if it.flash and it.flash.place]
        if self._runtime_dir and places != self._noted:
            flash_note.write(self._runtime_dir, places)
            self._noted = places

    def _build(self, whole: Config, config: BacklightConfig, board: Board) -> Backlight:
        if self._trace:
            self._trace.attach(config.output, board)
        earlier = self._latest.get(config.name)

        def first_state(name: str, ladder: Ladder) -> State:
            settings, now_ms = _settings(whole, config, name, ladder), self._loop.now_ms()
            if name in self.lights:
                return advance(self.lights[name].state, Configure(settings), now_ms)
            warm = board.control.found_driven or earlier is not None
            state = State(settings, active_ms=now_ms, suspended=self._suspended)
            return advance(state, Recall(self._store.recall(name, warm, config.restore)), now_ms)

        backlight = Backlight(
            config, board, first_state, self._loop, self._emitter, self._store, self._observer
        )
        self._latest[config.name] = backlight
        if earlier:
            backlight.succeed(earlier)
        gone = partial(self._observer.lost, f"{config.name}: its GPIO chip has gone away")
        self._watches[backlight] = [
            self._loop.on_hangup(pin.fd, gone)
            for pin in board.outputs()
            if isinstance(pin, Pin) and pin.fd >= 0
        ]
        if board.loopback and backlight.noise:
            end_watch = self._loop.on_readable(board.loopback.alarm_fd, backlight.noise.alarm)
            self._watches[backlight].append(end_watch)
        return backlight

    def _start(self, backlight: Backlight, done: Done) -> None:
        switched = self._store.switch_mode(backlight.config.name, backlight.mode)
        backlight.start(done, reset=switched)

    def _close(
        self, backlight: Backlight, successors: tuple[BacklightConfig, ...], done: Done
    ) -> None:
        for end_watch in self._watches.pop(backlight):
            end_watch()
        old = backlight.config.output
        handed_over = any(
            (new.output.wiring.line, new.output.wiring.pwm) == (old.wiring.line, old.wiring.pwm)
            for new in successors
        )
        backlight.close(done, handed_over)


def _settings(config: Config, backlight: BacklightConfig, name: str, ladder: Ladder) -> Settings:
    return Settings(
        name,
        ladder,
        backlight.default_percent,
        backlight.fade_ms,
        backlight.on_exit,
        backlight.zero_is_off,
        idle=config.idle_of(name),
        has_nights=bool(config.nights_of(name)),
        ambient=config.ambient_of(name),
    )
