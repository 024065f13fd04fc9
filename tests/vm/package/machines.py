"""Each machine installs the .deb that scripts/build-deb builds on the machine's Debian release."""

from pathlib import Path

from ..lab.machine import Machine
from ..lab.native import run_native
from ..lab.packages import copy_packages

# This script runs lintian, and leaves two packages for the upgrade tests. first.deb is the real
# package. next.deb is a copy with a higher version and a changed default config.
_PREPARE = """
. scripts/lib.sh
need_packages lintian
lintian --fail-on error /out/*.deb >/out/lintian 2>&1 && status=0 || status=$?
echo "exit status $status" >>/out/lintian
mv /out/wled-daemon_*.deb /out/first.deb

dpkg-deb --raw-extract /out/first.deb /next
sed -i '/^Version:/s/$/+next/' /next/DEBIAN/control
echo '# A new comment.' >>/next/usr/share/wled-daemon/config.toml
dpkg-deb --build -Zgzip /next /out/next.deb
"""


def _prepare(machine: Machine, folder: Path) -> None:
    copy_packages(machine.suite, folder)
    run_native(machine.suite, f"bash -e <<'END'{_PREPARE}END", folder)


MACHINES = tuple(
    Machine(
        name,
        "package",
        suite=suite,
        init="systemd",
        working_tree=False,
        prepare=_prepare,
        boots=("", ""),
        limit_s=900,
        by_default=suite == "trixie",
    )
    for name, suite in (("package-13", "trixie"), ("package-12", "bookworm"))
)
