"""'wledctl setup': defines the flags, asks questions, writes the config, starts the service."""

import os
import shlex
from pathlib import Path

from wled_daemon._cli import output, prompt, unit
from wled_daemon._cli.client import Client, Properties
from wled_daemon._cli.parser import Arguments, Parser
from wled_daemon._cli.setup import config_file, merge, shipped
from wled_daemon._cli.setup.chip_draft import ChipDraft
from wled_daemon._cli.setup.draft import Answers, Draft, Site
from wled_daemon._cli.setup.flags import FLAGS, NEGATED, flag
from wled_daemon._cli.setup.kernel_draft import KernelDraft, chip_only_keys
from wled_daemon._config.kernel_table import KERNEL_KEYS
from wled_daemon._config.load import load_config
from wled_daemon._config.settings import DEFAULT_PATH, Config
from wled_daemon._config.warnings import warnings
from wled_daemon._errors import ConfigError, WledError, one_line


def setup_flags(parser: Parser) -> None:
    add = parser.add_argument
    for key, (value, text) in FLAGS.items():
        if value:
            add(flag(key), dest=_dest(key), metavar=value, help=text)
        else:
            add(flag(key), dest=_dest(key), action="store_const", const=True, help=text)
    for key, (yes, no) in NEGATED.items():
        # This takes -r and --restore away from the general option that changes the running light.
        names = ("-r", flag(key)) if key == "restore" else (flag(key),)
        add(*names, dest=_dest(key), action="store_const", const=True, help=yes)
        add(flag(f"no_{key}"), dest=_dest(key), action="store_const", const=False, help=no)
    add("--name", default="panel", help="the light's name; default: %(default)s")
    add("--config", metavar="FILE", help="write this file instead, and leave the service alone")
    add("--force", action="store_true", help="replace the light without asking; keeps a backup")
    add("--no-check", dest="check", action="store_false", help="the hardware is on another machine")


def _dest(key: str) -> str:
    """Return the name under which to store the parsed flag for the config key `key`.

    Without the prefix, the keys `min_value` and `restore` would clash with wledctl's general
    options of those names.
    """
    return f"key_{key}"


def setup(arguments: Arguments) -> None:
    """Write one backlight into the config. For the system's config, also start the service."""
    path, name = Path(arguments.config or DEFAULT_PATH), arguments.name
    if arguments.light not in ("default", name):
        fix = "-d has no effect, --name has. A device of /sys/class/backlight takes --kernel-device"
        prompt.tell(one_line(f"Warning: the light is named {name}; {fix}."))
    for_system = unit.reads(path)
    if for_system and os.geteuid():
        raise WledError(f"only root may write {path} and start the service; run this with sudo")
    service = unit.find() if for_system else None
    occupied = config_file.has_settings(path)
    site = Site(
        path=path,
        old=_load(path),
        is_local=arguments.check,
        service_runs=bool(service and service.active),
    )

    given = {key: getattr(arguments, _dest(key)) for key in (*FLAGS, *NEGATED)}
    if given["min_value"] is None and arguments.min_value is not None:  # The short form, -n12.
        given["min_value"] = str(arguments.min_value)
    draft = _draft(site, name, {key: it for key, it in given.items() if it is not None})
    draft.complete()
    new = (merge.merged if path.exists() else merge.fresh)(path, name, draft.table())
    for warning in warnings(new.config):
        prompt.tell(one_line(f"Warning: {draft.in_flags(warning)}."))
    backup = None
    if new.config == site.old:
        shipped.remove_first_steps(path)
        _say(arguments, f"{path} has these settings already.")
    else:
        if occupied:
            _confirm_replacing(site, new, arguments.force)
        if backup := config_file.write(path, new.data, back_up=occupied):
            prompt.tell(one_line(f"The old config is kept as {backup}."))
        if new.replaced:
            prompt.tell(one_line(new.replaced))
        _say(arguments, f"Wrote {path}.")
    _say(arguments, draft.remark())

    lights = []
    if service:
        lights = _start(arguments, new.config, draft)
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


def _draft(site: Site, name: str, keys: Answers) -> Draft:
    """Return the object that collects the settings: for a chip, or for a kernel backlight.

    The flags in `keys` decide which. If they suit both kinds, the user is first offered this
    machine's kernel backlights.
    """
    if chip_only_keys(keys) and keys.keys() & KERNEL_KEYS == {"min_value"}:
        # A chip has no `min_value` setting, but this is not an error: --min-value is also the long
        # form of -n, which every wledctl command accepts.
        prompt.tell("Warning: --min-value does nothing for a chip; use --min-current-ma.")
        keys = {key: it for key, it in keys.items() if key != "min_value"}
    kernel = KernelDraft(site, name, keys)
    if keys.keys() & KERNEL_KEYS or (not chip_only_keys(keys) and kernel.offer()):
        return kernel
    return ChipDraft(site, name, keys)


def _confirm_replacing(site: Site, new: merge.Merge, force: bool) -> None:
    """Warn of the settings that will be lost, and raise WledError unless the user agrees.

    If `force` is true, the user is not asked.
    """
    lights = ", ".join(site.old.light_names) if site.old else ""
    holds = f"{site.path} has settings already{f' (for {lights})' if lights else ''}"
    if not force and not prompt.possible():
        losses = "".join(f". Note that {loss}" for loss in new.losses)
        raise WledError(f"{holds}; add --force to {new.change}, with a backup{losses}")
    for loss in new.losses:
        prompt.tell(one_line(f"Warning: {loss}."))
    if force and new.dropped:
        prompt.tell(one_line(f"Warning: the light no longer has {', '.join(new.dropped)}."))
    question = f"{holds}. {new.change[0].upper()}{new.change[1:]}, with a backup?"
    if not force and not prompt.confirm(one_line(question)):
        raise WledError(f"{site.path} is left as it was")


def _start(arguments: Arguments, config: Config, draft: Draft) -> list[Properties]:
    """Enable and restart the service, print the state of its lights, and return them."""
    unit.enable_and_restart()
    client = Client("system", arguments.name, may_start=False)
    lights, ours = client.lights(), client.properties()
    _say(arguments, f"{unit.NAME} is running, and starts at boot.")
    if ours["Verification"] == "failed":
        raise WledError(draft.write_failure)
    for light in lights:
        _say(arguments, output.summary(light))
    is_default = arguments.name == config.light_names[0]
    # Suggest sudo, since the user may be outside the group 'video', or have only just joined it.
    wledctl = "sudo wledctl" if is_default else f"sudo wledctl -d {arguments.name}"
    if ours["Powered"]:
        can_dim = ours["MaxBrightness"] > 1
        trial = f"{wledctl} set 30%" if can_dim else f"{wledctl} off; sleep 2; {wledctl} on"
        advice = f"Try '{trial}'. If the panel is dark, run 'sudo wledctl doctor'."
    else:
        advice = f"It was turned off earlier; '{wledctl} on' lights it."
    _say(arguments, advice)
    return lights


def _say(arguments: Arguments, text: str) -> None:
    if not arguments.quiet and not arguments.json:
        print(one_line(text), flush=True)
