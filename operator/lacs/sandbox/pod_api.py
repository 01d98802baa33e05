"""The simulated node's requests. They share no code with the operator's, and outlast an API server that is down."""

import asyncio
import json
import ssl
from collections.abc import AsyncIterator
from contextlib import suppress
from http import HTTPStatus

import aiohttp

from lacs.model.manifest import Manifest
from lacs.sandbox.control_plane import ControlPlane

NODE_NAME = "simulated"
_RETRY_SECONDS = 0.2
_CONNECTIONS = 16
_LARGEST_OBJECT_BYTES = 4 * 2**20
_MOVED_ON = (HTTPStatus.FORBIDDEN, HTTPStatus.NOT_FOUND, HTTPStatus.CONFLICT, HTTPStatus.UNPROCESSABLE_ENTITY)


class PodApi:
    def __init__(self, plane: ControlPlane) -> None:
        trust = ssl.create_default_context(cafile=plane.certificate)
        self.session = aiohttp.ClientSession(
            plane.url,
            connector=aiohttp.TCPConnector(ssl=trust, limit=_CONNECTIONS),
            headers={"Authorization": f"Bearer {plane.admin_token}"},
            timeout=aiohttp.ClientTimeout(),
            read_bufsize=_LARGEST_OBJECT_BYTES,
        )

    async def changes(self) -> AsyncIterator[tuple[str, Manifest]]:
        """Watch events without end. Each watch opens with ("LISTED", the list of all pods)."""
        while True:
            with suppress(aiohttp.ClientError, OSError, json.JSONDecodeError):
                async with self.session.get("/api/v1/pods", raise_for_status=True) as response:
                    listing = await response.json()
                yield "LISTED", listing
                query = {"watch": "true", "resourceVersion": listing["metadata"]["resourceVersion"]}
                async with self.session.get("/api/v1/pods", params=query, raise_for_status=True) as response:
                    async for line in response.content:
                        event = json.loads(line)
                        if event["type"] == "ERROR":
                            break
                        yield event["type"], event["object"]
            await asyncio.sleep(_RETRY_SECONDS)

    async def bind(self, pod: Manifest) -> None:
        identity = {key: pod["metadata"][key] for key in ("name", "uid")}
        await self._write("POST", pod, "/binding", {"metadata": identity, "target": {"name": NODE_NAME}})

    async def set_status(self, pod: Manifest, status: Manifest) -> None:
        body = {"metadata": {"uid": pod["metadata"]["uid"]}, "status": status}
        await self._write("PATCH", pod, "/status", body, "application/strategic-merge-patch+json")

    async def remove(self, pod: Manifest) -> None:
        options = {"gracePeriodSeconds": 0, "preconditions": {"uid": pod["metadata"]["uid"]}}
        await self._write("DELETE", pod, "", options)

    async def _write(
        self, method: str, pod: Manifest, subresource: str, body: Manifest, content_type: str = "application/json"
    ) -> None:
        path = "/api/v1/namespaces/{namespace}/pods/{name}".format_map(pod["metadata"]) + subresource
        headers = {"Content-Type": content_type}
        while True:
            with suppress(aiohttp.ClientError, OSError):
                async with self.session.request(method, path, data=json.dumps(body), headers=headers) as response:
                    await response.read()
                    if response.ok or response.status in _MOVED_ON:
                        return
            await asyncio.sleep(_RETRY_SECONDS)
