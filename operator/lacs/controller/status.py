"""Writes to our own resources."""

from collections.abc import Awaitable

from lacs.controller.context import Context
from lacs.kube.client import Kube
from lacs.kube.errors import ApiError
from lacs.model.manifest import Manifest, Ref


async def replace_status(kube: Kube, manifest: Manifest, status: Manifest) -> Manifest:
    """Fails with a conflict if the object has changed since `manifest` was read, so nothing is counted twice."""
    operations: list[Manifest] = [
        {"op": "replace", "path": "/metadata/resourceVersion", "value": manifest["metadata"]["resourceVersion"]},
        {"op": "add", "path": "/status", "value": status},
    ]
    return await kube.patch(Ref.of(manifest), operations, "status")


async def write_through_cache(context: Context, manifest: Manifest, write: Awaitable[Manifest]) -> Manifest:
    """Caches the answer. After a conflict it reads the object again, so that the retry need not wait for the watch."""
    cache, ref = context.cache, Ref.of(manifest)
    try:
        written = await write
    except ApiError as error:
        if error.status in (404, 409):
            asked = cache.versions.tick()
            if fresh := await context.kube.get(ref):
                cache.put(fresh, asked)
            else:
                cache.remove(ref, manifest["metadata"]["uid"])
        raise
    cache.put(written)
    return written
