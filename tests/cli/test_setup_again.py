"""wledctl setup on a config that has settings: what is replaced, and what is kept."""

import os
import re
import tomllib

import pytest

from tests.cli.test_setup import PANEL, assert_refused, command, setup
from tests.support.configs import CHECKOUT, toml
from tests.support.terminal import Terminal
from wled_daemon._cli.setup.merge import merged
from wled_daemon._config.load import load_config

KEYS = {"chip": "AAT3104-1", "line": "GPIO17"}
NEW = toml(panel=KEYS)
OLD = toml(panel={"chip": "AAT3132", "line": "GPIO5"})
KEYBOARD = toml(keyboard={"chip": "AAT3132", "line": "GPIO6"})
NIGHT = '[[night]]\nfrom = "22:00"  # Bedtime\nto = "23:00"\nmax_percent = 20\n'
REST = f"""
# Für den Flur
[idle]
dim_after_s = 60   # a minute
ignore = [
  "[backlight.panel]",  # ] is no end
  '''
[backlight.panel]''',
  \"""\\
light = "old" # \\\"\"\"\"\"\",
]

{NIGHT}
[ambient]
{NIGHT}# The end"""


@pytest.fixture
def path(tmp_path):
    return tmp_path / "config.toml"


@pytest.fixture
def merge(path):
    def run(text, keys=KEYS):
        path.write_text(text)
        return merged(path, "panel", keys)

    return run


@pytest.mark.parametrize(
    ("encoding", "newline"),
    [
        ("utf-8", "\n"),
        ("utf-8-sig", "\r\n"),
        ("utf-16", "\r\n"),
        ("utf-16-be", "\n"),
        ("cp437", "\n"),
    ],
)
def test_all_but_the_light_stays_byte_for_byte(path, encoding, newline):
    def saved(light):
        return f"# Mine\n{NIGHT}{light}{REST}\n".replace("\n", newline).encode(encoding)

    path.write_bytes(saved(OLD))
    assert setup(path, *PANEL, "--force").returncode == 0
    assert path.read_bytes() == saved(NEW)
    assert path.with_name("config.toml.bak-1").read_bytes() == saved(OLD)
    assert "has these settings already" in setup(path, *PANEL).stdout


def test_a_comment_stays_unless_its_value_changes(merge):
    old = '[ backlight . "panel" ] # Hall\nchip = "AAT3104-1" # U3\n# Note\nline\xa0= 5 # Pin 29'
    new = '[backlight.panel] # Hall\nchip = "AAT3104-1" # U3\n# Note\nline = "GPIO17"\n'
    assert merge(old).data.decode() == new
    assert merge(old.replace("= 5", "= 17")).data.decode() == new[:-1] + " # Pin 29\n"


def test_a_file_of_comments_keeps_them_and_needs_no_question(path):
    path.write_text("# My notes\n#[idle]\n")
    assert setup(path, *PANEL).returncode == 0
    assert path.read_text() == f"# My notes\n#[idle]\n\n{NEW}"


def test_force_names_the_keys_that_it_drops(path):
    path.write_text(NEW + "max_current_ma = 20\n")
    assert "no longer has max_current_ma" in setup(path, *PANEL, "--force").stderr


def test_the_last_words_name_the_other_variant_and_the_top_current(path):
    printed = setup(path, "--chip", "AAT1231", "--sel", "low", "--line", "17", "--no-check").stdout
    assert "If yours is the AAT1231-1 (counts down, marked TU)" in printed
    assert re.search(r"top level is 13\.\d+ mA", printed)


@pytest.mark.parametrize(
    "lights",
    [
        'backlight.panel.chip = "AAT3132"\nbacklight.b = B # Kept\nbacklight.panel.line = 5',
        'backlight = {panel.chip = "AAT3132", panel.line = 5, b = B} # Kept',
        'backlight.panel = {chip = "AAT3132", line = 5}\nbacklight.b = B # Kept',
        '[backlight]\npanel = {chip = "AAT3132", line = 5}\nb = B # Kept',
        '[backlight]\npanel.chip = "AAT3132"\npanel.line = 5\nb = B # Kept',
    ],
)
def test_dotted_keys_and_inline_tables(merge, lights):
    other = '{chip = "AAT3132", line = "a,}=#"}'
    text = merge(f"idle.dim_after_s = 60\n{lights.replace('B', other)}\n").data.decode()
    written = tomllib.loads(text)
    assert list(written["backlight"].items()) == [
        ("panel", KEYS),
        ("b", {"chip": "AAT3132", "line": "a,}=#"}),
    ]
    assert written["idle"] == {"dim_after_s": 60} and "# Kept" in text


def test_tables_that_name_the_light_follow_it_to_its_new_name(merge):
    rest = (
        'keys = {{light = "{0}_sub"}}\nambient.sensor = "old"\n'
        '[idle]\n"light" = "{0}" # Not "old"\n'
        "ignore = ['light = \"old\"']\n" + NIGHT + 'light = "{0}"\n'
    )
    keys = {"chip": "AAT3132", "line": "GPIO17", "sub": True}
    result = merge(rest.format("old") + toml(old=keys), keys)
    assert result.data.decode() == rest.format("panel") + toml(panel=keys)
    assert result.change.startswith("replace [backlight.old] with [backlight.panel] and keep")


@pytest.mark.parametrize(
    ("old", "lights", "change"),
    [
        (KEYBOARD + OLD, ["keyboard", "panel"], "replace [backlight.panel] and keep [backlight.k"),
        (KEYBOARD + toml(lcd=KEYS), ["keyboard", "panel"], "replace [backlight.lcd] with"),
        (KEYBOARD + OLD.replace("panel", "lcd"), ["keyboard", "lcd", "panel"], "add [backlight.p"),
        (toml(panel={"kernel_device": "auto"}), ["panel"], "replace [backlight.panel] (dropping"),
        ("[[backlight.panel]]\n[idle]", ["panel"], "replace [backlight.panel] and keep [idle]"),
        ("[idle]", ["panel"], "add [backlight.panel] and keep [idle]"),
    ],
)
def test_which_light_is_replaced(merge, old, lights, change):
    result = merge(old)
    assert (result.config.light_names, result.losses) == (lights, ())
    assert result.change.startswith(change)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ('[idle]\nwake_line = 17\nignore = [\n"a",\n]\n', "GPIO17 is already used by"),
        ('[keys]\nlight = "panel_sub"\n', "there is no light 'panel_sub'"),
        ("[ambient]\nsenser = 1\n", "did you mean 'sensor'?"),
        (toml(b=KEYS), "GPIO17 is already used by"),
    ],
)
def test_a_table_that_would_stop_the_daemon_becomes_a_comment(merge, table, cause):
    result = merge(OLD + table + NIGHT)
    commented = "".join(f"#{line}" for line in table.splitlines(keepends=True))
    assert result.data.decode() == NEW + commented + NIGHT
    (loss,) = result.losses
    assert loss.startswith(f"{table.split()[0]} becomes a comment") and cause in loss
    assert result.change.endswith("keep [night]")


@pytest.mark.parametrize(
    ("old", "cause"),
    [
        ("not TOML", "not valid TOML"),
        ("backlight = 5", "must be a table"),
        ("[idle]\n#" + "x" * 65_500, "beyond the limit of 64 KiB"),
    ],
    ids=["syntax", "shape", "size"],
)
def test_a_file_that_cannot_be_kept_is_replaced_with_a_warning(path, old, cause):
    path.write_text(old)
    assert_refused(setup(path, *PANEL), "add --force to replace them all", cause)
    warning = setup(path, *PANEL, "--force").stderr.splitlines()[0]
    assert "nothing in the old config can be kept" in warning and cause in warning
    assert load_config(path).light_names == ["panel"]
    assert path.with_name("config.toml.bak-1").read_text() == old


def test_the_question_says_what_is_replaced_and_what_is_kept(path):
    path.write_text(OLD + "fade_ms = 200\n" + KEYBOARD + REST)
    with Terminal(*command(path, *PANEL)) as terminal:
        terminal.answer(
            "Replace [backlight.panel] (dropping its fade_ms) and keep [backlight.keyboard],"
            " [idle], [night], [ambient], with a backup?",
            "y",
        )
        assert terminal.finish() == 0
    assert path.read_text() == NEW + KEYBOARD + REST + "\n"


TYPO = NIGHT.replace("max_percent", "max_percnt")


@pytest.mark.parametrize("bad", [{2}, {1}, {1, 3}])
def test_of_several_nights_only_those_with_a_typo_become_comments(merge, bad):
    def nights(typo):
        return "".join(typo if n in bad else NIGHT for n in (1, 2, 3))

    result = merge(OLD + nights(TYPO))
    assert result.data.decode() == NEW + nights(re.sub("(?m)^(?=.)", "#", TYPO))
    assert len(result.config.night) == 3 - len(bad)
    assert [it.partition(": unknown key")[0] for it in result.losses] == [
        f"[[night]] number {n} becomes a comment: night[{n}].max_percnt" for n in sorted(bad)
    ]


@pytest.mark.parametrize("form", ["[BAD, GOOD]", "[GOOD, BAD] # Note", "[\nGOOD, # a\nBAD,\n]"])
def test_the_same_goes_for_nights_in_an_inline_list(merge, form):
    good = '{days = ["sun"], max_percent = 20}'
    result = merge(f"night = {form}\n{OLD}".replace("GOOD", good).replace("BAD", "{dais = 1}"))
    assert [it.max_percent for it in result.config.night] == [20]
    assert len(result.losses) == 1 and "dais" in result.data.decode()


def test_a_list_of_lights_follows_the_new_name_too(merge):
    idle = '[idle]\nlight = [ # "old"\n"keyboard", "{}"]\nignore = ["old"]\n'
    result = merge(KEYBOARD + toml(old=KEYS) + idle.format("old"))
    assert result.data.decode() == KEYBOARD + NEW + idle.format("panel")


def test_force_says_which_light_it_has_replaced_and_renamed(path):
    path.write_text(OLD)
    said = setup(path, *PANEL, "--force", "-q").stderr.splitlines()[-1]
    assert said == "Replaced the light panel (chip AAT3132, line GPIO5)."
    said = setup(path, "--kernel-device", "auto", "--name", "lcd", "--force").stderr
    assert "Replaced the light panel (chip AAT3104-1, line GPIO17). It is now named lcd" in said


@pytest.mark.parametrize("mode", [0o640, 0o664, 0o444])
def test_the_file_keeps_its_mode_and_its_owner(path, mode):
    path.write_text(OLD)
    path.chmod(mode)
    owner = (os.geteuid(), os.getegid()) if os.geteuid() else (1234, 44)
    os.chown(path, *owner)
    assert setup(path, *PANEL, "--force").returncode == 0
    status = path.stat()
    assert (path.read_text(), status.st_mode & 0o7777) == (NEW, mode)
    assert (status.st_uid, status.st_gid) == owner


@pytest.mark.parametrize("light", ["", toml(panel={"kernel_device": "auto"})], ids=["new", "again"])
def test_the_shipped_config_loses_what_is_no_longer_true_and_its_comments_still_load(path, light):
    path.write_text((CHECKOUT / "config/config.toml").read_text() + light)
    assert setup(path, "--kernel-device", "auto").returncode == 0
    text = path.read_text()
    assert "drives no pin" not in text and "AAT3104" not in text
    path.write_text(re.sub(r"(?m)^#(?=\S)", "", text))
    config = load_config(path)
    assert (config.light_names, config.idle.off_after_s) == (["panel"], 300)
