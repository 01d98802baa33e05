"""`lacs assess`, on files and on a cluster."""

import copy
import json
import shlex

import pytest
import yaml

from lacs.model.manifest import owner_reference
from lacs.model.series import Series
from lacs.model.times import DAY, HOUR, format_time, parse_time
from tests.providers.stand_ins import Neso
from tests.support.grids import FIRST, START, hourly, solar, write_csv
from tests.support.manifests import batch_job
from tests.support.waiting import wait_for


def cron_job(name, schedule="0 2 * * *", labels=None, annotations=None, job=None, **spec):
    metadata = {"name": name, "labels": labels or {}, "annotations": annotations or {}}
    template = {"spec": batch_job(name, **job or {})["spec"]}
    spec |= {"schedule": schedule, "jobTemplate": template}
    return {"apiVersion": "batch/v1", "kind": "CronJob", "metadata": metadata, "spec": spec}


def finished(cron, name, hours):
    job = batch_job(name)
    job["metadata"]["ownerReferences"] = [owner_reference(cron | {"metadata": {"uid": "u"} | cron["metadata"]})]
    return job | {"status": {"startTime": format_time(START), "completionTime": format_time(START + hours * HOUR)}}


@pytest.fixture
def grid(tmp_path):
    write_csv(tmp_path / "grid.csv", hourly(solar(20)).series)
    return f"--trace={tmp_path / 'grid.csv'}"


@pytest.fixture
def folder(tmp_path):
    def write(*manifests):
        (tmp_path / "jobs").mkdir(exist_ok=True)
        (tmp_path / "jobs/all.yaml").write_text(yaml.safe_dump_all(manifests))
        return tmp_path / "jobs"

    return write


def write_history(folder, rows):
    lines = (f"{name},{format_time(START + at * HOUR)},{hours * HOUR},1000" for name, at, hours in rows)
    (folder / "runs.csv").write_text("\n".join(["name,submitted,duration_seconds,watts", *lines]))
    return f"--history={folder / 'runs.csv'}"


def test_a_folder_gives_a_table_and_commands_and_counts_what_it_skips(lacs, folder, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", "120")
    jobs = folder(cron_job("etl"), cron_job("etl"), {"apiVersion": "v1", "kind": "Service"}, {"replicas": 2})
    (jobs / "chart").mkdir()
    (jobs / "chart/cron.yaml").write_text("{{- if .Values.on }}\nkind: CronJob\n")
    result = lacs("assess", "-f", jobs, "--deadline=20:00", "--plot", tmp_path / "a.svg")
    text, lines = " ".join(result.out.split()), result.out.splitlines()
    assert lines[0].startswith("California is only an example")
    assert lines[3] == "1 job on California, 2021-07-15 to 2021-12-30"  # 169 days
    assert lines[6].split()[:4] == ["etl", "1h*", "20.00", "169"]
    assert lines[-1] == "  kubectl label cronjob etl lacs.dev/deadline=20.00"
    for note in ("California", "--grid NAME", "1 length assumed", "Skipped 2 manifests", "counts once"):
        assert note in text
    assert f"Skipped 1 file that did not parse. {jobs}/chart/cron.yaml: line 1" in text
    assert "When the work runs" in (tmp_path / "a.svg").read_text()


def test_each_job_with_little_to_gain_gets_its_reason_and_no_command(lacs, folder, grid):
    hook = batch_job("hook")
    hook["metadata"]["annotations"] = {"helm.sh/hook": "pre-upgrade"}
    system = cron_job("system")
    system["metadata"]["namespace"] = "kube-system"
    declared = {"lacs.dev/max-runtime": "1h"}
    cases = [
        (cron_job("often", "0 * * * *"), "FrequentSchedule"),
        (cron_job("replaced", concurrencyPolicy="Replace"), "Replace"),
        (cron_job("declared", annotations=declared, concurrencyPolicy="Replace"), None),
        (cron_job("noon", "0 12 * * *"), "StartsClean"),
        (cron_job("long", annotations={"lacs.dev/max-runtime": "11h"}), "NoSlack"),
        (cron_job("too-long", annotations={"lacs.dev/max-runtime": "13h"}), "LongerThanDeadline"),
        (cron_job("off", suspend=True), "Suspended"),
        (cron_job("paused", job={"suspend": True}), "CreatedSuspended"),
        (cron_job("typo", labels={"lacs.dev/deadline": "soon"}), "InvalidLabel"),
        (hook, "DeployHook"),
        (system, "SystemNamespace"),
    ]
    found = json.loads(lacs("assess", "-f", folder(*(job for job, _ in cases)), grid, "-ojson").out)["series"]
    assert {each["name"]: each["reason"] for each in found} == {job["metadata"]["name"]: why for job, why in cases}
    assert [each["name"] for each in found if each["command"]] == [found[0]["name"]] == ["declared"]


def test_a_jobs_own_label_and_retained_runs_are_used(lacs, folder, grid):
    etl = cron_job("etl", labels={"lacs.dev/max-delay": "6h"}, annotations={"lacs.dev/spec": "powerWatts: 500"})
    found = json.loads(lacs("assess", "-f", folder(etl, finished(etl, "etl-1", 2)), grid, "-ojson").out)
    (series,), run = found["series"], found["runs"][0]
    assert (series["medianSeconds"], series["lengthAssumed"], series["command"]) == (2 * HOUR, False, None)
    assert parse_time(run["start"]) - parse_time(run["submitted"]) == pytest.approx(0.95 * 6 * HOUR)
    assert run["baselineGrams"] == pytest.approx(0.5 * 2 * 400)


def paths(value, path=()):
    yield path
    for key, part in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield from paths(part, (*path, key))


def test_no_damaged_manifest_holds_up_another(lacs, folder, tmp_path):
    settings = {"labels": {"lacs.dev/deadline": "2h"}, "annotations": {"lacs.dev/max-runtime": "1h"}}
    whole = cron_job("a", "0 2 5 * *", job={"activeDeadlineSeconds": 60}, timeZone="UTC", suspend=False, **settings)
    damaged = [cron_job("far", labels={"lacs.dev/deadline": "9999d"})]
    damaged += [cron_job("busy", annotations={"lacs.dev/spec": "interval: 1s"})]
    for manifest in (whole, finished(whole, "b", 1), batch_job("c")):
        for path in list(paths(manifest))[1:]:
            for wrong in (7, -1, "x\x1b", ["x"], {"x": 1}, None):
                holder = changed = copy.deepcopy(manifest)
                changed["metadata"]["name"] += str(len(damaged))
                for key in path[:-1]:
                    holder = holder[key]
                holder[path[-1]] = wrong
                damaged.append(changed)
    write_csv(tmp_path / "grid.csv", hourly(solar(8)).series)
    result = lacs("assess", "-f", folder(*damaged, cron_job("etl")), "--trace", tmp_path / "grid.csv", "--top=999")
    assert "kubectl label cronjob etl " in result.out and "cannot be replayed" in result.out
    assert "\x1b" not in result.out


def test_a_history_is_listed_in_its_own_order_and_the_sums_agree(lacs, tmp_path, grid):
    rows = [("etl", 2 + 24 * day, 1) for day in (4, 0, 1, 2, 3)] + [("$(x) y", 2 + 24 * day, 1) for day in range(4)]
    found = json.loads(lacs("assess", write_history(tmp_path, rows), grid, "-ojson").out)
    runs, summary = found["runs"], found["summary"]
    assert [(run["name"], parse_time(run["submitted"])) for run in runs] == [
        (n, START + at * HOUR) for n, at, _ in rows
    ]
    assert [run["emissionsGrams"] for run in runs] == pytest.approx([100, 400, 110, 110, 110, 400, 110, 110, 110])
    assert (summary["saving"], summary["ratioToOptimum"]) == pytest.approx((1 - 1560 / 3600, 1560 / 900))
    assert [each["command"] for each in found["series"]] == ["kubectl label cronjob etl lacs.dev/deadline=12h", None]
    assert any("is moved" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("hours", "values", "reason"),
    [
        ([1, 1, 1, 1, 9], solar(), "UnsteadyLength"),
        ([1], solar(), "TooFewRuns"),
        ([1] * 8, solar() * 0 + 9, "FlatGrid"),
    ],
)
def test_a_history_shows_what_a_manifest_cannot(lacs, tmp_path, hours, values, reason):
    write_csv(tmp_path / "grid.csv", hourly(values).series)
    history = write_history(tmp_path, [("etl", 2 + 24 * day, each) for day, each in enumerate(hours)])
    found = json.loads(lacs("assess", history, "--trace", tmp_path / "grid.csv", "-ojson").out)
    assert (found["series"][0]["reason"], found["summary"]["missedDeadlines"]) == (reason, 9 in hours)


def write_prices(folder, days=25):
    """100 EUR/MWh, but -20 from 05:00 to 07:00."""
    series = Series.regular(FIRST, HOUR, [-20 if hour % 24 in (5, 6) else 100 for hour in range(24 * days)])
    rows = (f"{format_time(start)},{price}" for start, _, price in series)
    (folder / "prices.csv").write_text("\n".join(["time,price (EUR/MWh)", *rows]))
    return f"--price={folder / 'prices.csv'}"


def test_with_prices_it_shows_each_choice_in_both_units(lacs, folder, grid, tmp_path):
    jobs = folder(cron_job("etl", annotations={"lacs.dev/spec": "powerWatts: 1000"}))
    command = ("assess", "-f", jobs, grid, write_prices(tmp_path))
    clean, cheap, dear_carbon = (
        json.loads(lacs(*command, *flags, "-ojson").out)
        for flags in ((), ("--carbon-per-tonne=0",), ("--carbon-per-tonne=5000",))
    )
    figures = [(each["runs"][0]["emissionsGrams"], each["runs"][0]["cost"]) for each in (clean, cheap, dear_carbon)]
    assert figures == [pytest.approx(pair) for pair in ((110, 0.1), (400, -0.02), (110, 0.1))]
    assert cheap["summary"]["carbonAlone"] == {key: clean["summary"][key] for key in ("emissionsGrams", "cost")}
    text = lacs(*command, "--carbon-per-tonne=0").out
    assert "Carbon alone" in text and "SAVED EUR" in text and "kubectl label cronjob etl" in text


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-f {jobs} -A", "not both"),
        ("-f {jobs} --grid texas --signal a", "not both"),
        ("-f {jobs} --deadline soon", "such as 12h"),
        ("-f {jobs} --carbon-per-tonne 1", "give --price"),
        ("-f {jobs} {prices} --carbon-per-tonne nan", "must be from 0"),
        ("-f {jobs} {prices}", "for the same dates"),
        ("-f {jobs}/none", "No such file"),
        ("-f {jobs}", "Skipped 1 manifest"),
        ("{jobs}", "Put -f"),
        ("--kubeconfig {jobs}/none", "give -f FOLDER"),
    ],
)
def test_a_mistake_gets_one_line(lacs, folder, tmp_path, flags, cause):
    words = shlex.split(flags.format(jobs=folder({"kind": "Service"}), prices=write_prices(tmp_path)))
    assert cause in lacs("assess", *words).refusal


def signal(name, provider):
    return {
        "apiVersion": "lacs.dev/v1alpha1",
        "kind": "CarbonSignal",
        "metadata": {"name": name},
        "spec": provider.spec(),
    }


def test_a_signals_history_is_fetched_from_a_file_or_the_cluster(lacs, folder, tmp_path, cluster, kube):
    command = ("assess", "-f", folder(cron_job("etl", "0 20 * * *")), "--days=8", "--kubeconfig", cluster.kubeconfig)
    with Neso() as provider:
        provider.grid = lambda at: 400 if at % DAY > 6 * HOUR else 100
        kube.create(signal("gb", provider))
        (tmp_path / "gb.yaml").write_text(json.dumps(signal("gb", provider)))
        for name in ("gb", tmp_path / "gb.yaml"):
            found = json.loads(lacs(*command, "--signal", name, "-ojson").out)
            assert found["summary"]["saving"] == pytest.approx(0.75)
    assert "'gb'" in lacs(*command, "--signal=uk").refusal


def test_a_signals_pue_multiplies_the_grams(lacs, folder, tmp_path):
    command = ("assess", "-f", folder(cron_job("etl", "0 20 * * *")), "--days=8", "-ojson")
    grams = []
    with Neso() as provider:
        provider.grid = lambda _: 100
        for site in ({}, {"pue": 1.5}):
            (tmp_path / "gb.json").write_text(json.dumps(signal("gb", provider) | {"spec": provider.spec() | site}))
            grams += [json.loads(lacs(*command, "--signal", tmp_path / "gb.json").out)["series"][0]["baselineGrams"]]
    assert grams[1] == pytest.approx(1.5 * grams[0]) and grams[0] > 0


def test_a_user_who_may_only_list_can_assess_the_whole_cluster(lacs, cluster, kube, namespace, grid):
    etl = kube.create(cron_job("etl", "0 2 15 3 *"))
    job = finished(etl, "etl-1", 2)
    kube.create(
        {key: job[key] for key in ("apiVersion", "kind", "metadata")} | {"spec": job["spec"] | {"managedBy": "a.b/c"}}
    )
    conditions = [{"type": kind, "status": "True"} for kind in ("SuccessCriteriaMet", "Complete")]
    kube.patch("Job", "etl-1", {"status": job["status"] | {"conditions": conditions}}, "status")
    user, kubeconfig = cluster.new_user()

    def row_once_allowed(resource):
        role = f"{user}-{resource}"
        cluster.kubectl("create", "clusterrole", role, "--verb=list", f"--resource={resource}.batch")
        cluster.kubectl("create", "clusterrolebinding", role, f"--clusterrole={role}", f"--user={user}")
        wait_for(lambda: "yes" in cluster.run_kubectl("auth", "can-i", "list", resource, kubeconfig=kubeconfig).stdout)
        out = lacs("assess", "-A", "--kubeconfig", kubeconfig, grid).out
        return next(line.split() for line in out.splitlines() if line.startswith(f"{namespace}/etl")), out

    try:
        assert "cronjobs" in lacs("assess", "-A", "--kubeconfig", kubeconfig, grid).refusal
        row, out = row_once_allowed("cronjobs")
        assert row[1] == "1h*" and "may not list Jobs" in out
        row, out = row_once_allowed("jobs")
        assert row[1] == "2h"
        cluster.kubectl(*next(line for line in out.splitlines() if f"etl -n {namespace} " in line).split()[1:])
        assert kube.get("CronJob", "etl")["metadata"]["labels"] == {"lacs.dev/deadline": "12h"}
    finally:
        kube.delete("CronJob")


def test_a_cron_job_of_several_pods_saves_the_same_share_as_one_of_one(lacs, folder, grid):
    jobs = (cron_job(f"pods-{n}", "0 22 * * *", job={"parallelism": n, "completions": n}) for n in (1, 4))
    four, one = json.loads(lacs("assess", "-f", folder(*jobs), grid, "-ojson").out)["series"]
    assert four["saving"] == pytest.approx(one["saving"]) and one["saving"] > 0
