"""Files within the size limit that would exhaust the TOML parser."""

import tomllib

import pytest

from tests.support.configs import toml, write_config
from wled_daemon._config.load import load_config
from wled_daemon._errors import ConfigError

PANEL = toml(panel={"chip": "AAT3104-1", "line": 17})
PARTS = "a key has more parts than the limit of 32"
NESTED = "brackets are nested deeper than the limit of 32"
LONG = "a key or a number is longer than the limit of 1000 characters"


@pytest.mark.parametrize("file", ["config.toml", "chips/mine.toml"])
@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a." * 32_000 + "a = 1", PARTS),
        ("a." * 32 + "a = 1", PARTS),
        ("\"=\" . '#'\t." * 5000 + "a = 1", PARTS),
        ("[" + "a." * 32_000 + "a]", PARTS),
        ("[[" + "a." * 32_000 + "a]]", PARTS),
        ("a = {" + "a." * 32_000 + "a = 1}", PARTS),
        ('a = {b = """x"""", c = "\\\\", d = \'\\\', ' + "a." * 30_000 + "a = 1}", PARTS),
        ("a = " + "[" * 33 + "]" * 33, NESTED),
        ("a = " + "[']'," * 10_000, NESTED),
        ("a = " + "{a=" * 20_000, NESTED),
        ("a = " + "9" * 60_000, LONG),
        ("a = 0x" + "f" * 999, LONG),
    ],
    ids=lambda value: value[:16],
)
def test_the_parser_never_sees_these(tmp_path, monkeypatch, file, text, words):
    def parse(given, loads=tomllib.loads):
        assert text not in given
        return loads(given)

    monkeypatch.setattr(tomllib, "loads", parse)
    path = write_config(tmp_path, PANEL)
    (tmp_path / file).write_text(f"b = '''\n'''\n{text}\n")
    with pytest.raises(ConfigError, match=f"/{file}: line 3: {words}"):
        load_config(path)


@pytest.mark.parametrize("text", ["a." * 31 + "a = 1.5", "a = " + "[" * 32 + "]" * 32])
def test_a_file_at_the_limits_is_parsed(tmp_path, text):
    with pytest.raises(ConfigError, match=r"a: unknown (key|table)"):
        load_config(write_config(tmp_path, text))


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_comments_text_and_fractions_do_not_count(tmp_path, quote):
    name = "a.[{" * 40 + "x" * 1001
    curve = [[n + 0.5, 50.5] for n in range(40)]
    text = f"# it's {name}\n{PANEL}[ambient]\ncurve = {curve}\nsensor = {quote}{name}{quote}"
    assert load_config(write_config(tmp_path, text)).ambient.sensor == name
