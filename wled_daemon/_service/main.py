"""The wled-daemon command.

Each option imports only the modules that it needs. This matters for --flash-off, which must quickly
turn off a camera flash that a crashed daemon has left on.
"""

import argparse
import gc
import os
import sys
from pathlib import Path

from wled_daemon import __version__
from wled_daemon._errors import ConfigError, WledError, one_line
from wled_daemon._streams import replace_unencodable

_SERVICES_RUNTIME_DIR = Path("/run/wled-daemon")
_SERVICES_STATE_DIR = Path("/var/lib/wled-daemon")


def main() -> int:
    # Garbage collection during the imports would slow the start. The daemon enables it later.
    gc.disable()
    replace_unencodable()
    arguments = _parser().parse_args()
    runtime_dir = _folder("RUNTIME_DIRECTORY")
    try:
        if arguments.flash_off:
            from wled_daemon._wire.flash_note import lower_all

            lower_all(runtime_dir or _SERVICES_RUNTIME_DIR)
        elif arguments.reload:
            from wled_daemon._service.reload_socket import request

            request(runtime_dir or _SERVICES_RUNTIME_DIR)
        elif arguments.wake_key:
            from wled_daemon._service.wake_key_device import create

            create()
        elif arguments.drives is not None:
            return int(not _drives(arguments, runtime_dir or _SERVICES_RUNTIME_DIR))
        else:
            from wled_daemon._service.launch import launch
            from wled_daemon._service.lazy_asyncio import defer_asyncio

            defer_asyncio()
            if arguments.relight:
                runtime_dir = runtime_dir or _SERVICES_RUNTIME_DIR
                arguments.state_dir = arguments.state_dir or _SERVICES_STATE_DIR
            return launch(arguments, runtime_dir)
    except WledError as error:
        print(f"wled-daemon: {one_line(str(error))}", file=sys.stderr)
        return 1
    except (BrokenPipeError, KeyboardInterrupt):
        return 1
    return 0


def _drives(arguments: argparse.Namespace, runtime_dir: Path) -> bool:
    """Return whether the service drives the /sys/class/backlight device that --drives names.

    If the config file is invalid, the last config that the daemon ran with is used instead.
    """
    from wled_daemon._config.load import load_config
    from wled_daemon._config.settings import DEFAULT_PATH
    from wled_daemon._outputs.driver.search import drives

    path = arguments.config or DEFAULT_PATH
    try:
        config = load_config(path)
    except ConfigError:
        from wled_daemon._service import last_run

        state_dir = arguments.state_dir or _SERVICES_STATE_DIR
        last = last_run.read(runtime_dir) or last_run.read(state_dir)
        if not last or last.config.path != path:
            raise
        config = last.config
    return drives(config, arguments.drives, runtime_dir)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="wled-daemon",
        description="Drive single-wire white-LED chips and kernel backlights, over D-Bus.",
        # Use a fixed width. To find the terminal's width, argparse would import shutil and with it
        # three compression modules, which slows the start.
        formatter_class=lambda prog: argparse.HelpFormatter(prog, width=80),
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("--config", type=Path, metavar="FILE", help="default: /etc/wled-daemon/config.toml")
    add("--bus", choices=("system", "session"), default="system", help="default: %(default)s")
    add(
        "--state-dir",
        type=Path,
        default=_folder("STATE_DIRECTORY"),
        metavar="DIR",
        help="where to save the levels; default: $STATE_DIRECTORY, or else nowhere",
    )
    add("--wait", action="store_true", help="wait for missing hardware or a missing bus")
    add("--simulate", action="store_true", help="drive models instead of hardware")
    add("--trace", type=Path, metavar="FILE.vcd", help="record every edge for PulseView or GTKWave")
    add("--version", action="version", version=f"%(prog)s {__version__}")
    jobs = parser.add_argument_group("instead of running the daemon").add_mutually_exclusive_group()
    for flag, text in {
        "--check": "check the config, and print each light's levels",
        "--reload": "have the service read its config again, and fail if it refuses",
        "--flash-off": "drive the flash lines low after the service has crashed",
        "--relight": "light what the service has left dim or dark in a crash",
        "--wake-key": "create the input device for wake_desktop, as wled-wake-key.service does",
    }.items():
        jobs.add_argument(flag, action="store_true", help=text)
    text = "succeed only if the config is for this device of /sys/class/backlight"
    jobs.add_argument("--drives", metavar="DEVICE", help=text)
    return parser


def _folder(variable: str) -> Path | None:
    first = os.environ.get(variable, "").split(":")[0]
    return Path(first) if first else None
