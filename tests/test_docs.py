"""The manual's examples run as written, and its links lead somewhere."""

import re
import subprocess
import sys

import pytest

from tests.support.configs import CHECKOUT, toml, write_config
from tests.support.manual import block, blocks, split_session
from wled_daemon._config.catalog import Catalog
from wled_daemon._config.load import load_config

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]


def examples(pattern):
    found = [
        pytest.param(match, id=page.name)
        for page in PAGES
        for match in re.findall(pattern, page.read_text())
    ]
    assert found, pattern
    return found


@pytest.mark.parametrize("session", examples(block("console")))
def test_a_shell_session_prints_what_it_shows(simulate, bus, session):
    simulate()
    script, shown = split_session(session)
    done = bus.run("sh", "-ec", f'sudo() {{ "$@"; }}\n{script}')
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines() == shown


def test_every_block_of_commands_for_a_newcomer_is_pasted_by_some_test():
    """Those that need a board are in tests/vm/package/."""
    pasted = {
        "README.md": ("Install", "Without hardware"),
        "docs/getting-started.md": ("On a board", "Without a board"),
    }
    for page, headings in pasted.items():
        every = re.findall(block("[a-z]+"), (CHECKOUT / page).read_text())
        assert every == [it for heading in headings for it in blocks(page, heading)]


def test_the_readmes_first_commands():
    (commands,) = blocks("README.md", "Without hardware")
    demo, test = commands.splitlines()
    done = subprocess.run(["bash", "-ec", demo], cwd=CHECKOUT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert re.search(r"^wledctl set 20mA +11 +\d+ +20 +20$", done.stdout, re.MULTILINE)
    assert test.split("#")[0].strip() == "scripts/test"  # Which is running now.


def test_a_simulation_without_a_board_works_as_pasted(bus, tmp_path):
    (commands,) = blocks("docs/getting-started.md", "Without a board")
    for name in (".venv", "config"):
        (tmp_path / name).symlink_to(CHECKOUT / name)
    script = f"trap 'kill $!; wait' EXIT\nPATH=/usr/bin:/bin\n{commands}"
    done = bus.run("bash", "-ec", script, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert re.fullmatch(r"\w+: level \d+ of \d+ .*\n", done.stdout)
    assert "$enddefinitions" in (tmp_path / "run.vcd").read_text()


@pytest.mark.parametrize("example", examples(block("python") + "\n" + block("output")))
def test_a_python_program_prints_what_it_shows(simulate, bus, example):
    simulate()
    done = bus.run(sys.executable, "-c", example[0])
    assert (done.stdout, done.stderr) == (example[1], "")


@pytest.mark.parametrize("text", examples(block("toml")))
def test_a_config_or_a_chip_file_loads(tmp_path, text):
    panel = "" if "[backlight." in text else toml(panel={"chip": "AAT3104-1", "line": 17})
    if text.startswith("format"):
        path = write_config(tmp_path, panel)
        (tmp_path / "chips/example.toml").write_text(text)
        assert Catalog(path).find(re.search('name = "(.*)"', text)[1])
    else:
        assert load_config(write_config(tmp_path, panel + text)).backlights


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for name, _, anchor in (
        it.partition("#") for it in re.findall(r"\]\((.*?)\)", page.read_text())
    ):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", it).lower().replace(" ", "-") for it in headings
            ]
