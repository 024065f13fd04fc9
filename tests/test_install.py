"""pip installs outside the checkout, with every dependency from the index."""

import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

from tests.support.configs import CHECKOUT, toml


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a commit, without what git ignores."""
    folder = tmp_path_factory.mktemp("repository")
    listing = run(
        "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=CHECKOUT
    )
    for name in filter(None, listing.split("\0")):
        if (CHECKOUT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(CHECKOUT / name, folder / name)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@localhost")
    for command in (("init",), ("add", "."), ("commit", "--no-gpg-sign", "-m", "test")):
        run(*git, *command, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    folder = tmp_path_factory.mktemp("venv")
    run(sys.executable, "-m", "venv", folder)
    return folder


@pytest.fixture(scope="module")
def built(repository, tmp_path_factory):
    """The folder with the source archive, and with the wheel that is built from that."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, repository)
    return folder


def test_the_source_archive_has_every_file_of_the_project(repository, built):
    (archive,) = built.glob("*.tar.gz")
    with tarfile.open(archive) as tar:
        packed = {name.partition("/")[2] for name in tar.getnames()}
    assert set(run("git", "ls-files", cwd=repository).splitlines()) - packed == {".gitignore"}


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_daemon_runs(source, repository, built, venv, tmp_path, bus, start_daemon):
    requirement = f"git+file://{repository}"
    if source == "wheel":
        (requirement,) = built.glob("*.whl")
    run(venv / "bin/pip", "uninstall", "--yes", "wled-daemon")
    run(venv / "bin/pip", "install", requirement)

    config = toml(panel={"chip": "AAT3104-1", "line": 17})
    daemon = start_daemon(config, "--simulate", env={"PATH": f"{venv}/bin"})
    done = bus.run(venv / "bin/wledctl", "--bus", "session", "-m", "set", "20mA", cwd=tmp_path)
    assert done.stdout == "panel,backlight,11,67%,16\n"
    assert daemon.light()["DecodedCurrent"] == 20
    assert str(venv) in Path(f"/proc/{daemon.process.pid}/cmdline").read_text()
