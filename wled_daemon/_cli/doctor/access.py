"""Whether another user may open a file, worked out without becoming that user."""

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
    name: str
    uid: int
    gids: frozenset[int]

    def obstacle(self, path: Path, wanted: int) -> Path | None:
        """The file or folder that denies `wanted`, which is made of os.R_OK and its like."""
        path = path.resolve()
        needs = [*((folder, os.X_OK) for folder in reversed(path.parents)), (path, wanted)]
        return next((part for part, bits in needs if self.uid and not self._may(part, bits)), None)

    def _may(self, path: Path, wanted: int) -> bool:
        """The algorithm of acl(5). With an ACL, the mode's group bits are its mask."""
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
    """As the user would be after logging in. None if there is no such user."""
    try:
        user = pwd.getpwuid(int(name)) if name.isdecimal() else pwd.getpwnam(name)
    except KeyError:
        return None
    gids = set(os.getgrouplist(user.pw_name, user.pw_gid))
    gids.update(gid for group in more_groups if (gid := group_id(group)) is not None)
    return Account(user.pw_name, user.pw_uid, frozenset(gids))


def caller() -> Account:
    """With the groups of this session."""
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
    try:
        data = os.getxattr(path, "system.posix_acl_access")
    except OSError:
        return []
    return list(struct.iter_unpack("<HHI", data[4:]))
