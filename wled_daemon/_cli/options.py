"""The options that every command takes."""

from wled_daemon import __version__
from wled_daemon._cli.parser import Parser
from wled_daemon._cli.values import parse_class, parse_exponent, parse_level


def add_general_options(parser: Parser) -> None:
    add = parser.add_argument

    def switch(*names: str, **keywords: str) -> None:
        add(*names, action="store_true", **keywords)

    parser.group = "options of every command"
    add("--version", action="version", version=f"wledctl {__version__}", help="print the version")
    add(
        "--bus",
        choices=("system", "session"),
        default="system",
        help="the bus that the daemon is on; default: system",
    )
    add("-d", "--device", dest="light", default="default", help="which light; default: the first")
    switch("-m", "--machine-readable", dest="machine", help="print as brightnessctl -m does")
    switch("--json", help="print JSON")
    switch("-q", "--quiet", help="print nothing after a change")
    switch("-l", "--list", help="the same as the command list")
    switch("-s", "--save", help="remember the level and the power first")
    switch("-r", "--restore", help="go back to what was remembered")
    add(
        "-n",
        "--min-value",
        type=parse_level,
        implied="1",
        metavar="LEVEL",
        help="with set: do not go below this level, as in -n2; -n alone is 1",
    )
    add(
        "-e",
        "--exponent",
        type=parse_exponent,
        implied="4",
        metavar="K",
        help="p percent is (p/100)^K of the top level's output, as in -e2; -e alone is 4",
    )
    add("-c", "--class", type=parse_class, metavar="backlight", help="as in brightnessctl")
    parser.group = None
