"""The running backlights, and how a config becomes them."""

import logging
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from wled_daemon._config.settings import BacklightConfig, Config
from wled_daemon._lights.backlight import Backlight
from wled_daemon._lights.light import Light
from wled_daemon._lights.store import Store
from wled_daemon._linux.loop import Done
from wled_daemon._linux.main_loop import MainLoop
from wled_daemon._linux.tasks import Task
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
        on_lost: Callable[[str], None],
    ) -> None:
        self.backlights: list[Backlight] = []
        self._hardware = hardware
        self._store = store
        self._trace = trace
        self._runtime_dir = runtime_dir
        self._loop = loop
        self._emitter = emitter
        self._on_lost = on_lost
        self._unstarted: list[Backlight] = []
        self._watches: dict[Backlight, list[Callable[[], None]]] = {}
        self._latest: dict[str, Backlight] = {}  # By name, closed ones too.
        self._noted: list[flash_note.Place] = []
        self._asleep = False

    @property
    def lights(self) -> list[Light]:
        return [light for backlight in self.backlights for light in backlight.lights]

    def check(self, config: Config) -> None:
        self._hardware.check(config, [backlight.config for backlight in self.backlights])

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
                    boards[new] = self._hardware.claim(new)
            self._note_flashes([*boards.values(), *(it.board for it in self.backlights)])
        except BaseException:
            for board in boards.values():
                board.release()
            raise
        self._unstarted += [self._build(new, board) for new, board in boards.items()]
        running |= {backlight.config: backlight for backlight in self._unstarted}
        self.backlights = [running[backlight] for backlight in config.backlights]

    def start(self) -> Task:
        """Drive what has just been claimed."""
        starting, self._unstarted = self._unstarted, []
        yield [partial(self._start, backlight) for backlight in starting]
        for backlight in starting:
            if backlight.lost:
                continue
            chip = backlight.config.circuit.chip.name
            for light in backlight.lights:
                self._store.update(light.name, light.choice)
                _log.info(
                    "%s: %s at level %d of %d",
                    *(light.name, chip, light.level, light.ladder.top),
                    extra={"WLED_LIGHT": light.name, "WLED_CHIP": chip, "WLED_LEVEL": light.level},
                )

    def sleep(self, asleep: bool) -> Task:
        self._asleep = asleep
        yield [backlight.suspend if asleep else backlight.resume for backlight in self.backlights]

    def take_up_saved(self) -> None:
        """After a mount: go to the saved levels that it has brought."""
        names = self._store.read_if_mounted()
        for backlight in self.backlights:
            saved = self._store.choices(warm=False, restore=backlight.config.restore)
            for light in backlight.lights:
                if light.name in names and light.name in saved:
                    light.adapt(light.ladder.at_current(saved[light.name].current_ma))

    def _note_flashes(self, boards: list[Board]) -> None:
        places = [it.flash.place for it in boards if it.flash and it.flash.place]
        if self._runtime_dir and places != self._noted:
            flash_note.write(self._runtime_dir, places)
            self._noted = places

    def _build(self, config: BacklightConfig, board: Board) -> Backlight:
        if self._trace:
            self._trace.attach(config, board)
        earlier = self._latest.get(config.name)
        warm = board.control.found_driven or earlier is not None
        saved = self._store.choices(warm, config.restore)
        backlight = Backlight(config, board, saved, self._loop, self._emitter)
        self._latest[config.name] = backlight
        if earlier:
            backlight.succeed(earlier)
        backlight.on_lost = self._on_lost
        for light in backlight.lights:
            light.on_choice = partial(self._store.remember, light.name)
        gone = partial(self._on_lost, f"{config.name}: its GPIO chip has gone away")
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
        if self._asleep:
            backlight.suspend(done)
        else:
            backlight.start(done, reset=switched)

    def _close(
        self, backlight: Backlight, successors: tuple[BacklightConfig, ...], done: Done
    ) -> None:
        for end_watch in self._watches.pop(backlight):
            end_watch()
        old = backlight.config
        handed_over = any(
            (new.wiring.line, new.wiring.pwm) == (old.wiring.line, old.wiring.pwm)
            for new in successors
        )
        backlight.close(done, dark=old.on_exit == "off" and not handed_over)
