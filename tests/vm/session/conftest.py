from tests.vm.guest.session_fixtures import *  # noqa: F403
