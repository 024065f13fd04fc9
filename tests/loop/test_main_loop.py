"""The main loop, before GLib is imported and after."""

import os
import threading

import pytest

from tests.support.processes import resident_kib
from wled_daemon._loop.main_loop import MainLoop


@pytest.fixture(scope="module", params=["poll", "GLib"])
def loop(request):
    loop = MainLoop()
    if request.param == "GLib":
        loop.use_glib()
    return loop


def test_watches_and_timers_outlast_the_change_to_glib():
    loop, seen = MainLoop(), []
    reading, writing = os.pipe()

    def read():
        seen.append(os.read(reading, 1))
        if len(seen) == 1:
            loop.call_later(5, lambda: os.write(writing, b"2"))
            loop.use_glib()
        else:
            end()
            loop.on_hangup(reading, loop.quit)
            os.close(writing)

    end = loop.on_readable(reading, read)
    os.write(writing, b"1")
    loop.run()
    os.close(reading)
    assert seen == [b"1", b"2"]


def test_a_timer_is_never_early_and_can_cancel_another_that_is_due(loop):
    start_ms, fired = loop.now_ms(), []
    loop.call_later(20, loop.quit)
    loop.call_later(0, lambda: cancel())
    cancel = loop.call_later(0, lambda: fired.append("cancelled"))
    loop.call_later(5, lambda: fired.append(loop.now_ms() - start_ms >= 5))
    loop.run()
    assert fired == [True]


def test_posts_from_a_thread_run_in_order(loop):
    seen = []

    def post_all():
        for n in range(1000):
            loop.post(lambda n=n: seen.append(n))
        loop.post(loop.quit)

    threading.Thread(target=post_all).start()
    loop.run()
    assert seen == list(range(1000))


def test_timers_and_posts_leave_no_memory_behind(loop):
    """A leak of 100 bytes for each would come to 4 MB."""
    left = 0

    def turn():
        nonlocal left
        left -= 1
        loop.call_later(0, lambda: loop.post(turn if left else loop.quit))

    sizes_kib = []
    for left in (1000, 20_000):  # noqa: B007
        turn()
        loop.run()
        sizes_kib.append(resident_kib(os.getpid()))
    assert sizes_kib[1] - sizes_kib[0] < 512
