"""The chart in a real control plane. Its pods are simulated, so the operator runs beside it, as its ServiceAccount."""

import json
import time

import pytest
import yaml

from lacs.sandbox.processes import LOOPBACK, free_port
from tests.support.chart import ALERTS, CHART, alerts, empty_queries, helm
from tests.support.crowds import pool
from tests.support.jobs import CLEAN, DIRTY, KIND, Jobs, target_ref
from tests.support.labelled import (
    cron_job,
    run_of,
    set_clean_later,
    wait_started,
    wait_status,
    wait_until_labelled,
    with_labels,
)
from tests.support.manifests import batch_job, scaled_job
from tests.support.waiting import wait_for
from tests.workloads.kinds import deployment, replica_set

HOME = "lacs-chart"
NAME = "lacs-operator"
WEBHOOKS = "MutatingWebhookConfiguration"


@pytest.fixture(scope="module")
def account(cluster, admin, shared_namespace):
    """The operator's kubeconfig. It has rights in `shared_namespace` alone."""
    labels = {"pod-security.kubernetes.io/enforce": "restricted"}
    admin.apply({"apiVersion": "v1", "kind": "Namespace", "metadata": {"name": HOME, "labels": labels}})
    values = {"crds": {"install": False}, "watchNamespaces": [shared_namespace]}
    helm("install", "lacs", CHART, "--namespace", HOME, "--wait", values=values, env=cluster.environment())
    yield cluster.service_account_kubeconfig(HOME, NAME)
    helm("uninstall", "lacs", "--namespace", HOME, "--no-hooks", env=cluster.environment())


@pytest.fixture
def team(account, admin, shared_namespace):
    jobs = Jobs(admin.within(shared_namespace))
    jobs.set_signal(DIRTY)
    return jobs


@pytest.fixture
def start(start_operator, account, shared_namespace):
    flags = (f"--namespace={shared_namespace}", f"--operator-namespace={HOME}", "--leader-elect")
    return lambda: start_operator(*flags, kubeconfig=account, all_namespaces=True)


def grant(cluster, namespace, user, *rules):
    for number, (verbs, resource) in enumerate(rules):
        role = f"{user}-{resource.replace('/', '-')}-{number}"
        cluster.kubectl("create", "role", role, f"--verb={verbs}", f"--resource={resource}", "-n", namespace)
        cluster.kubectl("create", "rolebinding", role, f"--role={role}", f"--user={user}", "-n", namespace)


def test_the_operator_reads_secrets_in_its_own_namespace_alone(cluster, account, shared_namespace):
    def may(*request):
        return cluster.run_kubectl("auth", "can-i", *request, kubeconfig=account).stdout.strip() == "yes"

    assert may("get", "secrets", "-n", HOME)
    assert not may("get", "secrets", "-n", shared_namespace)
    assert may("patch", "jobs", "-n", shared_namespace)
    assert not may("patch", "jobs", "-n", "default")
    assert not may("patch", "deployments", "-n", shared_namespace)


def test_nobody_may_do_through_the_operator_what_they_may_not_do_themselves(cluster, account, namespace):
    user, kubeconfig = cluster.new_user(namespace)
    grant(cluster, namespace, user, ("create", "carbonscaledjobs"), ("create", "carbonscaledcronjobs"))

    def refusal(manifest):
        arguments = ("create", "--dry-run=server", "--validate=false", "--filename=-")
        return cluster.run_kubectl(*arguments, stdin=json.dumps(manifest), kubeconfig=kubeconfig).stderr

    owned, steering = scaled_job("a"), scaled_job("a", targetRef=target_ref(deployment()))
    schedule = owned | {
        "kind": "CarbonScaledCronJob",
        "spec": {"schedule": "@daily", "template": {"spec": owned["spec"]}},
    }
    wait_for(lambda: "right to create jobs.batch" in refusal(owned))
    assert "right to create jobs.batch" in refusal(schedule)
    assert "right to patch deployments.apps" in refusal(steering)
    grant(cluster, namespace, user, ("create", "jobs"), ("patch", "deployments/scale"))
    wait_for(lambda: not any(map(refusal, (owned, schedule, steering))))


def test_it_steers_and_releases_under_the_charts_rights_and_names_a_right_that_it_lacks(team, start, account, lacs_cli):
    operator = start()
    team.steer(deployment("service"), "service")
    team.apply("owned")
    team.wait_size(0, "service", "Deployment")
    team.wait("owned", phase="Waiting")
    assert " warning " not in operator.logs()

    team.steer(replica_set("unlisted"), "unlisted")
    message = team.wait_condition("Ready", False, "Forbidden", name="unlisted")["message"]
    assert ('"replicasets" in API group "apps"' in message, "Add an RBAC rule" in message) == (True, True)
    assert "Add an RBAC rule" in operator.logs()

    result = lacs_cli("release", "--all", "-n", team.kube.namespace, env={"KUBECONFIG": str(account)})
    assert result.returncode == 0, result.stderr
    assert (team.size("service", "Deployment"), team.size("owned")) == (2, 4)
    for kind in (KIND, "Job", "Deployment", "ReplicaSet"):
        team.kube.delete(kind)
    operator.stop()


def test_the_charts_webhook_holds_a_run_and_its_uninstall_hook_starts_it(
    cluster, team, account, admin, start_operator, lacs_cli
):
    """The API server cannot reach a simulated pod, so the webhook is pointed at this machine."""
    kube, port = team.kube, free_port()
    installed = admin.get(WEBHOOKS, NAME)
    here = {"url": f"https://{LOOPBACK}:{port}{installed['webhooks'][0]['clientConfig']['service']['path']}"}
    admin.replace(installed | {"webhooks": [each | {"clientConfig": here} for each in installed["webhooks"]]})
    set_clean_later(admin.within(HOME), "default")
    flags = (
        f"--webhook-bind-address={LOOPBACK}:{port}",
        f"--webhook-configuration={NAME}",
        f"--namespace={kube.namespace}",
    )
    operator = start_operator(*flags, f"--operator-namespace={HOME}", kubeconfig=account, all_namespaces=True)
    schedule = kube.create(with_labels(cron_job("nightly"), max_delay="12h"))
    wait_until_labelled(kube, schedule)
    brief = kube.create(with_labels(batch_job("brief", pod={"work": "1s"}), deadline="1h"))
    run = kube.create(run_of(schedule))
    wait_status(team, run, phase="Waiting")
    wait_status(team, brief, phase="Succeeded")
    wait_for(lambda: kube.get("CarbonJobHistory", "brief"))
    assert " warning " not in operator.logs()
    operator.stop()

    def arguments(job_spec):
        return job_spec["template"]["spec"]["containers"][0]["args"]

    env = {"KUBECONFIG": str(account)}
    watchdog = arguments(admin.within(HOME).get("CronJob", f"{NAME}-watchdog")["spec"]["jobTemplate"]["spec"])
    assert lacs_cli(*watchdog, env=env).returncode == 0
    hooks = helm("get", "hooks", "lacs", "--namespace", HOME, f"--kubeconfig={cluster.kubeconfig}").stdout
    (hook,) = (each for each in yaml.safe_load_all(hooks) if each and each["kind"] == "Job")
    result = lacs_cli(*arguments(hook["spec"]), env=env)
    assert (result.returncode, admin.get(WEBHOOKS, NAME)) == (0, None), result.stderr
    wait_started(kube, run)
    for kind in (KIND, "CronJob", "Job"):
        kube.delete(kind)
    admin.create(installed | {"metadata": installed["metadata"] | {"resourceVersion": None}})


def test_totals_are_right_across_short_jobs_and_a_failover_and_every_panel_gets_data(team, start, start_prometheus):
    namespace, began = team.kube.namespace, time.time()
    leader, standby = start(), start()
    prometheus = start_prometheus([leader.address, standby.address], [ALERTS])
    wait_for(lambda: prometheus.value("sum(up)") == 2 and prometheus.value("sum(lacs_leader)") == 1)
    short = {
        "policy": "RunNow",
        "powerWatts": 100_000,
        "jobTemplate": {"spec": batch_job("", 1, 2, {"work": "1s"})["spec"]},
    }
    statuses = []

    def total(counter):
        return prometheus.value(f'sum(increase(lacs_{counter}_total{{namespace="{namespace}",dry_run!="true"}}[30d]))')

    def counted():
        expected = sum(status["emissionsGrams"] for status in statuses), len(statuses)
        return (total("emissions_grams"), total("jobs_finished")) == pytest.approx(expected, rel=0.06)

    def run_short_jobs(*names):
        for name in names:
            team.apply(name, **short)
        statuses.extend(team.wait(name, phase="Succeeded") for name in names)
        for name in names:
            team.delete(name)
        wait_for(counted, "the totals to match the jobs")

    run_short_jobs("a", "b")
    # increase() extends a series by half a scrape, which on a very short one would stay beyond the tolerance.
    scrapes = f'min(count_over_time(lacs_emissions_grams_total{{namespace="{namespace}"}}[30d]))'
    wait_for(lambda: prometheus.value(scrapes) >= 12, "a dozen scrapes")
    leader.stop()
    run_short_jobs("c", "d")

    team.set_signal(CLEAN)
    team.kube.patch("CarbonSignal", team.signal, {"spec": {"price": {"currency": "EUR", "static": {"perKWh": 0.2}}}})
    team.kube.create(
        pool(namespace, {"pods": 9}, namespaceSelector={"matchLabels": {"kubernetes.io/metadata.name": namespace}})
    )
    team.apply("shown", cmin="20h", cmax="20h", jobTemplate={"spec": batch_job("", 1, 100)["spec"]})
    team.apply("dry", dryRun=True, **short)
    team.wait("dry", phase="Succeeded")
    wait_for(lambda: not empty_queries(prometheus, began, namespace=namespace, name="shown", signal=team.signal))
    assert [name for name, query in alerts().items() if prometheus.query(query)] == []
    wait_for(lambda: team.kube.status("CarbonPool", namespace).get("jobs") == 1, "the chart's roles to serve a pool")
    team.kube.delete("CarbonPool", namespace)
    standby.stop()


def test_a_misspelt_field_of_a_template_is_warned_of_at_apply(cluster, account):
    def warnings(**spec):
        manifest = scaled_job("a", jobTemplate={"spec": batch_job("", **spec)["spec"]})
        result = cluster.run_kubectl("create", "--dry-run=server", "--filename=-", stdin=json.dumps(manifest))
        assert result.returncode == 0, result.stderr
        return result.stderr

    wait_for(lambda: "ignored: backofLimit" in warnings(backofLimit=0))
    assert warnings(backoffLimit=0) == ""


def test_only_those_who_may_resize_may_edit_the_record_of_a_run(cluster, account, kube):
    user, kubeconfig = cluster.new_user(kube.namespace)
    grant(cluster, kube.namespace, user, ("get,patch", "carbonscaledjobs"))
    kube.create(scaled_job("a", targetRef=target_ref(deployment())))
    wait_for(lambda: cluster.run_kubectl("annotate", "csj/a", "note=b", kubeconfig=kubeconfig).returncode == 0)
    assert "may not resize" in cluster.run_kubectl("annotate", "csj/a", "lacs.dev/run={}", kubeconfig=kubeconfig).stderr
