"""The only place that sets a job's or a schedule's conditions, and writes its status."""

from collections.abc import Mapping, Sequence

from lacs.api.base import Condition
from lacs.controller.context import Context
from lacs.kube.client import Kube
from lacs.kube.errors import ApiError
from lacs.model.manifest import Manifest, Ref
from lacs.model.reasons import ReasonMessage
from lacs.model.times import Instant, format_time

MESSAGE_LIMIT = 2000


def set_conditions(
    old: Sequence[Condition], new: Mapping[str, tuple[bool, ReasonMessage]], generation: int, now: Instant
) -> list[Condition]:
    """Conditions left out of `new` stay as they are. A new reason or message keeps the transition time."""
    conditions = {condition.type: condition for condition in old}
    for name, (holds, note) in new.items():
        before = conditions.get(name)
        unchanged = before is not None and (before.status == "True") == holds
        conditions[name] = Condition(
            type=name,
            status="True" if holds else "False",
            reason=note.reason,
            message=note.message[:MESSAGE_LIMIT],
            last_transition_time=before.last_transition_time if before and unchanged else format_time(now),
            observed_generation=generation,
        )
    return list(conditions.values())


async def replace_status(kube: Kube, manifest: Manifest, status: Manifest) -> Manifest:
    """Fails with a conflict if the object has changed since `manifest` was read, so nothing is counted twice."""
    operations: list[Manifest] = [
        {"op": "replace", "path": "/metadata/resourceVersion", "value": manifest["metadata"]["resourceVersion"]},
        {"op": "add", "path": "/status", "value": status},
    ]
    return await kube.patch(Ref.of(manifest), operations, "status")


async def write_status(context: Context, manifest: Manifest, status: Manifest) -> Manifest:
    try:
        written = await replace_status(context.kube, manifest, status)
    except ApiError as error:
        if error.status in (404, 409):
            await refresh(context, manifest)
        raise
    context.cache.put(written)
    return written


async def refresh(context: Context, stale: Manifest) -> None:
    """Reads an object again, so that a retry need not wait for the watch."""
    if fresh := await context.kube.get(Ref.of(stale)):
        context.cache.put(fresh)
    else:
        context.cache.remove(Ref.of(stale), stale["metadata"]["uid"])
