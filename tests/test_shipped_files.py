"""The man pages, completions and packaging keep up with the commands."""

import os
import re
import shlex
import subprocess
import tomllib
from functools import cache
from pathlib import Path

import pytest

from wled_daemon import __version__
from wled_daemon._cli.main import COMMANDS
from wled_daemon._config.backlight_table import BACKLIGHT_KEYS
from wled_daemon._config.load import load_config
from wled_daemon._config.settings import AmbientConfig, IdleConfig, KeysConfig, RealtimeConfig

CHECKOUT = Path(__file__).parents[1]
COMPLETION = CHECKOUT / "config/completion"

BASH = """
. /usr/share/bash-completion/bash_completion
COMP_LINE=$2 COMP_POINT=${#2}
read -ra COMP_WORDS <<<"${2//=/ = }"
[[ $2 == *' ' ]] && COMP_WORDS+=('')
COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
. "$1/${COMP_WORDS[0]}"
read -r _ _ function _ < <(complete -p "${COMP_WORDS[0]}")
$function "${COMP_WORDS[0]}"
printf '%s\\n' "${COMPREPLY[@]}"
"""
# zsh completes only in its line editor, so a second one runs on a terminal. There ^T puts every
# match on the line, and Enter saves the line instead of running it.
ZSH = """
zmodload zsh/zpty
zpty shell zsh -f -i
zpty -w shell "fpath=(${(q)1} \\$fpath); autoload compinit; compinit -u -D; bindkey -e
zle -C all complete-word _generic; bindkey '^T' all
zstyle ':completion:all:*' completer _all_matches _complete
zstyle ':completion:all:*' insert true
save() { print -r -- \\$BUFFER >${(q)3}; exit }; zle -N accept-line save; print READY\\$?"
zpty -r shell output '*READY0*'
zpty -w shell "$2"$'\\C-t'
while zpty -r shell output; do :; done
"""


@pytest.fixture(params=["bash", "zsh"])
def complete(request, tmp_path):
    """Returns what the shell offers at the end of a command line."""

    def offers(line):
        saved = tmp_path / "line"
        shell = (
            ["bash", "--norc", "-c", BASH] if request.param == "bash" else ["zsh", "-f", "-c", ZSH]
        )
        result = subprocess.run(
            [*shell, "test", COMPLETION, line, saved],
            env=os.environ | {"TERM": "dumb"},
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert result.stderr == ""
        if request.param == "bash":
            return set(result.stdout.split())
        typed = line[: line.rindex(" ")]
        return {word.rstrip("=") for word in shlex.split(saved.read_text().removeprefix(typed))}

    return offers


@cache
def flags(*command):
    """As --help lists them."""
    text = subprocess.check_output([*command, "--help"], text=True)
    spellings = re.findall(r"^  (-.*?)(?:  |$)", text, re.MULTILINE)
    return {re.split(r"[ \[]", each)[0] for line in spellings for each in line.split(", ")}


def page(name):
    return (CHECKOUT / "docs/man" / name).read_text().replace("\\-", "-")


def flags_defined(roff):
    return set(re.findall(r'(?:^\.B[IR]? |, " )(--?[a-z][a-z-]*)', roff, re.MULTILINE))


@pytest.mark.parametrize("path", sorted(CHECKOUT.glob("docs/man/*")), ids=lambda path: path.name)
def test_a_man_page_is_well_formed(path):
    subprocess.run(["mandoc", "-T", "lint", "-W", "warning", path], check=True)


def test_the_daemons_man_page_has_its_flags():
    assert flags_defined(page("wled-daemon.8")) == flags("wled-daemon")


def test_wledctls_man_page_has_each_command_with_its_flags():
    general, *sections = page("wledctl.1").split("\n.SS ")
    assert flags_defined(general) == flags("wledctl")
    own = {command: flags("wledctl", command) - flags("wledctl") for command in COMMANDS}
    own["setup"] |= {"--min-value", "-r", "--restore"}  # They have another meaning there.
    assert {section.split()[0]: flags_defined(section) for section in sections} == own


def test_the_configs_man_page_has_every_key():
    tags = re.findall(r"^\.TP\n\.BR? (.*)", page("wled-daemon.toml.5"), re.MULTILINE)
    keys = {*BACKLIGHT_KEYS, *RealtimeConfig._fields, *KeysConfig._fields}
    keys |= {*IdleConfig._fields, *AmbientConfig._fields, "from", "to", "days", "max_percent"}
    assert set(re.findall(r"\w+", " ".join(tags))) == keys


def test_completion_offers_every_command(complete):
    assert complete("wledctl ") == complete("wledctl -d panel --json ") == set(COMMANDS)


@pytest.mark.parametrize(
    "command", ["wled-daemon", "wledctl", *(f"wledctl {name}" for name in COMMANDS)]
)
def test_completion_offers_every_flag(complete, command):
    assert complete(f"{command} -") == flags(*command.split())


def test_completion_offers_chips_and_choices(complete):
    assert complete("wledctl setup --chip AAT3104") == {"AAT3104-1", "AAT3104-2"}
    assert complete("wledctl chips AAT3104") == {"AAT3104-1", "AAT3104-2"}
    assert complete("wledctl setup --curve ") == {"linear", "perceptual"}
    assert complete("wledctl setup --kernel-device au") == {"auto"}
    assert complete("wledctl set --fade 1s m") == {"min", "max"}
    assert complete("wled-daemon --bus s") == {"system", "session"}


def test_completion_offers_the_daemons_lights(complete, simulate, bus, monkeypatch):
    simulate(chip="AAT3132", sub=True)
    monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", bus.address)
    assert complete("wledctl --bus session -d ") == {"panel", "panel_sub"}


def test_the_shipped_config_is_all_comments_and_its_example_loads(tmp_path):
    text = (CHECKOUT / "config/config.toml").read_text()
    assert tomllib.loads(text) == {}
    (tmp_path / "config.toml").write_text(re.sub(r"(?m)^#(?=\S)", "", text))
    assert len(load_config(tmp_path / "config.toml").backlights) == 1


def test_the_package_has_the_programs_version():
    changelog = (CHECKOUT / "debian/changelog").read_text()
    assert changelog.startswith(f"wled-daemon ({__version__})")
