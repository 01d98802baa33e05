"""The labelled CronJobs. Every replica watches them, since the webhook answers from memory."""

from collections.abc import Callable

from lacs.api.labels import is_labelled, settings_of
from lacs.controller.watch.group import InformerGroup
from lacs.kube.client import Kube
from lacs.kube.informer import Change
from lacs.kube.packing import identity, pack, unpack
from lacs.model.manifest import CRON_JOB, Manifest, cron_job_of, dig


class CronJobs:
    def __init__(self, kube: Kube, namespaces: tuple[str, ...]) -> None:
        self.watch = InformerGroup(kube, CRON_JOB, namespaces, self._on_event, _trim)
        self.on_change: Callable[[str], None] = lambda uid: None
        """Called with the uid of one that has gained, changed or lost its labels."""
        self._labelled: dict[str, bytes] = {}

    def labelled(self, uid: str) -> Manifest | None:
        """With only our labels and annotations, and the fields that say when it runs."""
        return unpack(self._labelled[uid]) if uid in self._labelled else None

    def uid_of(self, namespace: str, name: str) -> str | None:
        entry = self.watch.get(namespace, name)
        return entry["uid"] if entry else None

    def owner_of(self, run: Manifest) -> Manifest | None:
        owner = cron_job_of(run)
        cron_job = self.labelled(owner.get("uid", "")) if owner else None
        return cron_job if dig(cron_job, "metadata", "namespace") == run["metadata"].get("namespace") else None

    def _on_event(self, change: Change, entry: Manifest) -> None:
        uid, packed = entry["uid"], None if change in (Change.DELETED, Change.VANISHED) else entry["packed"]
        if packed == self._labelled.get(uid):
            return
        if packed:
            self._labelled[uid] = packed
        else:
            del self._labelled[uid]
        self.on_change(uid)


def _trim(cron_job: Manifest) -> Manifest:
    metadata, spec, packed = cron_job["metadata"], cron_job["spec"], None
    if is_labelled(cron_job):
        timing = {key: spec[key] for key in ("schedule", "timeZone", "concurrencyPolicy") if key in spec}
        packed = pack(
            {
                "apiVersion": CRON_JOB.api_version,
                "kind": CRON_JOB.name,
                "metadata": {key: metadata[key] for key in ("namespace", "name", "uid")} | settings_of(cron_job),
                "spec": timing | {"jobTemplate": {"metadata": settings_of(spec["jobTemplate"])}},
            }
        )
    return {"metadata": identity(cron_job), "uid": metadata["uid"], "packed": packed}
