"""What a capture may hold, so that any file is read in little memory. docs/decode.md lists them."""

SIGNALS = 10_000
VAR_LINES = 100_000  # A simulator declares one signal again in every scope that it reaches.
OPEN_SCOPES = 256
NAME_CHARACTERS = 10_000_000  # Of all names together, each with its scopes.
LINE_CHARACTERS = 1_000_000  # Of a CSV file.
