"""The command-line client, wledctl.

Desktops run wledctl on each press of a brightness key, so it must start fast. On a small board,
imports take most of the time. The modules behind `wledctl set` and `wledctl get` therefore do not
import `re`, `typing`, `collections` or `argparse`. To avoid `typing`, they define `TYPE_CHECKING =
False` themselves, which mypy also understands.
"""
