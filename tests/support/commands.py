"""An assertion that the tests of wledctl share."""


def assert_fails(done, status, words):
    """Assert that a command ended with `status`, printing only one error line that has `words`."""
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (status, "", 1)
    assert words in done.stderr
