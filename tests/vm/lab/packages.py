"""The Debian packages, as scripts/build-deb builds them on a release. Machines share one build."""

import threading
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import get_args

from .host import CHECKOUT, cached, run
from .native import run_native
from .roots import Suite

_BUILD = """
GPIOD_SDIST=$(echo /out/gpiod-*) scripts/build-deb
cp dist/*.deb /out
"""
_LOCKS = {suite: threading.Lock() for suite in get_args(Suite)}


def copy_packages(suite: Suite, folder: Path) -> None:
    with _LOCKS[suite]:
        built = Path(_build(suite).name)
    run("cp", *built.glob("*.deb"), folder)


@cache
def _build(suite: Suite) -> TemporaryDirectory[str]:
    """The folder lasts until the lab exits."""
    folder = TemporaryDirectory(prefix="wled-lab-")
    if suite == "bookworm":
        # On the host, whose pip knows the way to its index.
        fetch = CHECKOUT / "scripts/fetch-gpiod"
        download = cached("gpiod", fetch.read_text(), lambda target: run(fetch, target))
        run("cp", *download.iterdir(), folder.name)
    run_native(suite, _BUILD, Path(folder.name))
    return folder
