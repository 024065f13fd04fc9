"""The text of --help, laid out by argparse."""

import argparse
from functools import cache, partial

from wled_daemon._cli.parser import Parser


class _Formatter(argparse.RawDescriptionHelpFormatter):
    """Shows an option with an optional value as -n[LEVEL], since the user must type no space."""

    def _format_action_invocation(self, action: argparse.Action) -> str:
        if not action.option_strings or action.nargs != "?":
            return super()._format_action_invocation(action)
        forms = (
            f"{it}[{'=' if it.startswith('--') else ''}{action.metavar}]"
            for it in action.option_strings
        )
        return ", ".join(forms)


def layout(parser: Parser) -> str:
    """Return the text of --help, by declaring the same arguments to an argparse parser."""
    page = argparse.ArgumentParser(
        parser.prog,
        parser.usage,
        parser.description,
        parser.epilog,
        formatter_class=partial(_Formatter, width=80),
        add_help=False,
    )
    group_named = cache(page.add_argument_group)
    listed = [(group, argument) for group, argument in parser.arguments if argument.listed]
    for group, argument in listed:
        add = (group_named(group) if group else page).add_argument
        if argument.negation:
            add(argument.names[0], **argument.keywords | {"action": argparse.BooleanOptionalAction})
        else:
            add(*argument.names, **argument.keywords | ({"nargs": "?"} if argument.implied else {}))
    text = page.format_help()
    # Join each optional value to its option in the usage line too: [-n[LEVEL]], not [-n [LEVEL]].
    for _, argument in listed:
        if argument.implied:
            value = f"[{argument.keywords['metavar']}]"
            text = text.replace(f"[{argument.names[0]} {value}]", f"[{argument.names[0]}{value}]")
    return text
