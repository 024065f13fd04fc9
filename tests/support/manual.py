"""Extracts the examples from the README and the manual, so that tests can run them."""

import re

from tests.support.configs import CHECKOUT


def block(language):
    """Return a regular expression that captures the text of a fenced code block in `language`."""
    return rf"```{language}\n([^`]*)```\n"


def split_session(session):
    """Split a console example into (script, output lines). Lines with "$ " form the script."""
    lines = session.splitlines()
    script = "\n".join(line[2:] for line in lines if line.startswith("$ "))
    return script, [line for line in lines if not line.startswith("$ ")]


def blocks(page, heading, language="[a-z]+"):
    """Return the text of each code block in the section whose title begins with `heading`."""
    section = (CHECKOUT / page).read_text().split(f"# {heading}")[1].split("\n## ")[0]
    return re.findall(block(language), section)


def recipe(heading, language):
    """Return the last code block in `language` under `heading` in docs/recipes.md."""
    return blocks("docs/recipes.md", heading, language)[-1]
