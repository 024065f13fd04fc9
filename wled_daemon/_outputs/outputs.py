"""Makes the right kind of Output from each backlight's settings."""

from collections.abc import Collection, Sequence
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from wled_daemon._config.settings import ChipConfig, Config, KernelConfig, OutputConfig
from wled_daemon._errors import HardwareError
from wled_daemon._loop.loop import Done, WatchingLoop
from wled_daemon._outputs.chip import ChipOutput
from wled_daemon._outputs.output import Output
from wled_daemon._wire import flash_note
from wled_daemon._wire.board import Hardware
from wled_daemon._wire.emitter import Emitter

if TYPE_CHECKING:
    from wled_daemon._outputs.driver.output import DeviceSource
    from wled_daemon._wire.trace import Trace


class Claim(NamedTuple):
    """The result of `Outputs.claim`: the outputs that were opened, and those that are missing."""

    outputs: dict[str, Output]  # The claimed outputs, by their backlights' names.
    # The backlights that could not be opened, by name. Each value is a message that names the
    # missing hardware and gives the error.
    absent: dict[str, str]


class Outputs:
    """Checks and claims the hardware of a config, real or simulated.

    The code for chips and the code for kernel backlights are each imported only if the config needs
    them. Importing gpiod is especially slow.
    """

    def __init__(
        self,
        simulated: bool,
        trace: "Trace | None",
        runtime_dir: Path | None,
        loop: WatchingLoop,
        emitter: Emitter,
    ) -> None:
        self._simulated = simulated
        self._trace = trace
        self._runtime_dir = runtime_dir
        self._loop = loop
        self._emitter = emitter
        self._flashes: dict[ChipConfig, flash_note.LineAddress] = {}
        # For each kernel backlight's name, the object that finds and opens its device.
        self._sources: dict[str, DeviceSource] = {}
        if runtime_dir:
            # Remove the file in which an earlier run of the daemon listed its camera flash pins.
            # The present config may not have those pins.
            flash_note.remove(runtime_dir)

    def check(
        self, config: Config, running: Collection[OutputConfig], staying: Collection[OutputConfig]
    ) -> None:
        """Raise WledError if the config's hardware is missing or busy.

        `running` lists the outputs that the daemon has open, whose hardware does not count as busy.
        Kernel devices in `staying` remain open across the reload, and so are not checked.
        """
        if config.chips:
            self._hardware.check(config, _chips(running))
        for kernel in config.kernel_devices:
            if kernel not in staying:
                self._source(kernel).check(kernel)

    def claim(self, config: Config, running: Collection[OutputConfig], wait: bool) -> Claim:
        """Open each configured output that is not yet open. On WledError, none is opened.

        Opening an output changes no brightness. With `wait`, missing hardware raises no error, and
        is listed in `Claim.absent` instead. A missing kernel device leaves out only its own
        backlight, but one missing chip leaves out all new chips.
        """
        claim = Claim({}, {})
        # `_hardware` imports gpiod. Do that outside the `try` below, because waiting for hardware
        # would not fix a missing package.
        hardware = self._hardware if config.chips else None

        def leave_out(configs: Sequence[OutputConfig], what: str, error: HardwareError) -> None:
            if not wait:
                raise error
            claim.absent.update({it.name: f"{what}: {error}" for it in configs})

        with ExitStack() as on_error:
            for kernel in config.kernel_devices:
                try:
                    if kernel not in running:
                        claim.outputs[kernel.name] = output = self._claim_kernel(kernel)
                        on_error.callback(output.release, lambda: None)
                except HardwareError as error:
                    leave_out([kernel], "a kernel backlight", error)
            new = [chip for chip in config.chips if chip not in running]
            try:
                if hardware and new:
                    hardware.check(config, _chips(running))
                claim.outputs.update(self._claim_chips(new, running))
            except HardwareError as error:
                leave_out(new, "the pins", error)
            on_error.pop_all()
        return claim

    def prepare(self, config: Config, done: Done) -> None:
        """If the config has a chip, give the pulse-sending thread real-time priority."""
        if config.chips:
            self._emitter.configure(config.realtime, done)
        else:
            done()

    def same_hardware(self, old: OutputConfig, new: OutputConfig) -> bool:
        """Return whether two configs drive the same line, PWM channel or kernel device."""
        match old, new:
            case ChipConfig(wiring=first), ChipConfig(wiring=second):
                return (first.line, first.pwm) == (second.line, second.pwm)
            case KernelConfig(), KernelConfig():
                held = self._source(old).held
                return (new.device or self._source(new).held or held) == held
        return False

    @cached_property
    def _hardware(self) -> Hardware:
        if self._simulated:
            from wled_daemon._sim.hardware import SimulatedHardware

            return SimulatedHardware()
        from wled_daemon._wire.hardware import RealHardware

        return RealHardware()

    def _claim_chips(
        self, new: Sequence[ChipConfig], running: Collection[OutputConfig]
    ) -> dict[str, Output]:
        flashes = {chip: place for chip, place in self._flashes.items() if chip in running}
        boards = {}
        with ExitStack() as on_error:
            for chip in new:
                boards[chip] = board = self._hardware.claim(chip)
                on_error.callback(board.release)
                if board.flash and board.flash.place:
                    flashes[chip] = board.flash.place
            if self._runtime_dir and flashes != self._flashes:
                flash_note.write(self._runtime_dir, list(flashes.values()))
            self._flashes = flashes
            on_error.pop_all()
        if self._trace:
            for chip, board in boards.items():
                self._trace.attach(chip, board)
        return {it.name: ChipOutput(it, boards[it], self._loop, self._emitter) for it in new}

    def _claim_kernel(self, config: KernelConfig) -> Output:
        from wled_daemon._outputs.driver.output import KernelOutput

        return KernelOutput(config, self._source(config), self._loop)

    def _source(self, config: KernelConfig) -> "DeviceSource":
        if config.name in self._sources:
            return self._sources[config.name]
        if self._simulated:
            from wled_daemon._outputs.driver.simulated import SimulatedBacklight

            return self._sources.setdefault(config.name, SimulatedBacklight())
        from wled_daemon._outputs.driver.search import Search

        return self._sources.setdefault(config.name, Search(self._runtime_dir))


def _chips(configs: Collection[OutputConfig]) -> list[ChipConfig]:
    return [it for it in configs if isinstance(it, ChipConfig)]
