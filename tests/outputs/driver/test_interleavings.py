"""In every interleaving the last write stands, nothing stale goes out, and ours is no request."""

import pytest

from tests.outputs.driver.interleavings import Scene, explore
from wled_daemon._outputs.driver import protocol
from wled_daemon._outputs.driver.protocol import Ending, Write
from wled_daemon._rules.events import Ask, SetLevel, SetPower
from wled_daemon._rules.state import IdleStage

VALUES = tuple(("brightness", it) for it in (0, 100, 200))
SWITCHES = (("bl_power", 0), ("bl_power", 1))
NAP = (Ask(IdleStage.DARK), Ask(IdleStage.AWAKE))

SCENES = [
    Scene(outside_writes=4, choices=VALUES),
    Scene(outside_writes=3, choices=VALUES + SWITCHES),
    Scene((SetLevel(3),), 2, VALUES + SWITCHES),
    Scene((SetLevel(3),), 2, VALUES[:2], errors=1),
    Scene((SetLevel(3),), 1, VALUES + SWITCHES, errors=2, unbinds=1),
    Scene((SetPower(False), SetPower(True)), 1, VALUES + SWITCHES, errors=1),
    Scene(NAP, 2, VALUES[:2]),
    Scene((*NAP, SetLevel(1)), errors=3, unbinds=1),
]


def test_every_interleaving(capsys):
    counts = [explore(scene) for scene in SCENES]
    with capsys.disabled():
        print(f"\n{sum(counts):,} states of a shared kernel backlight checked")
    assert min(counts) > 100


def test_it_finds_a_belief_that_a_failed_write_leaves_the_file_alone(monkeypatch):
    end_write = protocol.end_write

    def faulty(state, ending, reading, now_ms):
        if ending is Ending.FAILED:
            state = state._replace(writing=None, failed=True, value_due=True, goal=None)
            return protocol.observe(state, reading, now_ms)
        return end_write(state, ending, reading, now_ms)

    monkeypatch.setattr(protocol, "end_write", faulty)
    with pytest.raises(AssertionError, match="our own write is taken for a request"):
        explore(Scene(NAP, errors=1))


def test_it_finds_a_write_that_answers_an_older_one(monkeypatch):
    monkeypatch.setattr(Write, "is_stale", lambda write, files: False)
    with pytest.raises(AssertionError, match="a stale write has gone out"):
        explore(Scene(outside_writes=2, choices=VALUES))
