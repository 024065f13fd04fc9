"""Lights the panel when the daemon cannot run: after a bad config, and after a crash.

This module claims each backlight, sets its level as the daemon would, and releases it again. It
uses the last config that the daemon ran with, and needs neither GLib nor D-Bus.
"""

import logging
import time
from collections.abc import Collection, Iterator
from pathlib import Path

from wled_daemon._config.document import read_text
from wled_daemon._config.salvage import still_names
from wled_daemon._config.settings import BacklightConfig, ChipConfig, Config
from wled_daemon._errors import ConfigError, WledError
from wled_daemon._lights.backlights import Backlights
from wled_daemon._lights.light import Light
from wled_daemon._lights.store import Store
from wled_daemon._loop.main_loop import MainLoop
from wled_daemon._loop.tasks import Task, TaskQueue
from wled_daemon._outputs.outputs import Outputs
from wled_daemon._rules.events import Night
from wled_daemon._rules.night import periods_at
from wled_daemon._service import last_run
from wled_daemon._service.options import Options
from wled_daemon._wire import flash_note
from wled_daemon._wire.emitter import Emitter

_log = logging.getLogger(__name__)

# If the config is bad at boot, wait this long for /var, the drivers and udev before giving up on
# lighting the panel.
_BOOT_PATIENCE_S = 20
_RETRY_S = 0.1


def light_despite_bad_config(path: Path, options: Options) -> None:
    """Set each light to its saved level, using the last config that worked.

    `path` is the current config file, which is invalid. A chip is skipped if that file no longer
    names the chip and its pins.

    While the config is invalid, every D-Bus call starts the service again, and each start runs this
    function. Only the first run after boot waits for missing hardware. Later runs leave a lit panel
    alone, because another write could make the panel blink.
    """
    last = last_run.read(options.runtime_dir)
    first_in_boot = not last and last_run.note_failed_start(options.runtime_dir)
    patient = first_in_boot and options.runtime_dir
    deadline_s = time.monotonic() + (_BOOT_PATIENCE_S if patient else 0)
    if not last and options.state_dir:
        for _ in _tries(deadline_s):
            if options.state_dir.is_dir():
                break
        last = last_run.read(options.state_dir)
    if not last:
        _log.info("no light is driven, since no config has run yet")
        return

    named = [it for it in last.config.backlights if _is_still_named(it, last.files.text, path)]
    lighter = _Lighter(last.config, options, "by the settings that it last ran with")
    lighter.light(named, deadline_s, even_if_lit=first_in_boot)


def relight(options: Options) -> None:
    """After the daemon has crashed, restore the lights that it had dimmed or darkened."""
    assert options.runtime_dir
    names = last_run.take_dimmed(options.runtime_dir)
    if names and (last := last_run.read(options.runtime_dir)):
        dimmed = [it for it in last.config.backlights if set(it.light_names) & set(names)]
        lighter = _Lighter(last.config, options, "which the daemon had left dim or dark")
        lighter.turn_on(names)
        lighter.light(dimmed, deadline_s=0, even_if_lit=True)


def _is_still_named(backlight: BacklightConfig, old_text: str, path: Path) -> bool:
    if not isinstance(backlight.output, ChipConfig):
        return True  # A kernel backlight has no pin that could have been rewired.
    try:
        if still_names(read_text(path), old_text, backlight.name):
            return True
    except ConfigError:
        pass  # If the config file cannot be read, assume that it no longer names the chip.
    _log.warning("%s is not driven: %s no longer names its chip and pins", backlight.name, path)
    return False


def _tries(deadline_s: float) -> Iterator[None]:
    """Drive a retry loop: yield at once, and then every _RETRY_S seconds until the deadline."""
    yield
    while time.monotonic() < deadline_s:
        time.sleep(_RETRY_S)
        yield


class _Lighter:
    """Sets backlights to their saved levels, one by one. `remark` is added to each log line."""

    def __init__(self, config: Config, options: Options, remark: str) -> None:
        self._config = config
        self._runtime_dir = options.runtime_dir
        self._remark = remark
        self._loop = loop = MainLoop()
        self._store = Store(options.state_dir, loop)
        self._outputs = Outputs(options.simulate, None, self._runtime_dir, loop, Emitter(loop.post))

    def turn_on(self, names: Collection[str]) -> None:
        """Mark these lights as on in the saved state.

        The daemon saves each change a second late. So after a crash, the state file may still say
        "off" for a light that had just been turned on.
        """
        for name in names:
            self._store.recall(name, warm=False)

    def light(
        self, backlights: list[BacklightConfig], deadline_s: float, even_if_lit: bool
    ) -> None:
        """Light each backlight. Wait until `deadline_s` for any hardware that is missing."""
        # The backlights still to light, each with its last error message. Kernel backlights come
        # last, because a write to a kernel driver can hang.
        waiting = dict.fromkeys(sorted(backlights, key=lambda it: it.output.model == "kernel"), "")
        for _ in _tries(deadline_s):
            for backlight in list(waiting):
                try:
                    self._light(backlight, even_if_lit)
                    del waiting[backlight]
                except WledError as error:
                    waiting[backlight] = str(error)
            if not waiting:
                break
        for backlight, cause in waiting.items():
            _log.error("%s cannot be lit: %s", backlight.name, cause)
        self._store.close()
        if self._runtime_dir:
            flash_note.remove(self._runtime_dir)

    def _light(self, backlight: BacklightConfig, even_if_lit: bool) -> None:
        config = self._config.only(backlight._replace(on_exit="keep"))
        backlights = Backlights(self._outputs, self._store, self._loop, _Unobserved())
        backlights.claim(config, wait=False)
        (claimed,) = backlights.backlights

        def task() -> Task:
            if claimed.output.found_lit and not even_if_lit:
                _log.info("%s is lit, and is left as it is", backlight.name)
                yield [claimed.output.release]
            else:
                for name in config.light_names:
                    if nights := config.nights_of(name):
                        backlights.handle_event(name, Night(periods_at(nights, time.time())[0]))
                yield from backlights.start(config, self._remark)
                yield from backlights.retire()
            self._loop.quit()

        self._loop.post(lambda: TaskQueue().add(task()))
        self._loop.run()


class _Unobserved:
    """An Observer that ignores the lights' changes, because this module does not use D-Bus."""

    def will_dim(self, light: Light) -> None: ...
    def prepare(self, light: Light) -> None: ...
    def announce(self, light: Light) -> None: ...
    def outdated(self) -> None: ...

    def lost(self, reason: str) -> None:
        _log.error("%s", reason)
