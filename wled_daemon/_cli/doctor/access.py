"""Works out whether another user may open a file, without becoming that user."""

import grp
import os
import pwd
import struct
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

# The tags of a POSIX ACL's entries, from linux/posix_acl.h.
_USER, _OWNING_GROUP, _GROUP = 0x02, 0x04, 0x08


class Account(NamedTuple):
    """A user and their groups, as the kernel sees them when it checks file permissions."""

    name: str
    uid: int
    gids: frozenset[int]

    def obstacle(self, path: Path, wanted: int) -> Path | None:
        """Return the file or parent folder that denies this user access to `path`, or None.

        `wanted` is a combination of os.R_OK, os.W_OK and os.X_OK.
        """
        path = path.resolve()
        needs = [*((folder, os.X_OK) for folder in reversed(path.parents)), (path, wanted)]
        return next((part for part, bits in needs if self.uid and not self._may(part, bits)), None)

    def _may(self, path: Path, wanted: int) -> bool:
        """Return whether this user has the `wanted` access to `path` itself, as acl(5) decides.

        If the file has an ACL, the group bits of its mode are the ACL's mask.
        """
        status = path.stat()
        if status.st_uid == self.uid:
            return status.st_mode >> 6 & wanted == wanted
        entries = _acl(path) or [(_OWNING_GROUP, 0o7, 0)]
        grants = [bits for tag, bits, who in entries if tag == _USER and who == self.uid] or [
            bits
            for tag, bits, who in entries
            if (tag == _GROUP and who in self.gids)
            or (tag == _OWNING_GROUP and status.st_gid in self.gids)
        ]
        if grants:
            return any(bits & status.st_mode >> 3 & wanted == wanted for bits in grants)
        return status.st_mode & wanted == wanted


def account(name: str, more_groups: Iterable[str] = ()) -> Account | None:
    """Return a user's account. Its groups are those of a fresh login, plus `more_groups`.

    Returns None if there is no such user.
    """
    try:
        user = pwd.getpwuid(int(name)) if name.isdecimal() else pwd.getpwnam(name)
    except KeyError:
        return None
    gids = set(os.getgrouplist(user.pw_name, user.pw_gid))
    gids.update(gid for group in more_groups if (gid := group_id(group)) is not None)
    return Account(user.pw_name, user.pw_uid, frozenset(gids))


def caller() -> Account:
    """Return this process's account, with the groups that the process has now."""
    uid = os.geteuid()
    known = account(str(uid))
    return Account(
        known.name if known else str(uid), uid, frozenset((os.getegid(), *os.getgroups()))
    )


def group_id(name: str) -> int | None:
    with suppress(KeyError):
        return int(name) if name.isdecimal() else grp.getgrnam(name).gr_gid
    return None


def _acl(path: Path) -> list[tuple[int, int, int]]:
    """Return the entries of a file's ACL as (tag, permission bits, user or group ID), if any."""
    try:
        data = os.getxattr(path, "system.posix_acl_access")
    except OSError:
        return []
    return list(struct.iter_unpack("<HHI", data[4:]))
