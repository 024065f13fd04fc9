from tests.vm.guest.desk_fixtures import *  # noqa: F403
