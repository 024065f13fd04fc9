"""Remembers each light's choice across restarts, with few writes: the disk may be an SD card."""

import logging
import threading
from contextlib import suppress
from pathlib import Path

from wled_daemon._errors import NothingSaved
from wled_daemon._lights import state_file
from wled_daemon._lights.light import Choice
from wled_daemon._linux.loop import Loop, Timer

_log = logging.getLogger(__name__)

_QUIET_MS = 1_000  # How long the choices must stand still before they are written.


class Store:
    """Without a folder it remembers only until the daemon exits."""

    def __init__(self, folder: Path | None, loop: Loop) -> None:
        self._path = folder and folder / "state.json"
        self._loop = loop
        self._boot_id = _boot_id()
        self._timer = Timer(loop, self._save_when_quiet)
        self._changed_ms = 0.0
        self._saver: threading.Thread | None = None
        self._failing = False
        self._modes: dict[str, str] = {}
        self._choices: dict[str, Choice] = {}  # Also of lights that are no longer configured.
        self._bookmarks: dict[str, Choice] = {}
        self._chosen_here: set[str] = set()  # Since this process started.
        self._of_earlier_boots: set[str] = set()
        self._folder_id: tuple[int, int] | None = None
        self._on_disk = self._read()

    @property
    def has_folder(self) -> bool:
        return self._folder_id is not None

    def read_if_mounted(self) -> set[str]:
        """After a mount, which may have brought the folder. Returns whose choice it has read."""
        if self._identify_folder() in (None, self._folder_id):
            return set()
        if self._saver:
            self._saver.join()
        self._on_disk = self._read()
        self._changed()
        return self._on_disk.choices.keys() - self._chosen_here

    def choices(self, warm: bool, restore: bool = True) -> dict[str, Choice]:
        """`warm`: the pins are as this daemon or the last one left them, so off stays off.

        `restore`: whether those of earlier boots count.
        """
        left_out = () if restore else self._of_earlier_boots
        choices = {name: it for name, it in self._choices.items() if name not in left_out}
        return choices if warm else _lit(choices)

    def remember(self, name: str, choice: Choice) -> None:
        self._choices[name] = choice
        self._chosen_here.add(name)
        self._of_earlier_boots.discard(name)
        self._changed()

    def bookmark(self, name: str, choice: Choice) -> None:
        self._bookmarks[name] = choice
        self._changed()

    def bookmarked(self, name: str) -> Choice:
        if name not in self._bookmarks:
            raise NothingSaved(
                f"nothing is saved for {name} since the boot; save a level with 'wledctl -s' first"
            )
        return self._bookmarks[name]

    def update(self, name: str, choice: Choice) -> None:
        """Remember the choice that a light starts with, if that overrules a saved one."""
        if self._choices.get(name, choice) != choice:
            self.remember(name, choice)

    def switch_mode(self, name: str, mode: str) -> bool:
        """Remember a backlight's mode. Returns whether it was last driven in another."""
        if not mode:
            return False
        switched = self._modes.get(name, mode) != mode
        self._modes[name] = mode
        if switched:
            self._changed()
        return switched

    def close(self) -> None:
        self._timer.stop()
        if self._saver:
            self._saver.join()
        self._save(self._snapshot())

    def _changed(self) -> None:
        self._changed_ms = self._loop.now_ms()
        if self._path and not self._timer.pending:
            self._timer.start(_QUIET_MS)

    def _snapshot(self) -> state_file.Saved:
        return state_file.Saved(
            self._boot_id, dict(self._choices), dict(self._modes), dict(self._bookmarks)
        )

    def _save_when_quiet(self) -> None:
        wait_ms = self._changed_ms + _QUIET_MS - self._loop.now_ms()
        if wait_ms > 0 or (self._saver and self._saver.is_alive()):
            self._timer.start(max(wait_ms, 50))
            return
        # An SD card can take seconds over an fsync, and calls must not wait for that.
        self._saver = threading.Thread(target=self._save, args=(self._snapshot(),), name="saver")
        self._saver.start()

    def _save(self, saved: state_file.Saved) -> None:
        on_disk = self._on_disk
        # With all lights on and no bookmark, it does not matter which boot saved them.
        if saved.choices == _lit(saved.choices) and not saved.bookmarks:
            on_disk = on_disk._replace(boot_id=saved.boot_id)
        if not self._path or saved == on_disk:
            return
        try:
            state_file.write(self._path, saved)
        except OSError as error:
            if not self._failing:
                _log.warning("%s: the level cannot be saved: %s", self._path, error.strerror)
            self._failing = True
        else:
            self._on_disk, self._failing = saved, False

    def _identify_folder(self) -> tuple[int, int] | None:
        with suppress(OSError):
            if self._path:
                status = self._path.parent.stat()
                return status.st_dev, status.st_ino
        return None

    def _read(self) -> state_file.Saved:
        """What this process has been told is newer than any file."""
        self._folder_id = self._identify_folder()
        saved = self._load()
        same_boot = saved.boot_id == self._boot_id
        newer = {name: self._choices[name] for name in self._chosen_here}
        # Darkness does not outlive a boot.
        self._choices = (saved.choices if same_boot else _lit(saved.choices)) | newer
        self._modes = saved.modes | self._modes
        self._bookmarks = (saved.bookmarks if same_boot else {}) | self._bookmarks
        self._of_earlier_boots = set() if same_boot else saved.choices.keys() - newer.keys()
        return saved

    def _load(self) -> state_file.Saved:
        try:
            if self._path:
                return state_file.read(self._path)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError) as error:
            self._set_aside(error.strerror if isinstance(error, OSError) else str(error))
        return state_file.Saved(self._boot_id, {}, {}, {})

    def _set_aside(self, reason: str | None) -> None:
        assert self._path
        try:
            outcome = f"it is kept as {state_file.set_aside(self._path).name}"
        except OSError as error:
            outcome = f"it cannot be moved aside either: {error.strerror}"
        _log.warning("%s cannot be used (%s); %s", self._path, reason, outcome)


def _lit(choices: dict[str, Choice]) -> dict[str, Choice]:
    return {name: choice._replace(powered=True) for name, choice in choices.items()}


def _boot_id() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return ""
