"""The stated limits; docs/config.md lists them for users."""

FILE_BYTES = 64 * 1024
STATE_BYTES = 2**20
TOML_DEPTH = 32  # Parts of a dotted key or a table's name, and brackets within brackets.
TOML_WORD = 1000  # Characters of a key or a number without quotes.
LIGHTS = 32
CODES = 256  # Entries in a chip's table, and so the longest burst.
CHIP_FILES = 64
UNRATED_MA = 1_200  # For a chip of unknown rating. It catches a resistor in the wrong unit.
FADE_MS = 3_600_000
FLASH_MS = 5_000
IDLE_S = 7 * 86_400
NIGHTS = 16
LUX = 1_000_000
WAITING_CALLS = 4096  # For each backlight.
DRIVER_VALUE = 2**31 - 1  # The kernel's int.
