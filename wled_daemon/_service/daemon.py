"""Starts, reloads, suspends and stops the daemon."""

import gc
import logging
import signal
import sys
from contextlib import suppress
from functools import cached_property
from types import TracebackType
from typing import TYPE_CHECKING

from wled_daemon._config.load import ConfigFiles, check_files, read_files
from wled_daemon._config.settings import Config
from wled_daemon._config.warnings import warnings
from wled_daemon._errors import ConfigError, WledError, WriteFailed
from wled_daemon._lights.backlights import Backlights
from wled_daemon._lights.light import Light
from wled_daemon._lights.store import Store
from wled_daemon._linux.hotplug import on_hotplug
from wled_daemon._linux.mounts import MountWatch
from wled_daemon._loop.main_loop import MainLoop
from wled_daemon._loop.tasks import Task, TaskQueue
from wled_daemon._outputs.outputs import Outputs
from wled_daemon._service import last_run, supervisor
from wled_daemon._service.hardware_wait import HardwareWait
from wled_daemon._service.options import Options
from wled_daemon._sources.sources import Sources
from wled_daemon._wire.emitter import Emitter

if TYPE_CHECKING:
    from wled_daemon._dbus.light_object import LightObject
    from wled_daemon._service.bus_service import BusService
    from wled_daemon._service.reload_socket import ReloadReply

_log = logging.getLogger(__name__)

_NO_LIGHTS = "no backlight is configured; add one with 'wledctl setup'"
_NEEDS_RESTART = "the change of wake_desktop needs a restart: 'sudo systemctl restart wled-daemon'"


class Daemon:
    """Connects the backlights, the event sources (such as keys) and D-Bus, and runs them.

    The daemon also implements the lights' Observer protocol: it passes each change of a light on to
    D-Bus and to the event sources.
    """

    def __init__(self, config: Config, files: ConfigFiles, options: Options) -> None:
        """Claim the hardware. If that fails, raise WledError without having changed any pin."""
        self._config = config
        self._files = files  # The file contents that the running config was parsed from.
        self._options = options
        self._wake_key_requested = config.input.wake_desktop
        self._objects: dict[Light, LightObject] = {}
        self._tasks = TaskQueue()
        self._stopping = False
        self._failure: WledError | None = None

        self._loop = loop = MainLoop()
        # Without --wait, connect to the bus first. If another daemon is running, the connection
        # fails here, before this process has touched the other daemon's files or pins.
        connection = None if options.wait else self._bus.connection
        self._emitter = Emitter(loop.post)
        self._mounts = MountWatch(loop, self._mounted) if options.wait else None
        self._store = Store(options.state_dir, loop)
        self._dimmed = last_run.DimmedLights(options.runtime_dir)
        self._noted: ConfigFiles | None = None
        self._trace = None
        if options.trace_path:
            from wled_daemon._wire.trace import Trace

            self._trace = Trace(options.trace_path, config.chips)
        outputs = Outputs(options.simulate, self._trace, options.runtime_dir, loop, self._emitter)
        self._backlights = Backlights(outputs, self._store, loop, self)
        system_bus = options.bus_kind == "system"
        self._sources = Sources(self._backlights, loop, options.simulate, system_bus)
        self._wait = HardwareWait(loop, self._begin_claim)

        self._claim(config, options.wait)
        if connection:
            # Publish the D-Bus objects before taking the bus name, so that clients find them at
            # once. Calls are held until the lights' first levels have been written.
            self._publish()
            connection.join(lambda: None)

    @cached_property
    def _bus(self) -> "BusService":
        """The D-Bus service, created on first use. With --wait, the panel is lit by then."""
        from wled_daemon._service.bus_service import BusService

        return BusService(self._options.bus_kind, self._options.wait, self._loop, self)

    @property
    def _restart_advice(self) -> str:
        """The advice to restart the service, if a reload could not apply the whole config."""
        return _NEEDS_RESTART if self._config.input.wake_desktop != self._wake_key_requested else ""

    def run(self) -> None:
        """Serve until SIGTERM or SIGINT. Raises WledError if the daemon cannot go on."""
        sys.excepthook = self._crash
        # Switch threads more often than Python's default of every 5 ms. The thread that sends the
        # pulses needs the GIL quickly when it must correct mistimed pulses.
        sys.setswitchinterval(0.0002)
        self._loop.on_signal(signal.SIGHUP, self._begin_reload)
        for number in (signal.SIGTERM, signal.SIGINT):
            self._loop.on_signal(number, self._begin_stop)
        # Run `_start` inside the loop, so that an immediate failure can quit the loop.
        self._loop.post(lambda: self._tasks.add(self._start()))
        self._loop.run()

        self._store.close()
        if self._trace:
            self._trace.close()
        self._bus.export.flush()
        if self._failure:
            raise self._failure

    def will_dim(self, light: Light) -> None:
        self._dimmed.follow(light)

    def prepare(self, light: Light) -> None:
        if served := self._objects.get(light):
            served.prepare_signals()

    def announce(self, light: Light) -> None:
        if served := self._objects.get(light):
            served.announce_changes()
        self._sources.follow(light)
        self._dimmed.follow(light)

    def lost(self, reason: str) -> None:
        self._fail(reason)

    def outdated(self) -> None:
        self._begin_claim()

    def bus_changed(self) -> None:
        self._show_status()
        self._mounted()

    def begin_suspend(self, suspended: bool) -> None:
        self._tasks.add(self._suspend(suspended))

    def inhibit(self, held: bool) -> None:
        self._sources.inhibit(held)

    def _start(self) -> Task:
        _log_warnings(self._config)
        yield from self._drive()
        self._listen()
        # Exempt all existing objects from garbage collection. Most of them come from imports, and
        # scanning them would stall the thread that sends the pulses.
        gc.freeze()
        gc.enable()
        if self._failure:
            return
        if self._options.wait:
            self._bus.connection.join(supervisor.ready)
        else:
            supervisor.ready()

    def _listen(self) -> None:
        """Start handling hotplug events, reload requests and systemd's watchdog.

        This runs after the panel is lit, because the imports that it needs are slow.
        """
        from wled_daemon._service import reload_socket, wake_key_device

        runtime_dir = self._options.runtime_dir
        on_hotplug(self._loop, runtime_dir, self._devices_changed)
        self._devices_changed()
        supervisor.start_watchdog(self._loop, self._emitter)
        try:
            if runtime_dir:
                wake_key_device.request(runtime_dir, self._wake_key_requested)
                reload_socket.listen(runtime_dir, self._loop, self._begin_reload)
        except WledError as error:
            self._fail(str(error))

    def _claim(self, config: Config, wait: bool) -> None:
        self._backlights.claim(config, wait)
        self._config = config
        self._wait.note(self._backlights.absent.values())
        self._sources.configure(config)

    def _switch(self, config: Config, wait: bool) -> Task:
        """Close the backlights that `config` changes or removes, and claim the new backlights.

        D-Bus calls, and writes to the lights' devices in /sys/class/backlight, are held back until
        `_drive` runs.
        """
        self._bus.export.hold()
        self._sources.pause()
        yield from self._backlights.retire(config.backlights)
        self._claim(config, wait)

    def _claim_again(self) -> Task:
        """Try again to claim hardware that was missing, or whose brightness range has changed."""
        running, config = self._backlights.backlights, self._config
        if self._stopping or not (self._wait.cause or any(it.outdated for it in running)):
            return
        if not running:
            # Read the config again, in case it named the wrong GPIO line and has been corrected.
            with suppress(ConfigError):
                edited = check_files(files := read_files(config.path))
                # Ignore a file with no backlight: an editor may be in the middle of saving it.
                if edited.backlights and edited != config:
                    config, self._files = edited, files
                    _log_warnings(config)
        try:
            yield from self._switch(config, wait=True)
        except WledError as error:
            self._failure = error
            self._begin_stop()
            return
        yield from self._drive()

    def _drive(self) -> Task:
        """Write the levels of the newly claimed backlights, and start accepting requests."""
        yield from self._backlights.start(self._config)
        if self._failure:
            return
        if not self._config.backlights:
            _log.warning(_NO_LIGHTS)
        if self._backlights.lights or not self._wait.cause:
            self._note_config()
        self._publish()
        self._bus.logind.watch_inhibitors(bool(self._sources.wakeable))
        self._bus.export.release()
        # Start handling the brightness keys and /sys/class/backlight, unless every light is still
        # waiting for its hardware. During that wait, each device in /sys/class/backlight keeps the
        # last value written to it.
        if self._backlights.lights or not self._wait.cause:
            self._sources.serve(self._config)
        self._show_status()

    def _note_config(self) -> None:
        """Save a copy of the running config.

        If the daemon later cannot run, fail_lit.py uses the copy to light the panel.
        """
        if self._files != self._noted:
            self._noted = self._files
            last_run.note_config(self._options.runtime_dir, self._files)
            self._store.keep_file(last_run.CONFIG_NAME, last_run.files_as_json(self._files))
            self._dimmed.write()

    def _reload(self, verdict: "ReloadReply") -> Task:
        if self._stopping:
            verdict("the daemon is stopping")
            return
        supervisor.reloading()
        refusal = None
        try:
            config = check_files(files := read_files(self._config.path))
            self._backlights.check(config)
            yield from self._switch(config, wait=False)
            self._files = files
        except WledError as error:
            refusal = f"reload refused, the old config stays: {error}"
            try:
                # Go back to the old config, and reclaim the backlights that the failed reload
                # closed.
                yield from self._switch(self._config, self._options.wait)
            except WledError as second_error:
                self._fail(str(second_error))
        if not self._failure:
            yield from self._drive()
        if self._failure:
            verdict(str(self._failure))
            return
        supervisor.ready()
        if refusal:
            _log.error("%s", refusal)
            supervisor.status(refusal)
        else:
            _log.info("reloaded %s", self._config.path)
            _log_warnings(self._config)
            if self._restart_advice:
                _log.warning("%s", self._restart_advice)
        verdict(refusal)

    def _suspend(self, suspended: bool) -> Task:
        if self._stopping:
            return
        if not suspended:
            # A [[night]] period may have begun or ended while the system was suspended.
            self._sources.refresh()
        yield from self._backlights.suspend(suspended)
        if suspended:
            self._bus.logind.allow_suspend()

    def _take_up_saved(self) -> Task:
        self._backlights.take_up_saved()
        # Stop watching for mounts once the state folder exists and D-Bus is up. No further mount is
        # expected then, because D-Bus starts only after the file systems are mounted.
        if self._mounts and self._store.has_folder and not self._bus.connection.trouble:
            self._mounts.close()
            self._mounts = None
        yield []

    def _stop(self) -> Task:
        supervisor.stopping()
        self._sources.stop()
        yield from self._backlights.retire()
        self._bus.export.release(WriteFailed(str(self._failure)) if self._failure else None)
        self._loop.quit()

    def _mounted(self) -> None:
        self._tasks.add(self._take_up_saved())

    def _devices_changed(self) -> None:
        self._wait.hurry()
        self._backlights.refresh()
        self._sources.refresh()

    def _begin_claim(self) -> None:
        self._tasks.add(self._claim_again())

    def _begin_reload(self, verdict: "ReloadReply" = lambda refusal: None) -> None:
        self._tasks.add(self._reload(verdict))

    def _begin_stop(self) -> None:
        if not self._stopping:
            self._stopping = True
            self._tasks.add(self._stop())

    def _fail(self, reason: str) -> None:
        """Shut down cleanly, but with an exit status that makes systemd restart the daemon."""
        self._failure = self._failure or WledError(f"{reason}; exiting")
        # Stop answering D-Bus calls: the levels that the daemon would report may be wrong now.
        self._bus.export.hold()
        self._begin_stop()

    def _crash(
        self, kind: type[BaseException], error: BaseException, traceback: TracebackType | None
    ) -> None:
        """Log an uncaught exception and quit. By default, PyGObject would print it and carry on."""
        _log.critical("internal error", exc_info=(kind, error, traceback))
        self._failure = WledError("exiting after an internal error")
        self._loop.quit()

    def _show_status(self) -> None:
        configs = [backlight.config for backlight in self._backlights.backlights]
        lights = ", ".join(f"{it.name} ({it.output.model})" for it in configs)
        parts = (
            lights and f"{'Simulating' if self._options.simulate else 'Driving'} {lights}",
            self._wait.cause and f"Waiting for {self._wait.cause}",
            "" if self._config.backlights else _NO_LIGHTS,
            self._bus.connection.trouble,
            self._restart_advice,
        )
        supervisor.status("; ".join(filter(None, parts)))

    def _publish(self) -> None:
        first = next(iter(self._config.light_names), "")
        self._objects = self._bus.publish(self._backlights, first, self._sources.watched)


def _log_warnings(config: Config) -> None:
    for warning in warnings(config):
        _log.warning("%s", warning)
