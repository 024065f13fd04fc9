"""The fake kernel keeps the contract. tests/vm/display/test_contract.py checks the real one."""

import pytest

from tests.support.backlight_contract import BacklightContract
from tests.support.fake_backlight import FakeRig


@pytest.fixture
def rig():
    return FakeRig()


class TestTheFake(BacklightContract):
    pass
