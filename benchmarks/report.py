"""Defines a row of the benchmarks' results, and prints it."""

from typing import NamedTuple


class Row(NamedTuple):
    """One measurement and its baseline. `met` is True or False, or None if there is no goal."""

    what: str
    ours: str
    baseline: str = ""
    ratio: float | None = None
    goal: str = ""
    met: bool | None = None


def at_most(what: str, ours: float, baseline: float, unit: str, limit: float | None) -> Row:
    """Return a row whose goal is `ours / baseline <= limit`, or with no goal if `limit` is None."""
    ratio = ours / baseline
    row = Row(what, f"{ours:.1f} {unit}", f"{baseline:.1f} {unit}", ratio)
    return row if limit is None else row._replace(goal=f"<= {limit:g}x", met=ratio <= limit)


def print_heading(title: str) -> None:
    print(f"\n{title:62}{'ours':>13}{'baseline':>13}{'ratio':>8}  goal", flush=True)


def print_row(row: Row) -> None:
    ratio = "" if row.ratio is None else f"{row.ratio:.2f}x"
    verdict = {True: "met", False: "MISSED", None: ""}[row.met]
    line = f"  {row.what:60}{row.ours:>13}{row.baseline:>13}{ratio:>8}  {row.goal:10}{verdict}"
    print(line.rstrip(), flush=True)
