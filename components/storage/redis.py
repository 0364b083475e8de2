"""Storage for several machines, in one Redis."""

import io
import logging
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

from kombu.exceptions import OperationalError
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.exceptions import AuthenticationError, OutOfMemoryError, ResponseError
from redis.retry import Retry

from components.server.capacity import UnavailableError
from components.storage.backends import RESULT_SECONDS, SMALLEST_CHARGE

TIMEOUT_SECONDS = 5
UPLOAD, SIZES, RESULT, LEASE = "srl:upload:", "srl:upload-sizes", "srl:result:", "srl:lease:"

# Redis runs a script whole and alone, so two uploads cannot both take the last room.
_ADD = """
local total = tonumber(ARGV[3])
for _, size in ipairs(redis.call('HVALS', KEYS[2])) do total = total + size end
if total > tonumber(ARGV[4]) then return 0 end
redis.call('SET', KEYS[1], ARGV[2])
redis.call('HSET', KEYS[2], ARGV[1], ARGV[3])
return 1
"""
# A Redis that is out of memory allows a deletion, and then lets the script finish.
_ERASE = """
redis.call('DEL', KEYS[1])
redis.call('SET', KEYS[1], ARGV[2])
redis.call('HSET', KEYS[2], ARGV[1], ARGV[3])
"""

log = logging.getLogger(__name__)


@contextmanager
def redis_faults() -> Iterator[None]:
    try:
        yield
    except (RedisError, OperationalError) as error:
        log.error("Redis cannot be used: %s", type(error).__name__)
        cause = "is out of memory" if isinstance(error, OutOfMemoryError) else "does not answer"
        raise UnavailableError(
            f"The server's store {cause}. Try again in a moment, or tell whoever runs the server."
        ) from None


def connect(url: str) -> Redis:
    return Redis.from_url(
        url,
        socket_timeout=TIMEOUT_SECONDS,
        socket_connect_timeout=TIMEOUT_SECONDS,
        retry=Retry(NoBackoff(), 0),
    )


def why_unusable(client: Redis) -> str | None:
    """For whoever starts the server. Redis's own message could quote the address."""
    try:
        client.get(f"{LEASE}health")
    except AuthenticationError:
        return "Redis refuses the user or password in REDIS_URL, or wants one. Correct it."
    except RedisError as error:
        cause = error.__context__
        if isinstance(cause, ssl.SSLCertVerificationError):
            return (
                f"Redis's certificate is not trusted ({cause.verify_message.rstrip('.')}). Set "
                "SSL_CERT_FILE to a file with its authority's certificate, and use the host name "
                "that it was issued for."
            )
        if isinstance(error, ResponseError):
            return "Redis answers, but will not read. Check the database number and user's rights."
        return (
            "Redis does not answer at REDIS_URL. Check its address, and that the URL starts with "
            "rediss:// if Redis uses TLS and with redis:// if not."
        )
    return None


def risks(client: Redis) -> list[str]:
    """How this Redis could lose uploads. Hosted ones refuse CONFIG, but most answer INFO."""
    try:
        facts = client.info()
    except RedisError:
        return ["Redis does not tell its settings. Make sure that it persists and does not evict."]
    found = []
    if (policy := facts.get("maxmemory_policy", "noeviction")) != "noeviction":
        found.append(
            f"Redis evicts when it is full ({policy}), which can lose uploads and running jobs. "
            "Set maxmemory-policy noeviction."
        )
    if not facts.get("aof_enabled"):
        found.append(
            "Redis does not persist each write, so a crash or restart can lose uploads. "
            "Set appendonly yes."
        )
    return found


class _Remote(io.RawIOBase):
    """A Redis string as a file, so that reading a manifest does not fetch the whole upload."""

    def __init__(self, client: Redis, key: str, size: int) -> None:
        self._client, self._key, self._size, self._position = client, key, size, 0

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = max(0, offset + (0, self._position, self._size)[whence])
        return self._position

    @redis_faults()
    def read(self, size: int = -1) -> bytes:
        end = self._size if size < 0 else self._position + size
        if end <= self._position:
            return b""
        part = cast(bytes, self._client.getrange(self._key, self._position, end - 1))
        self._position += len(part)
        return part


class RedisBlobs:
    def __init__(self, client: Redis) -> None:
        self._client = client

    @redis_faults()
    def add(self, name: str, content: bytes, capacity: int) -> bool:
        return bool(self._run(_ADD, name, content, capacity))

    @redis_faults()
    def erase(self, name: str, marker: bytes) -> None:
        self._run(_ERASE, name, marker)

    def _run(self, script: str, name: str, content: bytes, *more: int) -> object:
        charge = max(len(content), SMALLEST_CHARGE)
        return self._client.eval(script, 2, UPLOAD + name, SIZES, name, content, charge, *more)

    @redis_faults()
    def open(self, name: str) -> io.RawIOBase | None:
        size = self._client.strlen(UPLOAD + name)
        return _Remote(self._client, UPLOAD + name, size) if size else None

    @redis_faults()
    def names(self) -> list[str]:
        return _texts(self._client.hkeys(SIZES))

    @redis_faults()
    def tidy(self) -> None:
        for name in self.names():
            if not self._client.exists(UPLOAD + name):
                self._client.hdel(SIZES, name)


class _RedisCache:
    prefix: str

    def __init__(self, client: Redis) -> None:
        self._client = client

    @redis_faults()
    def get(self, key: str) -> bytes | None:
        return cast(bytes | None, self._client.get(self.prefix + key))

    @redis_faults()
    def delete(self, key: str) -> None:
        self._client.delete(self.prefix + key)


class RedisResults(_RedisCache):
    prefix = RESULT

    def __init__(self, client: Redis, capacity: int) -> None:
        super().__init__(client)
        self._capacity = capacity

    @redis_faults()
    def put(self, key: str, value: bytes) -> None:
        # Redis's own eviction must stay off, or it could drop uploads too.
        self._client.set(RESULT + key, value, ex=RESULT_SECONDS)
        names, batch = self.names(), self._client.pipeline(transaction=False)
        for name in names:
            batch.pttl(RESULT + name)
            batch.strlen(RESULT + name)
        answers, total = batch.execute(), 0
        newest_first = sorted(zip(answers[::2], answers[1::2], names, strict=True), reverse=True)
        for _, size, name in newest_first:
            total += size
            if total > self._capacity:
                self.delete(name)

    @redis_faults()
    def names(self) -> list[str]:
        found = set(self._client.scan_iter(f"{RESULT}*", count=1000))
        return [name.removeprefix(RESULT) for name in _texts(found)]


class RedisLeases(_RedisCache):
    prefix = LEASE

    @redis_faults()
    def add(self, key: str, value: bytes, seconds: int) -> bool:
        return bool(self._client.set(LEASE + key, value, ex=seconds, nx=True))

    @redis_faults()
    def renew(self, key: str, seconds: int) -> bool:
        return bool(self._client.expire(LEASE + key, seconds))


def _texts(names: Any) -> list[str]:
    return [name.decode() for name in names]
