"""An assertion that the tests of wledctl share."""


def assert_fails(done, status, words):
    """Assert that the command exited with `status`, and printed only an error line with `words`."""
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (status, "", 1)
    assert words in done.stderr
