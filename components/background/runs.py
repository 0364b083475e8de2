"""A run's hold on one of the server's job slots.

Everything is a lease, so whatever is killed frees what it held. The process that computes renews
the slot, and the page that polls renews its wish for the result. When either lapses, the other
side stops. No request ever signals a process.
"""

from dataclasses import dataclass

from components.background import line
from components.server.services import services
from components.server.settings import settings

SILENCE_SECONDS = 10
UNWATCHED_SECONDS = 30
START_SECONDS = 30


class MustWaitError(Exception):
    """The page should order the run again shortly. The message is `busy` or `same`."""


@dataclass(frozen=True)
class JobRun:
    """`key` is random, and `identity` is the same for all orders of one result."""

    slot: str
    identity: str
    key: str

    @classmethod
    def admit(cls, identity: str, key: str) -> "JobRun":
        leases = services().leases
        holders = {slot: leases.get(slot) for slot in line.slots()}
        if any((holder or b"").startswith(identity.encode()) for holder in holders.values()):
            raise MustWaitError("same")
        for slot in line.open_slots(identity, [slot for slot in holders if not holders[slot]]):
            run = cls(slot, identity, key)
            if leases.add(slot, str(run).encode(), START_SECONDS):
                line.leave(identity)
                longest_wait = START_SECONDS + len(holders) * settings().job_seconds
                leases.add(f"wanted-{key}", b"", UNWATCHED_SECONDS)
                leases.add(f"queued-{key}", b"", longest_wait)
                return run
        line.wait(identity)
        raise MustWaitError("busy")

    @classmethod
    def parse(cls, text: str) -> "JobRun":
        identity, key, slot = text.split(".")
        return cls(slot, identity, key)

    def __str__(self) -> str:
        return f"{self.identity}.{self.key}.{self.slot}"

    def watch(self) -> bool:
        """For the page's polls. Says whether a result may still come."""
        leases = services().leases
        if not self._holds_slot():
            return leases.get(f"ending-{self.key}") is not None
        leases.renew(f"wanted-{self.key}", UNWATCHED_SECONDS)
        # A queued run is rightly waiting for as long as the workers are at other runs.
        if None not in (leases.get(f"queued-{self.key}"), leases.get("working")):
            leases.renew(self.slot, START_SECONDS)
        return True

    def allow(self, seconds: int) -> None:
        """Give the process longer to start."""
        services().leases.renew(self.slot, seconds)

    def cancel(self) -> None:
        services().leases.delete(f"wanted-{self.key}")

    def begin(self) -> bool:
        services().leases.delete(f"queued-{self.key}")
        return self.beat()

    def beat(self) -> bool:
        """For the process that computes. Says whether to go on."""
        leases = services().leases
        if not leases.renew("working", SILENCE_SECONDS):
            leases.add("working", b"", SILENCE_SECONDS)
        wanted = leases.get(f"wanted-{self.key}") is not None
        return wanted and self._holds_slot() and leases.renew(self.slot, SILENCE_SECONDS)

    def make_way(self, seconds_run: float) -> bool:
        """Says whether the run must leave the slot for short ones, and start again in another."""
        if too_long := self.slot == line.SHORT_SLOT and seconds_run > line.SHORT_SECONDS:
            line.note_long(self.identity)
        return too_long

    def end(self) -> None:
        """Free the slot, while the outcome is still on its way to the page."""
        services().leases.add(f"ending-{self.key}", b"", SILENCE_SECONDS)
        self.release()

    def release(self) -> None:
        if self._holds_slot():
            services().leases.delete(self.slot)

    def _holds_slot(self) -> bool:
        return services().leases.get(self.slot) == str(self).encode()
