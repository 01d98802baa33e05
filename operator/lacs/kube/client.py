"""Requests to the API server, with objects as plain JSON."""

import builtins
import ssl
import time
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple
from urllib.parse import quote, urlencode

import aiohttp
import orjson
from kubernetes.aio.client.rest import RESTClientObject

from lacs.kube.errors import ApiError, UnknownKind
from lacs.kube.login import Login, log_in
from lacs.model.errors import LacsError
from lacs.model.manifest import Kind, Manifest, Ref

FIELD_MANAGER = "lacs"
REQUEST_SECONDS = 15.0
WRITE_CONNECT_SECONDS = 4.0
"""Less than the Lease outlasts the right to write, so a write that a freeze holds up is dropped, not sent late."""
STARTING_SECONDS = 30.0
"""An API server that has just come back forbids everything until it has loaded the RBAC rules."""
WATCH_SECONDS = 300
PAGE_SIZE = 100
"""Several lists run at once at start-up, and their pages set the peak of memory."""


class Resource(NamedTuple):
    plural: str
    namespaced: bool
    subresources: frozenset[str]


class Kube:
    def __init__(self, login: Login, kubeconfig: str | None = None, context: str | None = None) -> None:
        self.namespace = login.namespace
        """The pod's, or the context's."""
        self.configuration = login.configuration
        self.may_write: Callable[[], bool] = lambda: True
        """Asked just before each write, so that a leader which has lost its Lease changes nothing."""
        self._source = kubeconfig, context
        self._rest = RESTClientObject(login.configuration)
        self._resources: dict[Kind, Resource] = {}
        self._last_away = float("-inf")

    @classmethod
    async def connect(cls, kubeconfig: str | None = None, context: str | None = None) -> "Kube":
        login = await log_in(kubeconfig, context)
        try:
            return cls(login, kubeconfig, context)
        except (ssl.SSLError, OSError) as error:
            raise LacsError("NoCluster", f"Cannot load the kubeconfig's certificates: {error}. Renew it.") from None

    async def close(self) -> None:
        await self._rest.close()

    async def authorization(self, *, renew: bool = False) -> str | None:
        """The Authorization header. `renew` reads the token again first."""
        if renew:
            fresh = (await log_in(*self._source)).configuration
            self.configuration.api_key = fresh.api_key
            self.configuration.refresh_api_key_hook = fresh.refresh_api_key_hook
        header: str | None = await self.configuration.get_api_key_with_prefix("BearerToken", alias="authorization")
        return header and header.strip()

    async def get(self, ref: Ref, subresource: str = "") -> Manifest | None:
        """None if there is no such object. Raises UnknownKind if there is no such kind."""
        path = await self._path(*ref, subresource)
        try:
            return await self.request("GET", path)
        except ApiError as error:
            if error.status == 404:
                return None
            raise

    async def list(self, kind: Kind, namespace: str = "", labels: str = "", fields: str = "") -> list[Manifest]:
        return [item async for page in self.pages(kind, namespace, labels, fields) for item in page["items"]]

    async def each(self, kind: Kind, namespace: str = "", labels: str = "") -> AsyncIterator[Manifest]:
        """A page at a time, and none if the kind is not installed."""
        with suppress(UnknownKind):
            async for page in self.pages(kind, namespace, labels):
                for manifest in page["items"]:
                    yield manifest

    async def pages(
        self, kind: Kind, namespace: str = "", labels: str = "", fields: str = "", size: int = 0
    ) -> AsyncIterator[Manifest]:
        path = await self._path(kind, namespace)
        query = {"labelSelector": labels, "fieldSelector": fields, "limit": str(size or PAGE_SIZE)}
        while True:
            page = await self.request("GET", path, query)
            # The items of a built-in kind's list leave these out.
            page["items"] = [{"apiVersion": kind.api_version, "kind": kind.name} | i for i in page["items"] or ()]
            yield page
            query["continue"] = page["metadata"].get("continue")
            if not query["continue"]:
                return

    async def watch(
        self, kind: Kind, namespace: str, version: str, labels: str = "", fields: str = ""
    ) -> AsyncIterator[tuple[str, Manifest]]:
        """Events after `version`, bookmarks included, until the server ends the watch."""
        query = {
            "watch": "true",
            "allowWatchBookmarks": "true",
            "resourceVersion": version,
            "labelSelector": labels,
            "fieldSelector": fields,
            "timeoutSeconds": str(WATCH_SECONDS),
        }
        timeout = aiohttp.ClientTimeout(total=WATCH_SECONDS + REQUEST_SECONDS, sock_connect=REQUEST_SECONDS)
        path = await self._path(kind, namespace)
        with self._reaching():
            async with await self._send("GET", path, query, None, timeout) as response:
                async for line in response.content:
                    event = orjson.loads(line)
                    if event["type"] == "ERROR":
                        raise ApiError(event["object"].get("code", 500), event["object"].get("message", ""))
                    yield event["type"], event["object"]

    async def create(
        self, manifest: Manifest, *, dry_run: bool = False, warnings: builtins.list[str] | None = None
    ) -> Manifest:
        """The API server's warnings, such as of unknown fields, are appended to `warnings`."""
        kind = Kind(manifest["apiVersion"], manifest["kind"])
        path = await self._path(kind, manifest["metadata"].get("namespace", ""))
        query = {"fieldManager": FIELD_MANAGER, "dryRun": "All" if dry_run else ""}
        return await self.request("POST", path, query, manifest, warnings)

    async def patch(self, ref: Ref, body: Manifest | builtins.list[Manifest], subresource: str = "") -> Manifest:
        """A JSON merge patch, or a JSON patch if `body` is a list."""
        return await self.request("PATCH", await self._path(*ref, subresource), {"fieldManager": FIELD_MANAGER}, body)

    async def replace(self, manifest: Manifest, subresource: str = "") -> Manifest:
        path = await self._path(*Ref.of(manifest), subresource)
        return await self.request("PUT", path, {"fieldManager": FIELD_MANAGER}, manifest)

    async def delete(
        self,
        ref: Ref,
        uid: str | None = None,
        propagation: str = "Background",
        *,
        version: str | None = None,
        dry_run: bool = False,
    ) -> None:
        """An object that is already gone is no error. With `uid`, a successor under the same name is left alone.

        With a resource `version`, an object that has changed since is a conflict.
        """
        options = {
            "propagationPolicy": propagation,
            "preconditions": {"uid": uid, "resourceVersion": version},
            "dryRun": ["All"] if dry_run else None,
        }
        try:
            await self.request("DELETE", await self._path(*ref), None, options)
        except ApiError as error:
            if error.status != 404 and not (uid and not version and error.status == 409):
                raise

    async def resource(self, kind: Kind) -> Resource:
        if kind not in self._resources:
            try:
                served = (await self.request("GET", _group_path(kind)))["resources"]
            except ApiError as error:
                if error.status != 404:
                    raise
                served = []
            names = [entry["name"].partition("/") for entry in served]
            for entry in served:
                if "/" not in entry["name"]:
                    subresources = frozenset(sub for plural, _, sub in names if sub and plural == entry["name"])
                    found = Resource(entry["name"], entry["namespaced"], subresources)
                    self._resources[Kind(kind.api_version, entry["kind"])] = found
        if kind not in self._resources:
            raise UnknownKind(
                f"The cluster has no kind {kind.name} in {kind.api_version}. Check the spelling, or install its CRD."
            )
        return self._resources[kind]

    async def request(
        self,
        method: str,
        path: str,
        query: dict[str, str] | None = None,
        body: Any = None,
        warnings: builtins.list[str] | None = None,
    ) -> Manifest:
        with self._reaching():
            timeout = aiohttp.ClientTimeout(REQUEST_SECONDS, connect=None if method == "GET" else WRITE_CONNECT_SECONDS)
            async with await self._send(method, path, query, body, timeout) as response:
                answer: Manifest = orjson.loads(await response.read())
                if warnings is not None:
                    headers = response.headers.getall("Warning", ())
                    warnings += (each.partition('"')[2].removesuffix('"').replace('\\"', '"') for each in headers)
                return answer

    async def _send(
        self, method: str, path: str, query: dict[str, str] | None, body: Any, timeout: aiohttp.ClientTimeout
    ) -> aiohttp.ClientResponse:
        url = self.configuration.host.rstrip("/") + path
        if query:
            url += "?" + urlencode({key: value for key, value in query.items() if value})
        headers = {"Accept": "application/json", "User-Agent": FIELD_MANAGER}
        if method == "PATCH":
            headers["Content-Type"] = f"application/{'json' if isinstance(body, list) else 'merge'}-patch+json"
        for renew in (False, True):
            if authorization := await self.authorization(renew=renew):
                headers["Authorization"] = authorization
            if method != "GET" and not self.may_write():
                raise ApiError(0, "This process cannot show that it holds the Lease, so it writes nothing.")
            sent = await self._rest.request(method, url, dict(headers), body, _request_timeout=timeout)
            response: aiohttp.ClientResponse = sent.response
            if response.status < 300:
                return response
            refusal = await _refusal(response)
            if response.status != 401:
                break
        if refusal.status in (502, 503, 504):
            self._last_away = time.monotonic()
        elif refusal.status == 403 and time.monotonic() < self._last_away + STARTING_SECONDS:
            raise ApiError(503, f"The API server may still be starting. {refusal.message}")
        raise refusal

    async def _path(self, kind: Kind, namespace: str = "", name: str = "", subresource: str = "") -> str:
        resource = await self.resource(kind)
        scope = ("namespaces", namespace) if namespace and resource.namespaced else ()
        return "/".join([_group_path(kind), *(_segment(s) for s in (*scope, resource.plural, name, subresource) if s)])

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except (aiohttp.ClientError, OSError, ValueError) as error:
            self._last_away = time.monotonic()
            # aiohttp's errors about a reply print the request's headers, so only a connection's own are quoted.
            cause = (isinstance(error, OSError) and error.strerror) or type(error).__name__
            raise ApiError(
                0, f"No answer from the API server at {self.configuration.host} ({cause}). Check that it is up."
            ) from None


def _group_path(kind: Kind) -> str:
    return "/".join(["/apis" if kind.group else "/api", *map(_segment, kind.api_version.split("/", 1))])


def _segment(text: str) -> str:
    if text in ("", ".", ".."):
        raise ApiError(422, f"{text!r} is not a valid name. Use letters, digits, '-' and '.'.")
    return quote(text, safe="")


async def _refusal(response: aiohttp.ClientResponse) -> ApiError:
    async with response:
        try:
            message = str(orjson.loads(await response.read())["message"])
        except (ValueError, KeyError, TypeError):
            message = f"The API server answered {response.status} {response.reason}"
    wait = response.headers.get("Retry-After", "")
    message = message[:1000].rstrip(".") + "."
    if response.status == 401:
        message += " The API server rejects these credentials; renew them."
    elif response.status == 403 and " cannot " in message and " resource " in message:
        message += " Add an RBAC rule with that verb, resource and API group to this user's role."
    return ApiError(response.status, message, float(wait) if wait.isdecimal() else 0.0)
