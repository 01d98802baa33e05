"""The `lacs` command with a watch on Jobs that lags behind its others, as on a busy API server."""

import asyncio

from lacs.cli.main import main
from lacs.kube.client import Kube
from lacs.model.manifest import BATCH_JOB

LAG_SECONDS = 2
true_watch = Kube.watch


def has_succeeded(job):
    return any(each["type"] == "SuccessCriteriaMet" for each in job["status"].get("conditions", ()))


async def late_watch(self, kind, *args):
    async for event, manifest in true_watch(self, kind, *args):
        if kind == BATCH_JOB and event == "MODIFIED" and has_succeeded(manifest):
            await asyncio.sleep(LAG_SECONDS)
        yield event, manifest


if __name__ == "__main__":
    Kube.watch = late_watch
    main()
