"""kopf's watch on our own resources.

kopf cancels every task on its event loop when it stops, and it stops on some API errors. So it has a thread and a
loop to itself, where it can be started again without disturbing anything else.
"""

import asyncio
import logging
import random
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import kopf

from lacs.kube.client import PAGE_SIZE, REQUEST_SECONDS, WATCH_SECONDS
from lacs.kube.informer import MAX_BACKOFF_SECONDS, Change
from lacs.kube.login import log_in
from lacs.model.manifest import API_VERSION, SCALED_CRON_JOB, SCALED_JOB, SIGNAL, Manifest

log = logging.getLogger(__name__)

_CHANGES = {None: Change.LISTED, "DELETED": Change.DELETED}
_BACKLOG = 500


class _EndlessBackoff:
    def __iter__(self) -> Iterator[float]:
        seconds = 0.2
        while True:
            yield seconds * random.uniform(0.5, 1)
            seconds = min(2 * seconds, MAX_BACKOFF_SECONDS)


class _NoDiffs(kopf.DiffBaseStorage):
    """kopf copies each object to find differences, even for handlers that never ask for them."""

    def build(self, **_: Any) -> kopf.BodyEssence:
        return {}

    def fetch(self, **_: Any) -> None:
        return None

    def store(self, **_: Any) -> None:
        return None


def start_watch(namespaces: Sequence[str], on_event: Callable[[Change, Manifest], None]) -> None:
    """Calls `on_event` on the running loop, for as long as the process lives."""
    loop = asyncio.get_running_loop()
    backlog = threading.Semaphore(_BACKLOG)
    registry = kopf.OperatorRegistry()

    def deliver(change: Change, manifest: Manifest) -> None:
        backlog.release()
        on_event(change, manifest)

    async def forward(event: kopf.RawEvent, **_: Any) -> None:
        backlog.acquire()
        loop.call_soon_threadsafe(deliver, _CHANGES.get(event["type"], Change.SEEN), dict(event["object"]))

    kopf.on.login(registry=registry, backoff=1)(_login)
    for kind in (SCALED_JOB, SCALED_CRON_JOB, SIGNAL):
        kopf.on.event(API_VERSION, f"{kind.name.lower()}s", registry=registry, id=kind.name)(forward)
    threading.Thread(target=_run_forever, args=(registry, namespaces), name="kopf", daemon=True).start()


def _run_forever(registry: kopf.OperatorRegistry, namespaces: Sequence[str]) -> None:
    for seconds in _EndlessBackoff():
        try:
            asyncio.run(
                kopf.operator(
                    registry=registry,
                    settings=_settings(),
                    standalone=True,
                    identity="lacs",  # type: ignore[arg-type]
                    clusterwide=not namespaces,
                    namespaces=namespaces,
                )
            )
        except Exception as error:
            # The text of an aiohttp error can hold the request's headers.
            log.warning("The watch on our resources ended with %s, and starts again.", type(error).__name__)
        time.sleep(seconds)


def _settings() -> kopf.OperatorSettings:
    settings = kopf.OperatorSettings()
    settings.scanning.disabled = True
    settings.posting.enabled = False
    settings.process.ultimate_exiting_timeout = None
    settings.persistence.diffbase_storage = _NoDiffs()
    settings.networking.error_backoffs = _EndlessBackoff()
    settings.networking.connect_timeout = REQUEST_SECONDS
    settings.watching.server_timeout = WATCH_SECONDS
    settings.watching.client_timeout = WATCH_SECONDS + REQUEST_SECONDS
    settings.watching.reconnect_backoff = 0.5
    settings.watching.chunk_size = PAGE_SIZE
    settings.queueing.idle_timeout = 0.1
    return settings


async def _login(**_: Any) -> kopf.ConnectionInfo:
    """kopf calls this again after a 401, so it reads the token afresh."""
    configuration = (await log_in(None, None)).configuration
    scheme, _space, token = configuration.api_key.get("BearerToken", "").strip().partition(" ")
    return kopf.ConnectionInfo(
        server=configuration.host,
        ca_path=configuration.ssl_ca_cert,
        insecure=not configuration.verify_ssl,
        scheme=scheme or None,
        token=token or None,
        certificate_path=configuration.cert_file,
        private_key_path=configuration.key_file,
        proxy_url=configuration.proxy,
    )
