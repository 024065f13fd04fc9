"""Defines a row of the benchmarks' results, and prints it."""

from typing import NamedTuple


class Row(NamedTuple):
    """One measurement and its baseline. `met` says if the goal was met (None without a goal)."""

    what: str
    ours: str
    baseline: str = ""
    ratio: float | None = None
    goal: str = ""
    met: bool | None = None


def at_most(what: str, ours: float, baseline: float, unit: str, limit: float | None) -> Row:
    """Return a result row with the goal that `ours` is at most `limit` times `baseline`.

    If `limit` is None, the row has no goal.
    """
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
