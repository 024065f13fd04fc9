"""Grabs one touchscreen, and ends the grab without confusing other programs.

During a grab, other programs get no events from the device. After the grab, the kernel sends only
the values that change, so those programs would be left with outdated values. To prevent that, this
module restores the device's values from before the grab, and only then ends the grab. After that it
sends the presses and releases that the other programs should have.
"""

from collections.abc import Collection

from wled_daemon._linux.inputs import EV_ABS, EV_KEY, PRESS, RELEASE, Capabilities, has
from wled_daemon._sources.contacts import Contact, Contacts, Touch
from wled_daemon._sources.input_kinds import ABS_MT_SLOT, ABS_MT_TRACKING_ID
from wled_daemon._sources.input_reader import InputReader

_LAST_MT_AXIS = 0x3D
# The kernel drops small changes of an axis as noise. To force an exact value, first write the value
# plus this offset, and then the value itself.
_PAST_NOISE_FILTER = 1 << 20

# The values of a device's axes. Each entry is (multi-touch slot or None, axis code, value).
_Values = list[tuple[int | None, int, int]]
_Events = list[tuple[int, int, int]]  # Input events, each as (type, code, value).


class Touchscreen:
    """Grabs and releases one touchscreen. The methods raise OSError if it has been unplugged."""

    def __init__(self, reader: InputReader, capabilities: Capabilities) -> None:
        self.contacts = Contacts(reader.presses, capabilities)
        self._reader = reader
        self._device = reader.presses
        not_values = (ABS_MT_SLOT, ABS_MT_TRACKING_ID)
        self._axes = [
            it
            for it in range(_LAST_MT_AXIS + 1)
            if has(capabilities.absolute, it) and it not in not_values
        ]
        # The fingers, keys and axis values at the start of our grab, which is the last state that
        # other programs saw. None while we hold no grab.
        self._seen_by_others: tuple[set[Contact], _Values] | None = None

    @property
    def grabbed(self) -> bool:
        return self._seen_by_others is not None

    @property
    def owes_a_release(self) -> bool:
        """Whether a finger or key was released during the grab, unseen by other programs."""
        return bool(self._seen_by_others and self._seen_by_others[0] - self.contacts.down.keys())

    @property
    def hidden(self) -> dict[Contact, Touch]:
        """The contacts that have come down during the grab, and are still down."""
        if not self._seen_by_others:
            return {}
        seen = self._seen_by_others[0]
        return {it: touch for it, touch in self.contacts.down.items() if it not in seen}

    def grab(self) -> None:
        """Grab the device, unless another program has grabbed it."""
        # Read the state before grabbing, so that an error leaves nothing grabbed.
        seen = set(self.contacts.down), self._values()
        if self._device.grab():
            self._seen_by_others = seen
            self._reader.share_queue(True)

    def ungrab(self, passed: Collection[Contact] = ()) -> None:
        """End the grab, and tell other programs of the fingers and keys released during it.

        They are also told of the hidden contacts in `passed`, as if those came down now.
        """
        if not self._seen_by_others:
            return
        (contacts, values), self._seen_by_others = self._seen_by_others, None
        self._reader.share_queue(False)
        if not self._device.writable:
            self._device.ungrab()
            return
        try:
            down, current = self.contacts.ask_kernel(), self._values()
            lifted, landed = contacts - down, down.intersection(passed)
            # While the grab still hides our writes, restore the state that other programs saw last.
            if lifted or landed:
                self._device.write(*_lifts(landed), *_landings(lifted, []))
            if lifted or landed or current != values:
                self._restore(values)
                self._discard_own_events()
        finally:
            self._device.ungrab()
        if lifted or landed:
            self._device.write(*_lifts(lifted), *_landings(landed, current))
            self._discard_own_events()

    def _discard_own_events(self) -> None:
        """Empty our queue of the events that we have just written, which are not activity.

        Call this right after the write. Ending a grab takes the kernel some milliseconds, and a
        real touch in that time must stay in the queue.
        """
        self._device.read()

    def _values(self) -> _Values:
        """Return the value of every axis.

        The values of the currently selected multi-touch slot (finger) come last in the list.
        """
        device, axes, slots = self._device, self._axes, self.contacts.slots
        values: _Values = [(None, it, device.axis(it)[0]) for it in axes if it < ABS_MT_SLOT]
        if slots:
            current = device.axis(ABS_MT_SLOT)[0]
            for code in (it for it in axes if it > ABS_MT_SLOT):
                by_slot = enumerate(device.by_slot(code, slots))
                values += ((slot, code, value) for slot, value in by_slot)
            values.sort(key=lambda it: it[0] == current)
        return values

    def _restore(self, values: _Values) -> None:
        """Set the axes back to `values`, so other programs get the next touch's position right."""
        now = set(self._values())
        for entry in values:
            slot, code, value = entry
            if entry not in now or entry is values[-1]:
                far = EV_ABS, code, value + _PAST_NOISE_FILTER
                self._device.write(*_select(slot), far, (EV_ABS, code, value))


def _landings(contacts: Collection[Contact], values: _Values) -> _Events:
    """Return the input events that put `contacts` down, at their positions in `values`."""
    events: _Events = []
    for slot, code in contacts:
        press = (EV_KEY, code, PRESS) if slot is None else (EV_ABS, ABS_MT_TRACKING_ID, code)
        place = [(EV_ABS, axis, value) for its_slot, axis, value in values if its_slot == slot]
        events += *_select(slot), press, *place
    return events


def _lifts(contacts: Collection[Contact]) -> _Events:
    """Return the input events that release `contacts`."""
    events: _Events = []
    for slot, code in contacts:
        lift = (EV_KEY, code, RELEASE) if slot is None else (EV_ABS, ABS_MT_TRACKING_ID, -1)
        events += *_select(slot), lift
    return events


def _select(slot: int | None) -> _Events:
    return [] if slot is None else [(EV_ABS, ABS_MT_SLOT, slot)]
