"""The limits on what the daemon accepts. docs/config.md lists them for users."""

FILE_BYTES = 64 * 1024  # The size of a config file or a chip file.
STATE_BYTES = 2**20  # The size of the saved state.
TOML_DEPTH = 32  # The parts of a dotted key or table name, and the depth of nested brackets.
TOML_WORD = 1000  # The characters in an unquoted key or number.
LIGHTS = 32
CODES = 256  # The entries in a chip's table, and so the pulses in the longest burst.
CHIP_FILES = 64
# The highest plausible current for a chip of unknown rating. The check catches a resistor that was
# given in the wrong unit.
UNRATED_MA = 1_200
FADE_MS = 3_600_000
FLASH_MS = 5_000
IDLE_S = 7 * 86_400
NIGHTS = 16
LUX = 1_000_000
WAITING_CALLS = 4096  # The calls that may wait for one backlight's write.
DRIVER_VALUE = 2**31 - 1  # A kernel backlight's highest value, which is a C int.
