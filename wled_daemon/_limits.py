"""The limits on what the daemon accepts. docs/config.md lists them for users."""

FILE_BYTES = 64 * 1024  # The largest size of a config file or a chip file.
STATE_BYTES = 2**20  # The largest size of the file of saved levels.
# The most parts in a dotted TOML key or table name, and the deepest nesting of brackets.
TOML_DEPTH = 32
TOML_WORD = 1000  # The most characters in an unquoted TOML key or number.
LIGHTS = 32
# The most entries in a chip's table of LED currents. This also limits how many pulses are sent in a
# row to set a level.
CODES = 256
CHIP_FILES = 64
# The highest LED current accepted for a chip whose rated maximum is unknown. A higher current
# suggests that the config gives the chip's resistor value in the wrong unit.
UNRATED_MA = 1_200
FADE_MS = 3_600_000
FLASH_MS = 5_000
IDLE_S = 7 * 86_400
NIGHTS = 16
LUX = 1_000_000
WAITING_CALLS = 4096  # The most D-Bus calls that may wait for one backlight's next write.
DRIVER_VALUE = 2**31 - 1  # A kernel backlight's highest value, which is a C int.
