"""/metrics, /healthz and /readyz."""

import ssl
from collections.abc import Callable, Iterator

from aiohttp import web
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

from lacs.model.errors import LacsError

Page = Callable[[str | None], Iterator[bytes]]
"""Takes the address of the Prometheus that asks, or None for any other reader."""
Fault = Callable[[], str | None]


async def serve(host: str | None, port: int, page: Page, unhealthy: Fault, unready: Fault) -> web.AppRunner:
    async def metrics(request: web.Request) -> web.StreamResponse:
        response = web.StreamResponse(headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})
        await response.prepare(request)
        is_prometheus = "X-Prometheus-Scrape-Timeout-Seconds" in request.headers
        for piece in page(request.remote if is_prometheus else None):
            await response.write(piece)
        return response

    async def probe(request: web.Request) -> web.Response:
        fault = unhealthy() if request.path == "/healthz" else unready()
        return web.Response(status=503 if fault else 200, text=f"{fault or 'ok'}\n")

    app = web.Application()
    app.add_routes([web.get("/metrics", metrics), web.get("/healthz", probe), web.get("/readyz", probe)])
    return await listen(app, host, port, "--metrics-bind-address")


async def listen(
    app: web.Application, host: str | None, port: int, flag: str, tls: ssl.SSLContext | None = None
) -> web.AppRunner:
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        await web.TCPSite(runner, host, port, ssl_context=tls).start()
    except OSError as error:
        await runner.cleanup()
        raise LacsError(
            "CannotListen", f"Cannot listen on {host or ''}:{port}: {error.strerror}. Change {flag}."
        ) from None
    return runner
