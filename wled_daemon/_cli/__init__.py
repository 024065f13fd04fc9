"""The command-line client, wledctl.

A brightness key waits for this program, and on a small board most of its time goes into imports. So
the modules that `set` and `get` need do not import `re`, `typing`, `collections` or `argparse`.
They define TYPE_CHECKING themselves instead of importing it, which mypy understands.
"""
