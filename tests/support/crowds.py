"""Five jobs that each want four pods, under limits that hold four in all. Tests and benchmarks play them."""

from dataclasses import dataclass

from lacs.api.labels import scaled_job_name
from lacs.model.manifest import API_VERSION, Kind
from tests.support.jobs import KIND
from tests.support.labelled import cron_job, run_of, wait_until_labelled, with_labels
from tests.support.manifests import pod_template, scaled_job
from tests.support.waiting import wait_for

GPU = "nvidia.com/gpu"
SIGNAL = "crowded"


def quota(name="team", **spec):
    return {"apiVersion": "v1", "kind": "ResourceQuota", "metadata": {"name": name}, "spec": spec}


def pool(name, limits, **spec):
    spec = {"limits": limits, **spec}
    return {"apiVersion": API_VERSION, "kind": "CarbonPool", "metadata": {"name": name}, "spec": spec}


def set_quota(kube, hard, **spec):
    kube.apply(quota(hard=hard, **spec))
    wait_for(lambda: kube.status("ResourceQuota", "team").get("used"), "the quota controller")


def refusals(kube):
    """What the Job controller was told when it could not create a pod."""
    return [each["message"] for each in kube.list(Kind("v1", "Event")) if each["reason"] == "FailedCreate"]


@dataclass
class Crowds:
    """Each method sets one case going in namespaces of its own, and notes its jobs under the case's name."""

    admin: object
    prefix: str
    items: int = 12
    item_seconds: int = 5
    cmax_seconds: int = 70
    deadline_seconds: int = 150
    interval: str = "5s"

    def __post_init__(self):
        self.jobs, self.namespaces = {}, []

    def namespace(self, name, **labels):
        kube = self.admin.within(f"{self.prefix}-{name}")
        kube.create({"apiVersion": "v1", "kind": "Namespace", "metadata": {"name": kube.namespace, "labels": labels}})
        wait_for(lambda: kube.get("ServiceAccount", "default"), "the namespace's ServiceAccount")
        self.namespaces.append(kube)
        return kube

    def clean_up(self):
        for kube in self.namespaces:
            for job in kube.list(KIND):
                kube.patch(KIND, job["metadata"]["name"], {"metadata": {"finalizers": None}})
            for kind in (KIND, "CronJob", "Job", "Pod"):
                kube.delete(kind)

    def add(self, case, kube, count=5, resources=None, **spec):
        template = pod_template(work=f"{self.item_seconds}s")
        template["spec"]["containers"][0]["resources"] = resources or {}
        settings = {
            "cmin": f"{self.items * self.item_seconds}s",
            "cmax": f"{self.cmax_seconds}s",
            "deadline": f"{self.deadline_seconds}s",
            "interval": self.interval,
            "signalRef": {"name": SIGNAL},
            "jobTemplate": {"spec": {"completions": self.items, "completionMode": "Indexed", "template": template}},
        }
        jobs = self.jobs.setdefault(case, [])
        for _ in range(count):
            jobs.append((kube, kube.create(scaled_job(f"{case}-{len(jobs)}", **settings | spec))["metadata"]["name"]))

    def pods(self):
        set_quota(kube := self.namespace("pods"), {"pods": "4"})
        self.add("pods", kube)

    def cpu(self):
        """The request comes from a LimitRange, and a quota of another scope has no room at all."""
        kube, defaults = self.namespace("cpu"), {"limits": [{"type": "Container", "defaultRequest": {"cpu": "300m"}}]}
        kube.create({"apiVersion": "v1", "kind": "LimitRange", "metadata": {"name": "defaults"}, "spec": defaults})
        kube.create(quota("timed", hard={"pods": "0"}, scopes=["Terminating"]))
        set_quota(kube, {"requests.cpu": "1200m"})
        self.add("cpu", kube)

    def gpus(self):
        set_quota(kube := self.namespace("gpus"), {f"requests.{GPU}": "9"})
        self.add("gpus", kube, resources={"limits": {GPU: "2"}})

    def others(self):
        set_quota(kube := self.namespace("others"), {"pods": "6"})
        for name in ("web", "cache"):
            kube.create({"apiVersion": "v1", "kind": "Pod", **pod_template(), "metadata": {"name": name}})
        self.add("others", kube)

    def pool(self):
        self.admin.create(pool(self.prefix, {"pods": "4"}, namespaceSelector={"matchLabels": {"pool": self.prefix}}))
        self.add("pool", self.namespace("left", pool=self.prefix), 3)
        self.add("pool", self.namespace("right", pool=self.prefix), 2)

    def labelled(self):
        """Runs of four pods each, which may not be interrupted."""
        set_quota(kube := self.namespace("labelled"), {"pods": "4"})
        seconds, jobs = self.items * self.item_seconds // 4, self.jobs.setdefault("labelled", [])
        known, crons = {"lacs.dev/max-runtime": f"{self.cmax_seconds / 4}s"}, []
        for number in range(5):
            cron = cron_job(f"nightly-{number}", pod={"work": f"{seconds}s"})
            cron["spec"]["jobTemplate"]["spec"] |= {"parallelism": 4, "completions": 4}
            settings = f"signalRef: {{name: {SIGNAL}}}"
            crons.append(kube.create(with_labels(cron, settings, known, deadline=f"{self.deadline_seconds}s")))
        wait_until_labelled(kube, crons[-1])
        jobs += [(kube, scaled_job_name(kube.create(run_of(cron)))) for cron in crons]

    def outcome(self, case):
        """Each job's last status."""

        def ended(kube, name):
            status = kube.status(KIND, name)
            return status.get("phase") in ("Succeeded", "Failed") and status

        timeout = 2 * self.deadline_seconds + 30
        return [wait_for(lambda job=job: ended(*job), f"{job[1]} to end", timeout) for job in self.jobs[case]]

    def refusals(self, case):
        return [message for kube in {kube for kube, _ in self.jobs[case]} for message in refusals(kube)]

    def most_at_once(self, case):
        """By the times in the pods' own status, which are whole seconds."""
        changes = []
        for pod in (pod for kube in {kube for kube, _ in self.jobs[case]} for pod in kube.list("Pod", "job-name")):
            ended = pod["status"]["containerStatuses"][0]["state"]["terminated"]["finishedAt"]
            changes += [(pod["metadata"]["creationTimestamp"], 1), (ended, -1)]
        running = most = 0
        for _, change in sorted(changes):
            running += change
            most = max(most, running)
        return most


CASES = ("pods", "cpu", "gpus", "others", "pool", "labelled")
