from tests.support.leaks import growth_kib


def test_calls_are_freed_once_and_only_once_by_debian_13s_pygobject(drive):
    daemon, _, _ = drive("AAT3104-1", loopback="EN_SET_LOOP")
    assert growth_kib(daemon, 1200) < 1024
    assert daemon.stop() == 0
    assert "CRITICAL" not in daemon.log
