"""wledctl setup: from a chip on a pin to a lit panel."""

import os
import shlex
from functools import partial
from pathlib import Path

from wled_daemon._cli import output, pins, prompt, unit
from wled_daemon._cli.client import Client, Properties
from wled_daemon._cli.parser import Arguments, Parser
from wled_daemon._cli.setup import config_file
from wled_daemon._cli.setup.draft import BASES, Draft
from wled_daemon._cli.setup.flags import FLAGS, flag
from wled_daemon._config.load import load_config
from wled_daemon._config.settings import DEFAULT_PATH, Config
from wled_daemon._errors import ConfigError, HardwareError, WledError, one_line


def setup_flags(parser: Parser) -> None:
    add = parser.add_argument
    for key, (value, text) in FLAGS.items():
        if value:
            add(flag(key), metavar=value, help=text)
        else:
            add(flag(key), action="store_const", const=True, help=text)
    add("--no-restore", action="store_true", help="start every boot at the default percent")
    add("--name", default="panel", help="the light's name; default: %(default)s")
    add("--config", metavar="FILE", help="write this file instead, and leave the service alone")
    add("--force", action="store_true", help="replace existing settings, keeping a backup")
    add("--no-check", dest="check", action="store_false", help="the pins are on another machine")


def setup(arguments: Arguments) -> None:
    path = Path(arguments.config or DEFAULT_PATH)
    for_system = unit.reads(path)
    if for_system and os.geteuid():
        raise WledError(f"only root may write {path} and start the service; run this with sudo")
    service = unit.find() if for_system else None
    occupied = config_file.has_settings(path)
    old = _load(path)

    keys = {key: value for key in FLAGS if (value := getattr(arguments, key)) is not None}
    if arguments.no_restore:
        keys["restore"] = False
    check_pins = partial(_check_pins, old, bool(service and service.active))
    draft = Draft(path, arguments.name, keys, check_pins if arguments.check else None)
    new = draft.complete()
    cautions = list(pins.cautions(new)) if arguments.check else []
    for caution in cautions:
        prompt.tell(one_line(f"Warning: {caution}."))
    if cautions and draft.asked and not prompt.confirm("Use these pins anyway?"):
        raise WledError(f"{path} is left as it was")
    backup = None
    if new == old:
        _say(arguments, f"{path} has these settings already.")
    else:
        if occupied and not arguments.force:
            _confirm_replacing(path, old)
        if backup := config_file.write(path, draft.text(), back_up=occupied):
            prompt.tell(one_line(f"The old config is kept as {backup}."))
        _say(arguments, f"Wrote {path}.")
    chip = new.chips[0].circuit.chip
    source = f" Source: {chip.source}." if chip.source else ""
    _say(arguments, f"The {chip.name}'s figures are {BASES[chip.basis]}.{source}")

    lights = []
    if service:
        lights = _start(arguments)
    elif for_system:
        _say(arguments, f"systemd has no {unit.NAME} here. Start the daemon with: wled-daemon")
    else:
        _say(arguments, f"Start the daemon with: wled-daemon --config {shlex.quote(str(path))}")
    if arguments.json:
        done = {"config": str(path), "backup": backup and str(backup), "started": bool(service)}
        output.print_json({**done, "lights": [output.as_record(light) for light in lights]})


def _load(path: Path) -> Config | None:
    try:
        return load_config(path)
    except ConfigError:
        return None


def _check_pins(old: Config | None, service_runs: bool, new: Config) -> None:
    # The service may still be running a config older than the file.
    replaced = pins.identities(old) if old else set()
    try:
        pins.check(new, lambda line: service_runs or line in replaced)
    except HardwareError as error:
        raise HardwareError(str(error).replace("use --simulate", "use --no-check")) from None


def _confirm_replacing(path: Path, old: Config | None) -> None:
    lights = ", ".join(old.light_names) if old else ""
    holds = f"{path} has settings already{f' (for {lights})' if lights else ''}"
    if not prompt.possible():
        raise WledError(f"{holds}; add --force to replace it, which keeps a backup")
    if not prompt.confirm(one_line(f"{holds}. Replace them all, and keep a backup?")):
        raise WledError(f"{path} is left as it was")


def _start(arguments: Arguments) -> list[Properties]:
    unit.enable_and_restart()
    lights = Client("system", may_start=False).lights()
    _say(arguments, f"{unit.NAME} is running, and starts at boot.")
    if any(light["Verification"] == "failed" for light in lights):
        raise WledError("no write gets through to the chip; 'wledctl selftest' shows the timing")
    for light in lights:
        _say(arguments, output.summary(light))
    if lights[0]["Powered"]:
        _say(arguments, "Try 'wledctl set 30%'. If the panel is dark, run 'sudo wledctl doctor'.")
    else:
        _say(arguments, "It was turned off earlier; 'wledctl on' lights it.")
    return lights


def _say(arguments: Arguments, text: str) -> None:
    if not arguments.quiet and not arguments.json:
        print(one_line(text), flush=True)
