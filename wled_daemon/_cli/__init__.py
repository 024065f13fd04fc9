"""wledctl.

A brightness key waits for this program, and on a small board most of its time goes into imports.
So what `set` and `get` import does without `re`, `typing`, `collections` and `argparse`. Those
files set TYPE_CHECKING themselves, which mypy understands.
"""
