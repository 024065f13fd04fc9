"""Builds the advice for an unknown command or option. Imported only when there is an error."""

from collections.abc import Collection

from wled_daemon._cli.parser import BadValue
from wled_daemon._cli.values import parse_value
from wled_daemon._config.key_hints import meant_keys
from wled_daemon._errors import suggest

# Each command line that does what users expect of other words.
_MEANT = {
    "wledctl info": ("status", "show", "state"),
    "wledctl list": ("ls", "lights", "devices"),
    "wledctl set 5%-": ("down", "dec", "decrease", "dimmer", "darker", "lower"),
    "wledctl set 5%+": ("up", "inc", "increase", "brighter"),
    "wledctl set 50%": ("brightness", "level"),
    "wledctl setup": ("config", "configure", "init", "install"),
    "wledctl selftest": ("test",),
    "wledctl -s": ("save",),
    "wledctl -r": ("restore",),
    "wledctl --version": ("version",),
    "wled-daemon --check": ("check", "validate"),
    "sudo systemctl reload wled-daemon": ("reload",),
    "sudo systemctl restart wled-daemon": ("restart",),
    "sudo systemctl start wled-daemon": ("start",),
    "sudo systemctl stop wled-daemon": ("stop",),
    "sudo journalctl -u wled-daemon": ("log", "logs"),
}
# Other names that users try for an option.
_OPTION_SYNONYMS = {"--light": "--device", "--yes": "--force"}


def command_advice(word: str, commands: Collection[str]) -> str:
    """Return what to type in place of the unknown command `word`, or "" if that is not clear."""
    if advice := _other_command(word):
        return advice
    try:
        parse_value(word)
    except BadValue:
        return suggest(word, commands, "")
    return f"use 'wledctl set {word}'"


def option_advice(option: str, known: Collection[str]) -> str:
    """Return what to type in place of an unknown option, or "" if that is not clear."""
    if not option.startswith("--"):
        return ""
    option = _OPTION_SYNONYMS.get(option, option)
    keys = {it[2:].replace("-", "_"): it for it in known if it.startswith("--")}
    word = option[2:].replace("-", "_").casefold()
    meant = meant_keys(word, keys) or [it for it in keys if len(word) > 2 and it.startswith(word)]
    if meant:
        return f"did you mean {' or '.join(repr(keys[it]) for it in meant)}?"
    return _other_command(word) if word in ("check", "reload", "status") else ""


def _other_command(word: str) -> str:
    return next((f"use '{line}'" for line, words in _MEANT.items() if word.casefold() in words), "")
