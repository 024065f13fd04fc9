"""Which signals of a capture are the chip's. In the daemon's own trace, their names tell."""

from wled_daemon._capture.capture import Capture, Signal
from wled_daemon._capture.names import find_signal
from wled_daemon._cli.decode.target import Target
from wled_daemon._errors import WledError


def find_line(capture: Capture, target: Target, name: str | None) -> Signal:
    """The signal on EN/SET, or on EN/PWM."""
    pwm = target.circuit.chip.pwm
    traced = _traced(capture, target.backlight, "_duty" if pwm else "_en_set")
    line = traced if traced and name is None else find_signal(capture, name, "--signal")
    if line.real and not pwm:
        raise WledError(f"{line.name} is analogue; name a digital signal with --signal")
    return line


def find_sel(capture: Capture, target: Target, line: Signal, name: str | None) -> Signal | None:
    chip = target.circuit.chip
    if target.circuit.sel != "line":
        if name:
            why = f"SEL is wired {target.circuit.sel}" if chip.has_sel else "it has no SEL pin"
            raise WledError(f"this {chip.name} has no sel_line, as {why}; leave out --sel-signal")
        return None
    if not name:
        if line.name.endswith("_en_set"):
            return _traced(capture, line.name.removesuffix("_en_set"), "_sel")
        return _traced(capture, target.backlight, "_sel") if target.backlight else None
    sel = find_signal(capture, name, "--sel-signal")
    if sel.real:
        raise WledError(f"{sel.name} is analogue; name a digital signal with --sel-signal")
    if sel.code == line.code:
        raise WledError(f"{sel.name} is the chip's line; name the signal on SEL with --sel-signal")
    return sel


def _traced(capture: Capture, backlight: str | None, ending: str) -> Signal | None:
    """The only signal that is named as --trace names this pin, of this backlight or of any."""
    found = {
        it.code: it
        for it in capture.signals
        if (it.name == backlight + ending if backlight else it.name.endswith(ending))
        and it.real == (ending == "_duty")
    }
    return next(iter(found.values())) if len(found) == 1 else None
