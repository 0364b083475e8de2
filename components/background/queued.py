"""Jobs on Celery workers, queued in Redis."""

import ssl
from collections.abc import Callable
from typing import Any, cast

from celery import Celery, signals
from dash import CeleryManager

from components.background.guarded import KEEP_SECONDS, Guarded
from components.background.runs import JobRun
from components.server import logs
from components.server.settings import settings
from components.storage.redis import TIMEOUT_SECONDS, connect, redis_faults

QUEUE = "srl:queue"


class QueuedManager(Guarded, CeleryManager):
    def __init__(self, url: str) -> None:
        super().__init__(_celery(url))
        self._client = connect(url)
        self.faults = redis_faults

    def launch(self, run: JobRun, job_fn: Callable[..., None], order: dict[str, object]) -> None:
        arguments: tuple[object, ...] = (run.key, self._make_progress_key(run.key), [order], {})
        # Celery logs `argsrepr`, and the arguments name uploads.
        cast(Any, job_fn).apply_async(arguments, argsrepr="()")
        # With no worker there, runs that have lost their slots would pile up at the far end.
        self._client.ltrim(QUEUE, 0, 2 * settings().max_jobs)

    def work(self) -> None:
        """Be a worker, until SIGTERM and the end of the runs under way."""
        signals.setup_logging.connect(lambda **_: logs.configure(), weak=False)
        alone = ("--without-gossip", "--without-mingle", "--without-heartbeat")
        self.handle.worker_main(["--quiet", "worker", *alone])


def _celery(url: str) -> Celery:
    app = Celery("short-rate-lab", broker=url, backend=url)
    tls = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
    if url.startswith("rediss:") and "ssl_cert_reqs" not in url:
        app.conf.update(broker_use_ssl=tls, redis_backend_use_ssl=tls)
    app.conf.update(
        accept_content=["json"],
        task_default_queue=QUEUE,
        task_ignore_result=True,  # Dash stores the outcome itself
        result_expires=KEEP_SECONDS,
        worker_concurrency=settings().max_jobs,
        # No limit, as the slots bound the queue. Under one, each acknowledgement that a restart of
        # Redis cuts off would cost the worker a place for good.
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={"socket_connect_timeout": TIMEOUT_SECONDS, "max_retries": 1},
        redis_socket_timeout=TIMEOUT_SECONDS,
        redis_socket_connect_timeout=TIMEOUT_SECONDS,
    )
    return app
