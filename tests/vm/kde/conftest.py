from tests.vm.session.conftest import *  # noqa: F403
