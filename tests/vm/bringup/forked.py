"""Runs wledctl in a fork of the test process, to avoid repeating its slow imports in the VM."""

import os
import pkgutil
import pwd
import sys
import tempfile
import traceback
from importlib import import_module
from subprocess import CompletedProcess

from wled_daemon import _cli
from wled_daemon._cli.main import main

for module in pkgutil.walk_packages(_cli.__path__, "wled_daemon._cli."):
    import_module(module.name)
import_module("wled_daemon._wire.hardware")


def wledctl(*words, user=None):
    """Run wledctl with umask 077, as `user` if one is given, and return a CompletedProcess."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        if not (pid := os.fork()):
            status = 99
            try:
                sys.argv, sys.stdout, sys.stderr = ["wledctl", *words], out, err
                os.umask(0o077)
                if user:
                    account = pwd.getpwnam(user)
                    os.setgroups([])
                    os.setgid(account.pw_gid)
                    os.setuid(account.pw_uid)
                status = main()
            except BaseException:
                traceback.print_exc()
            finally:
                out.flush()
                err.flush()
                os._exit(status)
        status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        out.seek(0)
        err.seek(0)
        result = CompletedProcess(words, status, out.read(), err.read())
    print(result.stdout, result.stderr)
    assert "Traceback" not in result.stderr
    return result
