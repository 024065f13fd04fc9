"""Lists the config keys that 'wledctl setup' takes as flags."""

# Maps each config key to what --help shows for the key's flag: a placeholder for the value (None if
# the flag takes no value), and a description.
FLAGS = {
    "chip": ("CHIP", "as in AAT3104-1; 'wledctl chips' lists them"),
    "line": ("LINE", "the GPIO line on EN/SET: a name such as GPIO17, or CHIP:OFFSET"),
    "loopback": ("LINE", "a second line, joined to the first, on which the kernel counts pulses"),
    "pwm": ("DEVICE:CHANNEL", "AAT3103-4: the PWM channel, in place of --line"),
    "pwm_hz": ("HZ", "AAT3103-4: the PWM frequency"),
    "sel": ("low|high", "AAT1231: whether SEL is wired low or high"),
    "sel_line": ("LINE", "AAT1231: the line on SEL, in place of --sel"),
    "flash_line": ("LINE", "AAT2803: the line on EN_FL"),
    "flash_max_ms": ("MS", "AAT2803: the longest flash"),
    "sub": (None, "AAT3132, AAT2803: make the second group of LEDs a light of its own"),
    "rset_ohms": ("OHMS", "the resistor on RSET, if the chip has one"),
    "ballast_ohms": ("OHMS", "the resistor on FB that senses the current, if the chip has one"),
    "full_scale_ma": ("MA", "KTD253, KTD259: the board's current at the top level"),
    "max_current_ma": ("MA", "the LEDs' rating per channel; no level goes above it"),
    "min_current_ma": ("MA", "leave out the lit levels below this current"),
    "kernel_device": ("NAME|auto", "in place of a chip: a device in /sys/class/backlight"),
    "min_value": ("VALUE", "the kernel device's dimmest lit value; default: 1"),
    "max_value": ("VALUE", "its brightest value; default: its max_brightness"),
    "curve": ("linear|perceptual", "whether 50%% is half the output, or looks half as bright"),
    "default_percent": ("PERCENT", "the level when none is saved"),
    "fade_ms": ("MS", "how long a change by a key or a slider takes"),
    "on_exit": ("keep|off", "what the light does when the daemon stops"),
    "active_low": (None, "an inverting level shifter sits on the line"),
    "reset_first": (None, "shut the chip down before every write"),
}

# The config keys that default to true. Each has the help texts of its flags --KEY and --no-KEY.
NEGATED = {
    "restore": (
        "start every boot at the saved level; the default",
        "start every boot at the default percent",
    ),
    "zero_is_off": (
        "a 0 from a slider or another program turns the light off; the default",
        "such a 0 gives level 1, not off",
    ),
}


def flag(key: str) -> str:
    """Return the flag for a config key, such as --fade-ms for `fade_ms`."""
    return f"--{key.replace('_', '-')}"
