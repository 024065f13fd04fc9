"""Loads the config, and then runs the daemon or prints what --check has found."""

import logging
import os
from argparse import Namespace
from pathlib import Path

from wled_daemon._config.load import load_config
from wled_daemon._config.settings import DEFAULT_PATH, Config
from wled_daemon._errors import ConfigError, WledError
from wled_daemon._service import supervisor
from wled_daemon._service.logs import set_up_logging

_log = logging.getLogger(__name__)


def launch(arguments: Namespace, runtime_dir: Path | None) -> int:
    set_up_logging()
    try:
        config = load_config(arguments.config or DEFAULT_PATH)
        if arguments.check:
            from wled_daemon._service.check import describe

            print("\n".join(describe(config)), flush=True)
        else:
            _run(config, arguments, runtime_dir)
    except WledError as error:
        _log.error("%s", error)
        supervisor.status(str(error))
        return os.EX_CONFIG if isinstance(error, ConfigError) else 1
    return 0


def _run(config: Config, arguments: Namespace, runtime_dir: Path | None) -> None:
    from wled_daemon._service.daemon import Daemon, Options

    options = Options(
        bus_kind=arguments.bus,
        wait=arguments.wait,
        simulate=arguments.simulate,
        state_dir=arguments.state_dir,
        runtime_dir=runtime_dir,
        trace_path=arguments.trace,
    )
    Daemon(config, options).run()
