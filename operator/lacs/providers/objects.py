"""Reads the Secrets and ConfigMaps that a signal names."""

import base64
from collections.abc import Awaitable, Callable, Mapping

from lacs.kube.errors import ApiError
from lacs.model.errors import LacsError
from lacs.model.manifest import Kind, Manifest, Ref, dig

SECRET = Kind("v1", "Secret")
CONFIG_MAP = Kind("v1", "ConfigMap")


class Objects:
    def __init__(self, get: Callable[[Ref], Awaitable[Manifest | None]], namespace: str) -> None:
        self._get = get
        self._namespace = namespace
        self._last_seen: dict[Ref, Manifest | None] = {}

    async def secret(self, name: str, key: str) -> str:
        ref = Ref(SECRET, self._namespace, name)
        encoded = dig(await self._read(ref), "data", key)
        # `--from-file` and `echo | base64` leave a line break that is no part of the credential.
        text = base64.b64decode(encoded or "").decode(errors="replace").strip("\ufeff\r\n")
        if not text:
            raise _missing_key(ref, key)
        return text

    async def file(self, name: str, key: str) -> bytes:
        return (await self.file_and_texts(name, key))[0]

    async def file_and_texts(self, name: str, key: str, namespace: str = "") -> tuple[bytes, Mapping[str, str]]:
        """A ConfigMap's key, and its `data`. kubectl puts a file under binaryData when it is not UTF-8."""
        ref = Ref(CONFIG_MAP, namespace or self._namespace, name)
        manifest = await self._read(ref)
        texts = manifest.get("data") or {}
        if (encoded := dig(manifest, "binaryData", key)) is not None:
            return base64.b64decode(encoded), texts
        if key in texts:
            return str(texts[key]).encode(), texts
        raise _missing_key(ref, key)

    async def _read(self, ref: Ref) -> Manifest:
        try:
            self._last_seen[ref] = await self._get(ref)
        except ApiError as error:
            # Trouble at the API server is no outage of the signal.
            if ref not in self._last_seen or error.status in (401, 403):
                raise
        if (manifest := self._last_seen[ref]) is None:
            raise LacsError(f"{ref.kind.name}NotFound", f"There is no {_placed(ref)}. Create it there.")
        return manifest


def _missing_key(ref: Ref, key: str) -> LacsError:
    return LacsError("KeyNotFound", f"{_placed(ref)} has no value under {key!r}. Add that key.")


def _placed(ref: Ref) -> str:
    return f"{ref} in namespace {ref.namespace}" if ref.namespace else f"{ref} in the context's namespace"
