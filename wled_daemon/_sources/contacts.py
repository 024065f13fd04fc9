"""Tracks the fingers and keys that are down on a touchscreen, and when each finger last moved."""

from typing import NamedTuple

from wled_daemon._linux.inputs import (
    EV_ABS,
    EV_KEY,
    PRESS,
    Capabilities,
    InputDevice,
    InputEvent,
    has,
)
from wled_daemon._rules.events import Activity
from wled_daemon._sources.input_kinds import (
    ABS_MT_POSITION_X,
    ABS_MT_POSITION_Y,
    ABS_MT_SLOT,
    ABS_MT_TRACKING_ID,
    ABS_X,
    ABS_Y,
    BTN_LEFT,
    BTN_TOUCH,
)
from wled_daemon._sources.input_reader import SHARE_OF_AXIS

# A contact that has been down this long is taken as a hardware fault, not as a person.
LONGEST_PRESS_MS = 60_000


class Contact(NamedTuple):
    """A finger or a key that is down.

    For a finger on a multi-touch panel, `slot` is its slot and `code` is its tracking ID. For a key
    or a button, `slot` is None and `code` is the key code.
    """

    slot: int | None
    code: int


class Touch(NamedTuple):
    """What a contact has done since it came down."""

    down_ms: float
    moved_ms: float  # The time of its last movement, or else `down_ms`.
    place: tuple[int, ...]  # Its position at `moved_ms`. A key has none.


class Contacts:
    """Tracks the contacts of one touchscreen. The methods raise OSError if it is unplugged."""

    def __init__(self, device: InputDevice, capabilities: Capabilities) -> None:
        self.down: dict[Contact, Touch] = {}
        self._device = device
        slotted = has(capabilities.absolute, ABS_MT_SLOT)
        self.slots = device.axis(ABS_MT_SLOT)[1] + 1 if slotted else 0
        axes = (ABS_MT_POSITION_X, ABS_MT_POSITION_Y) if slotted else (ABS_X, ABS_Y)
        self._spans = {it: device.axis(it)[1] for it in axes if has(capabilities.absolute, it)}

    @property
    def finger_ms(self) -> float | None:
        """The last time at which a finger that is still down landed or moved, or None."""
        times = (touch.moved_ms for contact, touch in self.down.items() if self._is_finger(contact))
        return max(times, default=None)

    def ask_kernel(self) -> set[Contact]:
        """Return the fingers and keys that are down at this moment."""
        ids = self._device.by_slot(ABS_MT_TRACKING_ID, self.slots) if self.slots else []
        fingers = {Contact(slot, it) for slot, it in enumerate(ids) if it >= 0}
        return fingers | {Contact(None, key) for key in self._device.keys_down()}

    def ask_for_new(self) -> set[Contact]:
        """Return the contacts that have come down since the last `update`."""
        return self.ask_kernel() - self.down.keys()

    def update(
        self, presses: list[InputEvent], movements: list[InputEvent], now_ms: float
    ) -> list[Activity]:
        """Update `down` after these events, and return an Activity if a finger has moved."""
        # Map each key and each tracking ID that has come down to the time at which it did.
        key_times = {it.code: it.timestamp() for it in presses if _is_key_press(it)}
        id_times = {it.value: it.timestamp() for it in presses if _is_tracking_id(it)}
        contacts, earlier, moved_ms = self.ask_kernel(), self.down, None
        self.down = {}
        # Contacts that have lifted are checked too, because a slot keeps its last position.
        for contact in contacts | earlier.keys():
            place, touch = self._place(contact), earlier.get(contact)
            down_s = (key_times if contact.slot is None else id_times).get(contact.code)
            if down_s is not None or not touch:
                down_ms = now_ms if down_s is None else 1000 * down_s
                touch = Touch(down_ms, down_ms, place)
            # Without an event, the position was set back by the end of a grab, not by a finger.
            elif movements and self._is_far(place, touch.place):
                moved_ms = 1000 * movements[-1].timestamp()
                touch = Touch(touch.down_ms, moved_ms, place)
            if contact in contacts:
                self.down[contact] = touch
        return [Activity(moved_ms)] if moved_ms else []

    def _is_finger(self, contact: Contact) -> bool:
        return contact.slot is not None if self.slots else contact.code in (BTN_TOUCH, BTN_LEFT)

    def _place(self, contact: Contact) -> tuple[int, ...]:
        if not self._is_finger(contact):
            return ()
        if contact.slot is None:
            return tuple(self._device.axis(code)[0] for code in self._spans)
        return tuple(self._device.by_slot(code, self.slots)[contact.slot] for code in self._spans)

    def _is_far(self, place: tuple[int, ...], other: tuple[int, ...]) -> bool:
        axes = zip(place, other, self._spans.values(), strict=False)
        return any(abs(a - b) > span * SHARE_OF_AXIS for a, b, span in axes)


def _is_key_press(event: InputEvent) -> bool:
    return event.type == EV_KEY and event.value == PRESS


def _is_tracking_id(event: InputEvent) -> bool:
    return event.type == EV_ABS and event.code == ABS_MT_TRACKING_ID
