"""Loads the config, and then runs the daemon. With --check, it describes the config instead."""

import logging
import os
from argparse import Namespace
from pathlib import Path

from wled_daemon._config.load import check_files, load_config, read_files
from wled_daemon._config.settings import DEFAULT_PATH
from wled_daemon._errors import ConfigError, WledError
from wled_daemon._service import supervisor
from wled_daemon._service.logs import set_up_logging
from wled_daemon._service.options import Options

_log = logging.getLogger(__name__)


def launch(arguments: Namespace, runtime_dir: Path | None) -> int:
    """Do what the command line says, and return the exit status."""
    set_up_logging()
    path = arguments.config or DEFAULT_PATH
    options = Options(
        bus_kind=arguments.bus,
        wait=arguments.wait,
        simulate=arguments.simulate,
        state_dir=arguments.state_dir,
        runtime_dir=runtime_dir,
        trace_path=arguments.trace,
    )
    try:
        if arguments.relight:
            from wled_daemon._service.fail_lit import relight

            relight(options)
        elif arguments.check:
            from wled_daemon._service.check import describe

            print("\n".join(describe(load_config(path))), flush=True)
        else:
            files = read_files(path)
            config = check_files(files)
            from wled_daemon._service.daemon import Daemon

            Daemon(config, files, options).run()
    except WledError as error:
        _log.error("%s", error)
        supervisor.status(str(error))
        if not isinstance(error, ConfigError):
            return 1
        # Light the panel despite the bad config, but only if this process is the systemd service.
        # The service is recognised by its --wait option. A daemon started by hand must not touch
        # the hardware, because the service may be running too.
        if options.wait and not arguments.check:
            from wled_daemon._service.fail_lit import light_despite_bad_config

            light_despite_bad_config(path, options)
        return os.EX_CONFIG
    return 0
