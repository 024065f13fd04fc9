from tests.vm.guest.fixtures import *  # noqa: F403


def pytest_addoption(parser):
    parser.addoption("--writes", type=int, default=400, help="for each test")
