"""Builds, starts and closes the backlights of a config."""

import logging
from functools import partial

from wled_daemon._chips.ladder import Ladder
from wled_daemon._config.settings import BacklightConfig, Config, OutputConfig
from wled_daemon._lights.backlight import Backlight
from wled_daemon._lights.light import Light, Observer
from wled_daemon._lights.store import Store
from wled_daemon._loop.loop import Done, Loop
from wled_daemon._loop.tasks import Task
from wled_daemon._outputs.output import Output
from wled_daemon._outputs.outputs import Outputs
from wled_daemon._rules.advance import advance
from wled_daemon._rules.events import Configure, Event, Recall
from wled_daemon._rules.state import Settings, State

_log = logging.getLogger(__name__)


class Backlights:
    """Holds all running backlights. A reload keeps the state of each light that is not renamed."""

    def __init__(self, outputs: Outputs, store: Store, loop: Loop, observer: Observer) -> None:
        self.backlights: list[Backlight] = []
        # The lights by name. During a reload, this dict still includes the lights just closed.
        self.lights: dict[str, Light] = {}
        # For each light whose hardware is missing, a message that says what is missing and why.
        self.absent: dict[str, str] = {}
        self._outputs = outputs
        self._store = store
        self._loop = loop
        self._observer = observer
        self._unstarted: list[Backlight] = []
        # The most recent output of each backlight, keyed by the backlight's name. An output stays
        # in this dict after it has been released.
        self._latest: dict[str, Output] = {}
        self._suspended = False

    def handle_event(self, name: str, event: Event) -> None:
        if light := self.lights.get(name):  # A reload may have just removed the light.
            light.handle_event(event)

    def check(self, config: Config) -> None:
        staying = [it.config.output for it in self.backlights if it.config in config.backlights]
        self._outputs.check(config, self._running(), staying)

    def retire(self, staying: tuple[BacklightConfig, ...] = ()) -> Task:
        """Close the backlights whose config is not in `staying`, and all outdated backlights.

        A backlight is outdated when the brightness range of its hardware has changed.
        """
        leaving = [it for it in self.backlights if it.outdated or it.config not in staying]
        self.backlights = [backlight for backlight in self.backlights if backlight not in leaving]
        yield [partial(self._close, backlight, staying) for backlight in leaving]

    def claim(self, config: Config, wait: bool) -> None:
        """Claim the hardware of the config's new backlights, and give every light its settings.

        If some hardware is missing and `wait` is false, this raises WledError and claims nothing.
        If `wait` is true, the available hardware is claimed, and the lights whose hardware is
        missing are listed in `absent`.
        """
        outputs, absent = self._outputs.claim(config, self._running(), wait)
        new = [it for it in config.backlights if it.name in outputs]
        self._unstarted += [self._build(config, it, outputs[it.name]) for it in new]
        running = {it.config: it for it in (*self.backlights, *self._unstarted)}
        self.backlights = [running[it] for it in config.backlights if it.name not in absent]
        self.lights = {light.name: light for it in self.backlights for light in it.lights}
        waiting = [it for it in config.backlights if it.name in absent]
        self.absent = {name: absent[it.name] for it in waiting for name in it.light_names}
        for backlight in self.backlights:
            for light in backlight.lights:
                light.handle_event(
                    Configure(_settings(config, backlight.config, light.name, light.ladder))
                )

    def start(self, config: Config, remark: str = "") -> Task:
        """Write the initial levels of each newly claimed backlight.

        Each light's level is then logged, with `remark` added to the log line.
        """
        if self.backlights:
            yield [partial(self._outputs.prepare, config)]
        starting, self._unstarted = self._unstarted, []
        yield [partial(self._start, backlight) for backlight in starting]
        for backlight in starting:
            if backlight.lost:
                continue
            chip = backlight.config.output.model
            for light in backlight.lights:
                _log.info(
                    "%s: %s at level %d of %d%s",
                    light.name,
                    chip,
                    light.level,
                    light.ladder.top,
                    remark and f", {remark}",
                    extra={"WLED_LIGHT": light.name, "WLED_CHIP": chip, "WLED_LEVEL": light.level},
                )

    def refresh(self) -> None:
        """Make each output check its hardware again. Call when a device was added or removed."""
        for backlight in self.backlights:
            backlight.output.refresh()

    def suspend(self, suspended: bool) -> Task:
        self._suspended = suspended
        yield [partial(backlight.suspend, suspended) for backlight in self.backlights]

    def take_up_saved(self) -> None:
        """If the state file's folder has just been mounted, restore the lights' saved levels."""
        if not self._store.read_if_mounted():
            return
        for backlight in self.backlights:
            for light in backlight.lights:
                # A light whose level nobody has chosen yet is lit at its default level, and must
                # not go dark now. For such a light, warm=False turns a saved "off" into "on".
                warm = light.state.chosen is not None
                light.handle_event(
                    self._recall(light.name, warm, backlight.config, backlight.output)
                )

    def _recall(self, name: str, warm: bool, config: BacklightConfig, output: Output) -> Recall:
        least_value = output.least_at_boot if self._store.is_from_earlier_boot(name) else 0
        return Recall(self._store.recall(name, warm, config.restore), least_value)

    def _running(self) -> list[OutputConfig]:
        return [backlight.config.output for backlight in self.backlights]

    def _build(self, whole: Config, config: BacklightConfig, output: Output) -> Backlight:
        if earlier := self._latest.get(config.name):
            output.inherit_from(earlier)
        self._latest[config.name] = output

        def first_state(name: str, ladder: Ladder) -> State:
            settings, now_ms = _settings(whole, config, name, ladder), self._loop.now_ms()
            if name in self.lights:
                state = advance(self.lights[name].state, Configure(settings), now_ms)
            else:
                recall = self._recall(name, output.warm or earlier is not None, config, output)
                state = State(settings, active_ms=now_ms, suspended=self._suspended)
                state = advance(state, recall, now_ms)
            if state.chosen:
                self._store.convert(name, state.memory)
            return state

        return Backlight(config, output, first_state, self._loop, self._store, self._observer)

    def _start(self, backlight: Backlight, done: Done) -> None:
        switched = self._store.switch_mode(backlight.config.name, backlight.output.mode)
        backlight.start(done, reset=switched)

    def _close(
        self, backlight: Backlight, successors: tuple[BacklightConfig, ...], done: Done
    ) -> None:
        old = backlight.config.output
        backlight.close(done, any(self._outputs.same_hardware(old, it.output) for it in successors))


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
