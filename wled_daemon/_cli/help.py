"""The text of --help, laid out by argparse."""

import argparse
from functools import cache, partial

from wled_daemon._cli.parser import Parser


def layout(parser: Parser) -> str:
    page = argparse.ArgumentParser(
        parser.prog,
        parser.usage,
        parser.description,
        parser.epilog,
        formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=80),
        add_help=False,
    )
    group_named = cache(page.add_argument_group)
    for group, argument in parser.arguments:
        add = (group_named(group) if group else page).add_argument
        if argument.negation:
            add(argument.names[0], **argument.keywords | {"action": argparse.BooleanOptionalAction})
        else:
            add(*argument.names, **argument.keywords | ({"nargs": "?"} if argument.implied else {}))
    return page.format_help()
