"""Asks and checks what 'wledctl setup' needs to know about a kernel driver's backlight."""

from wled_daemon._cli import prompt
from wled_daemon._cli.setup import dimmest
from wled_daemon._cli.setup.draft import Answers, Draft
from wled_daemon._cli.setup.flags import flag
from wled_daemon._config.kernel_table import KERNEL_KEYS
from wled_daemon._config.settings import BacklightConfig, Config, KernelConfig
from wled_daemon._errors import WledError, one_line
from wled_daemon._linux import backlight_class
from wled_daemon._outputs.driver.finding import find


def chip_only_keys(keys: Answers) -> list[str]:
    """Return those of `keys` that apply only to a chip, and not to a kernel backlight."""
    return [key for key in keys if key not in (*KERNEL_KEYS, *BacklightConfig._fields)]


class KernelDraft(Draft):
    """Collects the settings for an existing device in /sys/class/backlight."""

    write_failure = "the kernel's driver refuses every write; check the display's cable"

    def offer(self) -> bool:
        """Offer this machine's kernel backlights, and return whether the user chose one."""
        if not (self._site.is_local and prompt.possible()):
            return False
        if not (names := backlight_class.foreign_devices()):
            return False
        # Report a bad flag before asking any question.
        self._parsed(self._keys | {"kernel_device": "auto"})
        self._asked = True
        if device := self._choose(names):
            self._keys["kernel_device"] = device
        return bool(device)

    def complete(self) -> Config:
        if (keys := chip_only_keys(self._keys)) and "kernel_device" in self._keys:
            raise WledError(f"{flag(keys[0])} is for a chip, and does not go with --kernel-device")
        if "kernel_device" not in self._keys and (keys or not self.offer()):
            raise WledError("--min-value and --max-value need --kernel-device")
        (kernel,) = self._checked(self._keys).kernel_devices
        if self._asked and "min_value" not in self._keys:
            self._offer_minimum(kernel)
        return self._checked(self._keys)

    def remark(self) -> str:
        if not self._site.is_local:
            return "The kernel device has not been looked at."
        name, (values, *_) = find(self._parsed(self._keys).kernel_devices[0])
        if len(values) == 2:
            return f"{name} is only switched on and off, so dimming does nothing."
        return f"{name} is lit at the values {values[1]} to {values[-1]}."

    def _check_hardware(self, config: Config) -> None:
        find(config.kernel_devices[0])

    def _choose(self, names: list[str]) -> str:
        """Ask which kernel backlight to use, and return its name, or "" if the user wants none.

        If there is only one device and the user accepts it, return "auto".
        """
        if len(names) == 1:
            prompt.tell(one_line(f"Found the kernel backlight {names[0]}."))
            wanted = prompt.confirm("Use it, rather than a chip on a GPIO line?", "yes")
            # Prefer "auto" to the device's name, which can change with a kernel update.
            return "auto" if wanted else ""

        def device(answer: str) -> str:
            if not answer or answer in names:
                return answer
            if answer in numbered:
                return numbered[answer]
            raise WledError(f"answer with a number from 1 to {len(names)}, or a name")

        numbered = {str(number): name for number, name in enumerate(names, start=1)}
        prompt.tell("Found these kernel backlights:")
        for number, name in numbered.items():
            prompt.tell(one_line(f"  {number}  {name}"))
        return device(prompt.ask("Which one (Enter for a chip on a GPIO line)?", device))

    def _offer_minimum(self, kernel: KernelConfig) -> None:
        """Offer the user a visual test for the dimmest readable value, to store as `min_value`."""
        name, (values, *_) = find(kernel)
        old = self._site.old
        service_drives = self._site.service_runs and bool(old and old.kernel_devices)
        if values[-1] > 1 and (value := dimmest.offer(name, values[-1], service_drives)):
            self._keys["min_value"] = str(value)
