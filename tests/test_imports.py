"""What the commands must not import, since on a small board that is most of their time."""

import sys

import pytest

from tests.support.configs import CHECKOUT, toml

SLOW = {"argparse", "collections", "enum", "functools", "gi", "pathlib", "re", "typing"}


@pytest.mark.parametrize("line", ["set 5%+ --fade 1ms", "get", "on", "off", "dim", "sleep", "wake"])
def test_a_key_waits_for_no_slow_module(simulate, bus, line):
    simulate()
    # Without site, since an editable install has imports of its own.
    bus.env["PYTHONPATH"] = str(CHECKOUT)
    python = (sys.executable, "-S", "-X", "importtime")
    done = bus.run(*python, CHECKOUT / "bin/wledctl", *line.split(), check=True)
    imported = {row.rpartition("|")[2].strip() for row in done.stderr.splitlines()}
    assert "ctypes" in imported and not imported & SLOW


def test_the_first_write_comes_before_pygobject(start_daemon):
    config = toml(panel={"chip": "AAT3104-1", "line": 17})
    daemon = start_daemon(config, "--simulate", "--wait", env={"PYTHONPROFILEIMPORTTIME": "1"})
    before, after = daemon.log.split("panel: AAT3104-1 at level 8")
    assert (" gi\n" in before, " gi\n" in after) == (False, True)


def test_the_placeholder_for_asyncio_gives_way_to_the_real_module(bus):
    """tests/vm/pins/test_imports.py shows that the daemon never needs the real one."""
    code = """
import sys
from wled_daemon._service.lazy_asyncio import defer_asyncio
defer_asyncio()
import asyncio
print(asyncio._get_running_loop(), "asyncio.events" in sys.modules)
print(asyncio.run(asyncio.sleep(0, "slept")))
"""
    assert bus.run(sys.executable, "-c", code).stdout == "None False\nslept\n"
