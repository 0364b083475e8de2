"""The stores, on disk and in Redis."""

import errno
import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from components.server.capacity import UnavailableError
from components.storage.disk import DiskBlobs, DiskLeases, DiskResults
from components.storage.redis import RedisBlobs, RedisLeases, RedisResults, connect
from components.storage.uploads import MissingUploadError, UploadStore
from engine import InputError
from engine.data import NamedFile, read_rates
from tests.hosting.sites import running_redis
from tests.servers import eventually, free_port

MEGABYTE = 1_000_000
# Written by the first release from made-up rates. Never write these files again.
FORMAT_1 = Path(__file__).with_name("format1")
KEPT, REMOVED, TOKEN = "1" * 32, "2" * 32, "e52802311d39247bc14e0018f6f83ebb"
FILE = NamedFile("rates.csv", bytes(range(256)) * 400)


@pytest.fixture(scope="module")
def redis_url(tmp_path_factory):
    port = free_port()
    with running_redis(tmp_path_factory.mktemp("redis"), port):
        yield f"redis://127.0.0.1:{port}/0"


@pytest.fixture
def redis(redis_url):
    with connect(redis_url) as client:
        client.flushdb()
        yield client


@pytest.fixture(params=["disk", "redis"])
def backend(request, tmp_path):
    """Each call opens the same store anew, as another process would."""
    if request.param == "disk":
        kinds, place = {"blobs": DiskBlobs, "results": DiskResults, "leases": DiskLeases}, tmp_path
    else:
        kinds = {"blobs": RedisBlobs, "results": RedisResults, "leases": RedisLeases}
        place = request.getfixturevalue("redis")
    return lambda kind, *arguments: kinds[kind](place, *arguments)


def archive(**manifest):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        packed.writestr("manifest.json", json.dumps({"format": 1, "names": ["a"]} | manifest))
        packed.writestr("0", FILE.content)
    return content.getvalue()


def test_format_1_opens_for_good(backend):
    blobs = backend("blobs")
    for path in FORMAT_1.iterdir():
        blobs.add(path.stem, path.read_bytes(), MEGABYTE)
    store = UploadStore(blobs, MEGABYTE)
    assert store.names(KEPT) == ["simulated-január.csv", "simulated-february.csv"]
    rates = read_rates(store.files(KEPT)).rates
    assert (rates.shape, rates.loc["2012-02-03", "3M"]) == ((6, 2), pytest.approx(0.03084))
    store.remove(KEPT, TOKEN)
    for upload_id in (KEPT, REMOVED):
        with pytest.raises(MissingUploadError, match="removed it on 20"):
            store.files(upload_id)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(archive(format=2), "newer version"), (archive()[:500], "damaged"), (b"PK", "damaged")],
    ids=["newer", "cut short", "no archive"],
)
def test_an_upload_that_cannot_be_read_says_why(backend, content, cause):
    backend("blobs").add(KEPT, content, MEGABYTE)
    with pytest.raises(MissingUploadError, match=cause):
        UploadStore(backend("blobs"), MEGABYTE).files(KEPT)


def test_the_total_size_holds_under_concurrent_uploads(backend):
    def save(_):
        with suppress(InputError):
            return UploadStore(backend("blobs"), MEGABYTE).save([FILE])

    with ThreadPoolExecutor(16) as pool:
        receipts = list(filter(None, pool.map(save, range(32))))
    store = UploadStore(backend("blobs"), MEGABYTE)
    assert len(receipts) == MEGABYTE // len(FILE.content)
    assert all(store.files(receipt.id) == [FILE] for receipt in receipts)
    assert save(0) is None
    store.remove(receipts[0].id, receipts[0].removal_token)
    assert save(0)


def test_expiry_is_off_unless_set_and_then_deletes_the_files(backend):
    blobs, then = backend("blobs"), datetime.now(UTC) - timedelta(days=31)
    blobs.add(KEPT, archive(uploaded=then.isoformat()), MEGABYTE)
    for days in (None, 32):
        UploadStore(blobs, MEGABYTE, days).tidy()
        assert UploadStore(blobs, MEGABYTE, days).has(KEPT)
    store = UploadStore(blobs, MEGABYTE, 30)
    fresh = store.save([FILE])
    assert not store.has(KEPT)
    store.tidy()
    assert store.has(fresh.id)
    with blobs.open(KEPT) as blob:
        assert len(blob.read()) < 500
    with pytest.raises(MissingUploadError, match=f"expired on {then + timedelta(30):%Y-%m-%d}"):
        UploadStore(blobs, MEGABYTE).files(KEPT)


def test_removal_on_a_full_disk_makes_room_for_its_own_marker(tmp_path, monkeypatch):
    store = UploadStore(DiskBlobs(tmp_path), MEGABYTE)
    receipt = store.save([FILE])

    def sync(_):
        if sum(path.stat().st_size for path in tmp_path.iterdir()) > room:
            raise OSError(errno.ENOSPC, "No space left on device")

    room = (tmp_path / f"{receipt.id}.zip").stat().st_size
    monkeypatch.setattr("os.fsync", sync)
    with pytest.raises(UnavailableError, match="disk is full"):
        store.save([FILE])
    store.remove(receipt.id, receipt.removal_token)
    with pytest.raises(MissingUploadError, match="removed it on"):
        store.files(receipt.id)


def test_a_redis_out_of_memory_refuses_uploads_and_allows_removal(redis):
    store = UploadStore(RedisBlobs(redis), MEGABYTE)
    receipt = store.save([FILE])
    redis.config_set("maxmemory", 1)
    try:
        with pytest.raises(UnavailableError, match="out of memory"):
            store.save([FILE])
        assert store.files(receipt.id) == [FILE]
        store.remove(receipt.id, receipt.removal_token)
        assert not store.has(receipt.id)
    finally:
        redis.config_set("maxmemory", 0)


def test_results_stay_within_their_bytes_and_the_newest_are_kept(backend):
    results = backend("results", MEGABYTE)
    for index in range(12):
        results.put(f"result-{index:02}", bytes(300_000))
    assert sorted(results.names()) == ["result-09", "result-10", "result-11"]
    assert (results.get("result-11"), results.get("result-00")) == (bytes(300_000), None)


def test_a_lease_has_one_holder_and_cannot_be_renewed_once_lapsed(backend):
    leases = backend("leases")
    assert [leases.add("slot", holder, 60) for holder in (b"one", b"two")] == [True, False]
    assert (leases.get("slot"), leases.renew("slot", 1)) == (b"one", True)
    eventually(lambda: leases.get("slot") is None)
    assert (leases.renew("slot", 60), leases.add("slot", b"two", 60)) == (False, True)
