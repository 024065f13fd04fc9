"""Finds PWM channels in sysfs."""

from pathlib import Path

from wled_daemon._config.settings import PwmName
from wled_daemon._errors import HardwareError, suggest_pin

CLASS = Path("/sys/class/pwm")


def devices() -> dict[str, Path]:
    """Map the name of each PWM device to its sysfs folder, pwmchipN.

    The device's name is stable, whereas the number N can change between boots.
    """
    return {(chip / "device").resolve().name: chip for chip in sorted(CLASS.glob("pwmchip*"))}


def on_offer() -> str:
    """Return a clause that lists this machine's PWM channels, for a message to the user."""
    offers = []
    for name, chip in devices().items():
        last = _channels(chip) - 1
        offers.append(f"{name}:0{f' to {last}' if last else ''} ({chip.name})")
    if not offers:
        return "this machine has no PWM device, so enable its overlay"
    return f"this machine has {', '.join(offers)}"


def find_channel(name: PwmName) -> Path:
    """Return the channel's sysfs folder, which exists only once the channel has been exported."""
    chips = {chip.name: chip for chip in CLASS.glob("pwmchip*")} | devices()
    if name.device not in chips:
        advice = suggest_pin(name.device, chips, on_offer())
        raise HardwareError(f"there is no PWM device {name.device!r}; {advice}")
    chip = chips[name.device]
    channels = _channels(chip)
    if name.channel >= channels:
        raise HardwareError(f"there is no PWM {name}; its channels are 0 to {channels - 1}")
    return chip / f"pwm{name.channel}"


def _channels(chip: Path) -> int:
    return int((chip / "npwm").read_text())
