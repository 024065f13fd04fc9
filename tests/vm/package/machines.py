"""Machines that install the Debian package, as scripts/build-deb builds it on their release."""

from pathlib import Path

from ..lab.host import CHECKOUT, cached, run
from ..lab.machine import Machine
from ..lab.native import run_native

# The second package is the first with a higher version and another default config.
_BUILD = """
. scripts/lib.sh
need_packages lintian
GPIOD_SDIST=$(echo /out/gpiod-*) scripts/build-deb
cp dist/wled-daemon_*.deb /out/first.deb
lintian --fail-on error dist/*.deb >/out/lintian 2>&1 && status=0 || status=$?
echo "exit status $status" >>/out/lintian

dpkg-deb --raw-extract /out/first.deb /next
sed -i '/^Version:/s/$/+next/' /next/DEBIAN/control
echo '# A new comment.' >>/next/usr/share/wled-daemon/config.toml
dpkg-deb --build -Zgzip /next /out/next.deb
"""


def _build(machine: Machine, folder: Path) -> None:
    if machine.suite == "bookworm":
        # On the host, whose pip knows the way to its index.
        fetch = CHECKOUT / "scripts/fetch-gpiod"
        download = cached("gpiod", fetch.read_text(), lambda target: run(fetch, target))
        run("cp", *download.iterdir(), folder)
    run_native(machine.suite, f"bash -e <<'END'{_BUILD}END", folder)


MACHINES = tuple(
    Machine(
        name,
        "package",
        suite,
        init="systemd",
        working_tree=False,
        prepare=_build,
        boots=2,
        limit_s=900,
    )
    for name, suite in (("package-13", "trixie"), ("package-12", "bookworm"))
)
