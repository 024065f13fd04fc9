"""The examples in the README and the manual."""

import re

from tests.support.configs import CHECKOUT


def block(language):
    """A pattern that captures the text of a fenced block."""
    return rf"```{language}\n([^`]*)```\n"


def split_session(session):
    """A console block's commands as a script, and the lines that it shows them printing."""
    lines = session.splitlines()
    script = "\n".join(line[2:] for line in lines if line.startswith("$ "))
    return script, [line for line in lines if not line.startswith("$ ")]


def blocks(page, heading, language="[a-z]+"):
    """The text of each such block under the heading that begins so."""
    section = (CHECKOUT / page).read_text().split(f"# {heading}")[1].split("\n## ")[0]
    return re.findall(block(language), section)


def recipe(heading, language):
    return blocks("docs/recipes.md", heading, language)[0]
