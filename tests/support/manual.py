"""The examples in the README and the manual."""


def block(language):
    """A pattern that captures the text of a fenced block."""
    return rf"```{language}\n([^`]*)```\n"


def split_session(session):
    """A console block's commands as a script, and the lines that it shows them printing."""
    lines = session.splitlines()
    script = "\n".join(line[2:] for line in lines if line.startswith("$ "))
    return script, [line for line in lines if not line.startswith("$ ")]
