"""The orders that wait for a job slot, and which slot each may have: first come, first served.

A waiting page orders its run again every second or two. That keeps its place, and so a page that
has gone soon holds nobody up.
"""

import time
from collections.abc import Sequence

from components.server.services import services
from components.server.settings import settings

# This slot takes only runs that may be short, and gives up on one after SHORT_SECONDS.
SHORT_SLOT, SHORT_SECONDS = "slot-short", 15
PLACES = 32
PRESENT_SECONDS = 3
# A page that was slow to ask again gets its old place back.
ABSENT_SECONDS = 60
KNOWN_LONG_SECONDS = 3600


def slots() -> list[str]:
    ordinary = [f"slot-{index}" for index in range(max(settings().max_jobs - 1, 1))]
    return [*ordinary, SHORT_SLOT][: settings().max_jobs]


def note_long(identity: str) -> None:
    services().leases.add(f"long-{identity}", b"", KNOWN_LONG_SECONDS)


def open_slots(identity: str, free: Sequence[str]) -> list[str]:
    """Those of the free slots that this order may take, once all who came before have theirs."""
    if not free:
        return []
    since, left = _since(identity), list(free)
    waiting = {other: _since(other) for other in _places().values() if other and other != identity}
    for other in sorted(waiting, key=waiting.__getitem__):
        if waiting[other] < since and (its := _suitable(other, left)):
            left.remove(its[0])
    return _suitable(identity, left)


def wait(identity: str) -> None:
    leases, places = services().leases, _places()
    if not leases.renew(f"since-{identity}", ABSENT_SECONDS):
        leases.add(f"since-{identity}", str(time.time()).encode(), ABSENT_SECONDS)
    if any(leases.renew(p, PRESENT_SECONDS) for p, holder in places.items() if holder == identity):
        return
    for place, holder in places.items():
        if not holder and leases.add(place, identity.encode(), PRESENT_SECONDS):
            return


def leave(identity: str) -> None:
    leases = services().leases
    if leases.get(f"since-{identity}") is not None:
        leases.delete(f"since-{identity}")
        for place in [place for place, holder in _places().items() if holder == identity]:
            leases.delete(place)


def _places() -> dict[str, str]:
    names = (f"line-{index}" for index in range(PLACES))
    return {name: (services().leases.get(name) or b"").decode() for name in names}


def _since(identity: str) -> float:
    return float(services().leases.get(f"since-{identity}") or "inf")


def _suitable(identity: str, free: Sequence[str]) -> list[str]:
    is_long = services().leases.get(f"long-{identity}") is not None
    return [slot for slot in free if not (is_long and slot == SHORT_SLOT)]
