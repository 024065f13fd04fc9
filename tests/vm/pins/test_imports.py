"""What the real daemon imports on Debian 13, whose PyGObject and logging both ask for asyncio."""

from tests.support.configs import toml
from tests.support.datasheets import case


def test_the_daemon_serves_calls_without_asyncio_or_ssl(wire, start_daemon):
    config = toml(panel=case("AAT3104-1").table()) + "[idle]\n"
    daemon = start_daemon(config, "--wait", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert daemon.light().SetBrightness(3) == 3
    daemon.stop()
    imported = {row.rpartition("|")[2].strip() for row in daemon.log.splitlines()}
    assert {"gi.repository.Gio", "gpiod", "pydbus"} <= imported
    assert not imported & {"asyncio.events", "ssl"}
