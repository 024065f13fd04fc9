"""Tracks the fingers on one touchscreen, and grabs the device without confusing other programs.

During a grab, other programs get no events from the device. After the grab, the kernel sends only
the values that change, so those programs would be left with outdated values. To prevent that, this
module restores the device's values from before the grab, and only then ends the grab.
"""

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
from wled_daemon._sources.input_kinds import ABS_MT_SLOT, ABS_MT_TRACKING_ID, BTN_LEFT, BTN_TOUCH

_LAST_MT_AXIS = 0x3D
# The kernel drops small changes of an axis as noise. To force an exact value, first write the value
# plus this offset, and then the value itself.
_PAST_NOISE_FILTER = 1 << 20

# The values of a device's axes. Each entry is (multi-touch slot or None, axis code, value).
_Values = list[tuple[int | None, int, int]]


class Contact(NamedTuple):
    """A finger or a key that is down.

    For a finger, `slot` is its multi-touch slot and `code` is its tracking ID. For a key or a
    button, `slot` is None and `code` is the key code.
    """

    slot: int | None
    code: int


class Touchscreen:
    """Tracks the fingers on one touchscreen, and grabs or releases the device.

    The methods raise OSError if the device has been unplugged.
    """

    def __init__(self, device: InputDevice, capabilities: Capabilities) -> None:
        # Each finger or key that is down, with the time in ms when it came down.
        self.down: dict[Contact, float] = {}
        self._device = device
        not_values = (ABS_MT_SLOT, ABS_MT_TRACKING_ID)
        self._axes = [
            it
            for it in range(_LAST_MT_AXIS + 1)
            if has(capabilities.absolute, it) and it not in not_values
        ]
        self._slots = (
            device.axis(ABS_MT_SLOT)[1] + 1 if has(capabilities.absolute, ABS_MT_SLOT) else 0
        )
        # The fingers, keys and axis values at the start of our grab, which is the last state that
        # other programs saw. None while we hold no grab.
        self._seen_by_others: tuple[set[Contact], _Values] | None = None

    @property
    def grabbed(self) -> bool:
        return self._seen_by_others is not None

    @property
    def owes_a_release(self) -> bool:
        """Whether a finger or key was released during the grab, unseen by other programs."""
        return bool(self._seen_by_others and self._seen_by_others[0] - self.down.keys())

    @property
    def pressed_since_ms(self) -> float | None:
        """The time at which the current press began, on a single-touch (e.g. resistive) panel.

        None if the panel is not pressed, or if it has multi-touch slots.
        """
        contacts = () if self._slots else (Contact(None, BTN_TOUCH), Contact(None, BTN_LEFT))
        return max((self.down[it] for it in contacts if it in self.down), default=None)

    def track_contacts(self, events: list[InputEvent], now_ms: float) -> None:
        """Update `down` from the device's state, and from the events since the last call."""
        for event in events:
            if event.type == EV_KEY and event.value == PRESS:
                self.down[Contact(None, event.code)] = 1000 * event.timestamp()
        self.down = {it: self.down.get(it, now_ms) for it in self._contacts()}

    def grab(self) -> bool:
        """Grab the device. Return False if another program has grabbed it."""
        # Read the state before grabbing, so that an error leaves nothing grabbed.
        seen = set(self.down), self._values()
        if got_it := self._device.grab():
            self._seen_by_others = seen
        return got_it

    def ungrab(self) -> None:
        """End the grab, and tell other programs of the fingers and keys released during it."""
        if not self._seen_by_others:
            return
        (contacts, values), self._seen_by_others = self._seen_by_others, None
        if not self._device.writable:
            self._device.ungrab()
            return
        try:
            lifted = contacts - self._contacts()
            # While the grab still hides our writes, restore the state that other programs saw last.
            if lifted:
                self._device.write(*(event for it in lifted for event in _events(it, down=True)))
            if lifted or self._values() != values:
                self._restore(values)
        finally:
            self._device.ungrab()
        if lifted:
            self._device.write(*(event for it in lifted for event in _events(it, down=False)))
        self._device.read()  # Discard the events that we wrote, which are not activity.

    def _contacts(self) -> set[Contact]:
        """Ask the kernel which fingers and keys are down now."""
        ids = self._device.by_slot(ABS_MT_TRACKING_ID, self._slots) if self._slots else []
        fingers = {Contact(slot, it) for slot, it in enumerate(ids) if it >= 0}
        return fingers | {Contact(None, key) for key in self._device.keys_down()}

    def _values(self) -> _Values:
        """Return the value of every axis.

        The values of the currently selected multi-touch slot (finger) come last in the list.
        """
        device, axes = self._device, self._axes
        values: _Values = [(None, it, device.axis(it)[0]) for it in axes if it < ABS_MT_SLOT]
        if self._slots:
            current = device.axis(ABS_MT_SLOT)[0]
            for code in (it for it in axes if it > ABS_MT_SLOT):
                by_slot = enumerate(device.by_slot(code, self._slots))
                values += ((slot, code, value) for slot, value in by_slot)
            values.sort(key=lambda it: it[0] == current)
        return values

    def _restore(self, values: _Values) -> None:
        """Set the axes back to `values`, so other programs get the next touch's position right."""
        now = set(self._values())
        for entry in values:
            slot, code, value = entry
            if entry not in now or entry is values[-1]:
                select = [] if slot is None else [(EV_ABS, ABS_MT_SLOT, slot)]
                self._device.write(
                    *select, (EV_ABS, code, value + _PAST_NOISE_FILTER), (EV_ABS, code, value)
                )


def _events(contact: Contact, down: bool) -> list[tuple[int, int, int]]:
    """Return the input events that press or release a contact."""
    if contact.slot is None:
        return [(EV_KEY, contact.code, down)]
    tracking_id = contact.code if down else -1
    return [(EV_ABS, ABS_MT_SLOT, contact.slot), (EV_ABS, ABS_MT_TRACKING_ID, tracking_id)]
