"""The Argo Workflow. Suspending it starts no new step; those under way go on."""

from lacs.model.manifest import Manifest
from lacs.model.times import Instant
from lacs.model.workload import Ending
from lacs.workloads.contract import Pods, Target
from lacs.workloads.fields import count, instant, section, text, time_limit
from lacs.workloads.suspendable import Suspendable


class Workflow(Suspendable):
    resumed = None  # As `argo resume` does. Under `templateReferencing: Secure`, false counts as a changed spec.

    def pods(self, target: Target) -> Pods | None:
        return Pods({"workflows.argoproj.io/workflow": target.manifest["metadata"]["name"]})

    def _size(self, target: Target) -> int:
        return count(_settings(target.manifest), "parallelism") or 1

    def _ending(self, manifest: Manifest) -> Ending | None:
        phase = text(manifest, "status", "phase")
        if phase not in ("Succeeded", "Failed", "Error"):
            return None
        return Ending(
            phase == "Succeeded", instant(manifest, "status", "finishedAt"), text(manifest, "status", "message")
        )

    def _fails_at(self, manifest: Manifest) -> Instant | None:
        return time_limit(instant(manifest, "status", "startedAt"), _settings(manifest))


def _settings(workflow: Manifest) -> Manifest:
    """Its spec, over that of the WorkflowTemplate that it was made from."""
    return section(workflow, "status", "storedWorkflowTemplateSpec") | section(workflow, "spec")
