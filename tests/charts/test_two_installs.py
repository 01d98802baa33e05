"""Two installs of the chart that split the namespaces, as the manual advises for very many jobs."""

import json

from tests.support.chart import CHART, helm, serve_webhook_here
from tests.support.jobs import CLEAN, Jobs
from tests.support.labelled import cron_job, run_of, wait_status, wait_until_labelled, with_labels
from tests.support.manifests import static_signal
from tests.support.operators import Operator
from tests.support.waiting import wait_for


def test_each_holds_and_counts_its_own_runs(cluster, admin, jobs, namespace, lacs, request):
    env, teams, operators = cluster.environment(), {}, {}
    for side in "ab":
        release, home, team = f"lacs-{side}", f"{namespace}-lacs-{side}", f"{namespace}-{side}"
        admin.create({"apiVersion": "v1", "kind": "Namespace", "metadata": {"name": team}})
        values = {"crds": {"install": False}, "watchNamespaces": [team]}
        helm("install", release, CHART, "-n", home, "--create-namespace", values=values, env=env)
        uninstall = "uninstall", release, "-n", home, "--no-hooks", "--ignore-not-found"
        request.addfinalizer(lambda uninstall=uninstall: helm(*uninstall, env=env))
        flags = "--leader-elect", f"--namespace={team}", *serve_webhook_here(admin, f"{release}-lacs-operator")
        account = cluster.service_account_kubeconfig(home, f"{release}-lacs-operator")
        operators[side] = Operator(cluster, *flags, timeline=cluster.node.timeline, kubeconfig=account)
        operators[side].start(wait=False)
        request.addfinalizer(operators[side].kill)
        teams[side] = Jobs(admin.within(team))

    def hold(team):
        settings = f"{{policy: DLACS, signalRef: {{name: {jobs.signal}}}}}", {"lacs.dev/max-runtime": "1h"}
        stored = team.kube.create(with_labels(cron_job("etl", pod={"work": "1s"}), *settings, deadline="24h"))
        wait_until_labelled(team.kube, stored)
        wait_status(team, run := team.kube.create(run_of(stored)), phase="Waiting")
        return run

    def recorded(side):
        flags = "--from=2020-01", "--by=namespace", "-A", f"--operator-namespace={namespace}-lacs-{side}", "-ojson"
        rows = json.loads(lacs("report", *flags, "--kubeconfig", cluster.kubeconfig).out)["rows"]
        return [(row["namespace"], row["runs"]) for row in rows]

    runs = {side: hold(team) for side, team in teams.items()}
    assert [operator.metric("lacs_job_info") for operator in operators.values()] == [1, 1]
    admin.apply(static_signal(jobs.signal, CLEAN))
    for side, team in teams.items():
        wait_status(team, runs[side], phase="Succeeded")
        assert wait_for(lambda side=side: recorded(side)) == [(team.kube.namespace, 1)]
        assert " warning " not in operators[side].logs()
        team.kube.delete("CronJob")
        wait_for(lambda team=team: not team.kube.list("CarbonScaledJob"), "its run to go")
