"""wledctl doctor: runs every check, and prints each finding with its fix. Nothing is changed."""

from collections.abc import Callable
from pathlib import Path

from wled_daemon._cli import output
from wled_daemon._cli.doctor import (
    automatic_checks,
    desktop_checks,
    hardware_checks,
    kernel_checks,
    service_checks,
)
from wled_daemon._cli.doctor.findings import Facts, Finding, Skipped, problem
from wled_daemon._cli.parser import Arguments, Parser
from wled_daemon._cli.style import paint
from wled_daemon._config.settings import DEFAULT_PATH
from wled_daemon._errors import WledError, one_line

# The checks by name, in the order of the report. A fault that can cause other faults is checked
# first. The names appear in the JSON output, so they must not change.
CHECKS: dict[str, Callable[[Facts], Finding]] = {
    "config": service_checks.config,
    "gpiod": hardware_checks.gpiod,
    "line": hardware_checks.line,
    "wiring": hardware_checks.wiring,
    "device": kernel_checks.device,
    "permissions": hardware_checks.permissions,
    "video group": service_checks.video_group,
    "real time": hardware_checks.real_time,
    "bus policy": service_checks.bus_policy,
    "jumper": hardware_checks.jumper,
    "service": service_checks.service,
    "boot level": kernel_checks.boot_level,
    "slider": desktop_checks.slider,
    "keys": desktop_checks.keys,
    "dimmers": desktop_checks.dimmers,
    "idle": automatic_checks.idle,
    "input": automatic_checks.input_roles,
    "wake key": automatic_checks.wake_key,
    "night": automatic_checks.night,
    "ambient": automatic_checks.ambient,
}

_COLOURS = {"ok": "green", "skipped": "dim", "warning": "yellow", "problem": "red"}


def doctor_flags(parser: Parser) -> None:
    what = "the config of a daemon that is not the service"
    parser.add_argument("--config", metavar="FILE", help=what)


def doctor(arguments: Arguments) -> int:
    facts = Facts(Path(arguments.config or DEFAULT_PATH), arguments.bus)
    findings = {name: _run(check, facts) for name, check in CHECKS.items()}
    problems = sum(finding.status == "problem" for finding in findings.values())
    if arguments.json:
        checks = [{"name": name, **finding._asdict()} for name, finding in findings.items()]
        output.print_json({"ok": not problems, "checks": checks})
        return int(problems > 0)

    for name, (status, message, fix) in findings.items():
        if not arguments.quiet or status in ("warning", "problem"):
            text = one_line(f"{message}; {fix}" if fix else message)
            print(f"{paint(f'{status:8}', _COLOURS[status])} {name:12} {text}")
    if not arguments.quiet:
        count = {0: "No problems.", 1: "1 problem."}
        print("\n" + count.get(problems, f"{problems} problems. The first may cause the others."))
    return int(problems > 0)


def _run(check: Callable[[Facts], Finding], facts: Facts) -> Finding:
    """Return the check's finding. An error becomes a finding too, so the other checks still run."""
    try:
        return check(facts)
    except Skipped as skipped:
        return skipped.finding
    except WledError as error:
        return problem(error)
    except OSError as error:
        return Finding("skipped", f"{error.filename}: {error.strerror}")
