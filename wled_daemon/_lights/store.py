"""Saves each light's chosen level across restarts. It saves rarely, to limit wear on an SD card."""

import errno
import logging
import threading
from contextlib import suppress
from pathlib import Path

from wled_daemon._files import write_whole
from wled_daemon._lights import state_file
from wled_daemon._loop.loop import Backoff, Timer, WatchingLoop
from wled_daemon._rules.state import Memory

_log = logging.getLogger(__name__)

_QUIET_MS = 1_000  # The levels are saved once they have not changed for this long.
_FIRST_RETRY_MS, _LONGEST_RETRY_MS = 1_000, 30_000


class Store:
    """Holds the lights' chosen levels, and saves them in `folder`, if one is given."""

    def __init__(self, folder: Path | None, loop: WatchingLoop) -> None:
        self._path = folder and folder / "state.json"
        self._loop = loop
        self._boot_id = _boot_id()
        self._timer = Timer(loop, self._save_when_quiet)
        self._retry = Backoff(loop, self._save_when_quiet, _FIRST_RETRY_MS, _LONGEST_RETRY_MS)
        self._changed_ms = 0.0
        self._saver: threading.Thread | None = None
        self._failing = False
        self._modes: dict[str, str] = {}
        # The state to save for each light, including lights that are no longer in the config.
        self._lights: dict[str, Memory] = {}
        # The names of the lights whose state has changed since the daemon started.
        self._told: set[str] = set()
        self._from_earlier_boots: set[str] = set()
        # The text of each file that `keep_file` has asked to save, by file name.
        self._other_files: dict[str, str] = {}
        self._folder_id: tuple[int, int] | None = None
        self._on_disk = self._read()

    @property
    def has_folder(self) -> bool:
        return self._folder_id is not None

    def read_if_mounted(self) -> bool:
        """Read the state file if its folder has just been mounted. Return True in that case."""
        if self._identify_folder() in (None, self._folder_id):
            return False
        if self._saver:
            self._saver.join()
        self._on_disk = self._read()
        self._changed()
        return True

    def recall(self, name: str, warm: bool, restore: bool = True) -> Memory:
        """Return the saved state of a light.

        `warm` means that the hardware is still as the previous daemon left it. If `warm` is false,
        a light that was saved as off is returned as on.

        If `restore` is false, a level saved in an earlier boot is ignored.
        """
        if name not in self._lights or (name in self._from_earlier_boots and not restore):
            return Memory()
        memory = self._lights[name]
        if not warm and memory != memory.lit():
            self.remember(name, memory.lit())
        return self._lights[name]

    def remember(self, name: str, memory: Memory) -> None:
        self._lights[name] = memory
        self._told.add(name)
        self._from_earlier_boots.discard(name)
        self._changed()

    def convert(self, name: str, memory: Memory) -> None:
        """Save a light's state after a conversion to another unit or brightness range.

        Unlike `remember`, this does not mark the level as chosen in this boot.
        """
        if memory != self._lights.get(name):
            self._lights[name] = memory
            self._changed()

    def is_from_earlier_boot(self, name: str) -> bool:
        return name in self._from_earlier_boots

    def switch_mode(self, name: str, mode: str) -> bool:
        """Record a chip's mode, such as "20 mA scale". Return whether the mode has changed."""
        if not mode:
            return False
        switched = self._modes.get(name, mode) != mode
        self._modes[name] = mode
        if switched:
            self._changed()
        return switched

    def keep_file(self, name: str, text: str) -> None:
        """From now on, also save `text` to a file called `name`, beside the state file."""
        # Replace the dict rather than change it, because the thread that saves may be reading it.
        self._other_files = self._other_files | {name: text}
        self._changed()

    def close(self) -> None:
        self._timer.stop()
        self._retry.stop()
        if self._saver:
            self._saver.join()
        self._save(self._snapshot())

    def _changed(self) -> None:
        self._changed_ms = self._loop.now_ms()
        if self._path and not self._timer.pending:
            self._timer.start(_QUIET_MS)

    def _snapshot(self) -> state_file.Saved:
        earlier = frozenset(self._from_earlier_boots)
        return state_file.Saved(self._boot_id, dict(self._lights), dict(self._modes), earlier)

    def _save_when_quiet(self) -> None:
        wait_ms = self._changed_ms + _QUIET_MS - self._loop.now_ms()
        if wait_ms > 0 or (self._saver and self._saver.is_alive()):
            self._timer.start(max(wait_ms, 50))
            return
        # Save on a thread: an fsync on an SD card can take seconds, and must not delay D-Bus calls.
        self._retry.stop()
        self._saver = threading.Thread(target=self._work, args=(self._snapshot(),), name="saver")
        self._saver.start()

    def _work(self, saved: state_file.Saved) -> None:
        """Save the state, on a background thread. If that fails, the main loop retries later."""
        was_failing = self._failing
        error = self._save(saved)
        # Retry later, unless the disk is read-only. Many kiosks never make their disk writable.
        if error and error.errno != errno.EROFS:
            self._loop.post(self._retry.wait)
        elif was_failing and not error:
            self._loop.post(self._retry.reset)

    def _save(self, saved: state_file.Saved) -> OSError | None:
        """Write each file whose contents on disk are out of date. Return the error, if any."""
        if not self._path:
            return None
        try:
            if saved != self._on_disk:
                state_file.write(self._path, saved)
                self._on_disk = saved
            for name, text in self._other_files.items():
                path = self._path.with_name(name)
                # If the folder is not mounted yet, skip the file. The mount triggers another save.
                if path.parent.is_dir() and not _has_text(path, text):
                    write_whole(path, text.encode())
        except OSError as error:
            if not self._failing:
                _log.warning("%s: the level cannot be saved: %s", self._path, error.strerror)
            self._failing = True
            return error
        self._failing = False
        return None

    def _identify_folder(self) -> tuple[int, int] | None:
        with suppress(OSError):
            if self._path:
                status = self._path.parent.stat()
                return status.st_dev, status.st_ino
        return None

    def _read(self) -> state_file.Saved:
        """Load the state file and return its contents.

        Contents from an earlier boot are first adjusted with `Memory.after_boot`.

        If a light's state has changed since the daemon started, the file does not override it.
        """
        self._folder_id = self._identify_folder()
        saved = self._load()
        if saved.boot_id != self._boot_id:
            lights = {name: it.after_boot() for name, it in saved.lights.items()}
            saved = state_file.Saved(self._boot_id, lights, saved.modes, frozenset(lights))
        self._lights = saved.lights | {name: self._lights[name] for name in self._told}
        self._modes = saved.modes | self._modes
        self._from_earlier_boots = set(saved.from_earlier_boots - self._told)
        return saved

    def _load(self) -> state_file.Saved:
        try:
            if self._path:
                return state_file.read(self._path)
        except (FileNotFoundError, NotADirectoryError):
            pass
        except (OSError, ValueError) as error:
            self._set_aside(error.strerror if isinstance(error, OSError) else str(error))
        return state_file.Saved(self._boot_id, {}, {})

    def _set_aside(self, reason: str | None) -> None:
        assert self._path
        try:
            outcome = f"it is kept as {state_file.set_aside(self._path).name}"
        except OSError as error:
            outcome = f"it cannot be moved aside either: {error.strerror}"
        _log.warning("%s cannot be used (%s); %s", self._path, reason, outcome)


def _has_text(path: Path, text: str) -> bool:
    try:
        return path.read_bytes() == text.encode()
    except OSError:
        return False


def _boot_id() -> str:
    try:
        return Path("/proc/sys/kernel/random/boot_id").read_text().strip()
    except OSError:
        return ""
