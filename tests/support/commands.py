"""An assertion that the tests of wledctl share."""


def assert_fails(done, status, words):
    """Assert that the finished command `done` failed with the exit status `status`.

    The command's only output must be one line on stderr that contains `words`.
    """
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (status, "", 1)
    assert words in done.stderr
