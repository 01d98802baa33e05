"""`lacs report --from`, on the same runs in both stores."""

import csv
import json
import re
from html.parser import HTMLParser
from importlib.metadata import version

import pytest

from lacs.accounting.hours import Used
from lacs.ledger.report.provenance import NODES_ON
from tests.support.ledger import add_to_database, add_to_reports, run
from tests.support.manifests import scaled_job
from tests.support.postgres import PASSWORD

QUARTER = "--from 2026-10 --to 2026-12"
FORMULA, MARKUP = "=1+1", "<script>alert('é')</script>"
PRICED = Used(3600, 2.0, 400.0, 0.0, 500.0, 0.25, 0.75, 0.0, 60.0)
ML = {"namespace": "ml", "labels": {"team": "vision"}, "currency": "EUR", "pue": 1.2}
ML |= {"source": "energyCharts", "zone": "DE", "basis": "average"}
DRY = {"dry_run": True, "estimated_saved_grams": 120, "estimated_saved_grams_nodes_on": 70, "pue": 1}
RUNS = [
    run("train", ("2026-10-31T23", "2026-11-01T00"), PRICED, **ML),
    run("tune", ("2026-11-09T03",), PRICED, deadline_met=False, estimated_power_share=0.5, **ML),
    run("trial", ("2026-11-10T03",), Used(3600, 1, 300, 150, 300), **DRY),
    run("abroad", ("2026-12-31T23",), PRICED, namespace="us", currency="USD"),
    run("odd", ("2027-01-01T00",), series=FORMULA, labels={"team": MARKUP}),
]


@pytest.fixture(scope="module")
def stores(cluster, shared_namespace, postgres):
    url = postgres.new_database()
    add_to_reports(cluster, shared_namespace, *RUNS)
    add_to_database(url, *RUNS)
    return {
        "objects": (f"--operator-namespace={shared_namespace}", f"--kubeconfig={cluster.kubeconfig}"),
        "database": (f"--database-url={url}", "--kubeconfig=/no/cluster/is/needed"),
    }


@pytest.fixture(params=["objects", "database"])
def report(request, stores, lacs):
    def call(flags):
        result = lacs("report", *stores[request.param], *flags.split())
        assert result.code == 0, result.err
        return result.out

    return call


def test_the_table(report):
    table, facts, scope = report("-A --from 2026-10 --to 2026-11 --by label:team --by month").split("\n\n")
    lines = [re.split(" {3,}", line) for line in table.splitlines()]
    assert ["|".join(line) for line in lines] == [
        "TEAM|MONTH|RUNS|MISSED|ENERGY|EMISSIONS|BASELINE|SAVED|NODES ON|COST|COST SAVED|WOULD SAVE|EST. POWER|EST. INTENSITY",  # noqa: E501
        "<none>|2026-11|1|0|1.00 kWh|300 g|300 g|0.0 g|0.0 g|-|-|120 g|0%|50%",
        "vision|2026-10|0|0|2.00 kWh|400 g|500 g|100 g|20%|60.0 g|0.25 EUR|0.50 EUR|-|0%|0%",
        "vision|2026-11|2|1|4.00 kWh|800 g|1.00 kg|200 g|20%|120 g|0.50 EUR|1.00 EUR|-|25%|0%",
        "TOTAL|3|1|7.00 kWh|1.50 kg|1.80 kg|300 g|20%|180 g|0.75 EUR|1.50 EUR|120 g|14%|10%",
        NODES_ON,
        "Steering would have saved the dry runs an estimated 120 g, or 70.0 g with the nodes on. That is no part of the saving.",  # noqa: E501
        "For 14% of the energy, power is estimated from the pods' requests or CPU time.",
        "For 10% of the emissions, the intensity is a forecast or another estimate.",
        "The cost leaves out 1.00 kWh, for which there was no price.",
    ]
    assert "default: source energyCharts, zone DE, basis average" in facts
    assert re.search("PUE +1, 1.2\n", facts)
    assert "location-based Scope 2" in scope


def test_the_json_of_one_namespace_and_month(report):
    figures = {"runs": 2, "deadlinesMissed": 1, "energyKWh": 4, "emissionsGrams": 800, "baselineEmissionsGrams": 1000}
    figures |= {"savedGrams": 200, "cost": 0.5, "baselineCost": 1.5, "currency": "EUR"}
    figures |= {"savedGramsNodesOn": 120, "estimatedPowerShare": 0.25, "estimatedIntensityShare": 0}
    found = json.loads(report("-n ml --from 2026-11 --to 2026-11 -o json"))
    provenance = found.pop("provenance")
    assert provenance["signals"] == [{"name": "default", "source": "energyCharts", "zone": "DE", "basis": "average"}]
    assert (provenance["pue"], provenance["version"]) == ([1.2], version("lacs-operator"))
    assert found == {"rows": [{"namespace": "ml"} | figures], "total": figures}


def test_two_currencies_are_never_added(report):
    total = json.loads(report("-A --from 2026-10 -o json"))["total"]
    assert (total["cost"], [(it["currency"], it["cost"]) for it in total["costs"]]) == (
        None,
        [("EUR", 0.75), ("USD", 0.25)],
    )
    *_, total = csv.DictReader(report("-A --from 2026-10 -o csv").splitlines())
    assert (total["namespace"], total["cost_eur"], total["cost_usd"]) == ("TOTAL", "0.75", "0.25")


def test_a_period_with_no_runs_is_still_valid_json(report):
    found = json.loads(report("-A --from 2020-01 --to 2020-12 -o json"))
    assert (found["rows"], found["total"]["runs"], found["total"]["cost"]) == ([], 0, None)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, text):
        self.texts.append(text)


def test_text_stays_text_in_a_spreadsheet_and_a_page(report):
    flags = "-A --from 2027-01 --by series --by label:team -o"
    row, _ = csv.DictReader(report(f"{flags} csv").splitlines())
    assert (row["series"], row["label:team"]) == (f"'{FORMULA}", MARKUP)
    page = Page(report(f"{flags} html"))
    assert MARKUP in page.texts
    assert [tag for tag, attributes in page.tags if tag == "script" or attributes.keys() & {"src", "href"}] == []


def test_the_page_draws_each_month_to_scale(report):
    page = Page(report("-n ml --from 2026-10 -o html"))
    widths = [attributes["width"] for tag, attributes in page.tags if tag == "rect"]
    assert widths[:4] == ["40.00%", "50.00%", "80.00%", "100.00%"]
    assert {"300 g", "20.0% of the baseline", "1.50 EUR", "Method"} <= set(page.texts)


def test_a_label_that_was_never_kept_is_pointed_out(report):
    assert "No run has the label owner" in report("-A --from 2026-10 --by label:owner")


def test_dates_need_the_database(stores, lacs):
    flags = "report", "-A", "--from=2026-11-01", "--to=2026-11-09", "-ojson"
    total = json.loads(lacs(*flags, *stores["database"]).out)["total"]
    assert (total["runs"], total["energyKWh"]) == (2, 4)
    assert "whole months" in lacs(*flags, *stores["objects"]).refusal


def test_a_quarter_is_its_three_months_and_one_that_has_not_ended_says_so(report):
    quarter, months = (json.loads(report(f"-A -ojson {it}")) for it in ("--from 2026-Q4 --to 2026-q4", QUARTER))
    assert (quarter["rows"], quarter["total"]["runs"]) == (months["rows"], 4)
    for period, over in (("--from 2020-Q1 --to 2020-Q4", True), ("--from 2026-Q4 --to 2999-Q1", False)):
        assert json.loads(report(f"-A -ojson {period}"))["provenance"]["periodComplete"] is over
        assert ("so far: until" in report(f"-A -ohtml {period}")) is not over


def test_the_database_lists_each_run_and_each_hour(stores, lacs):
    def rows(*by):
        found = json.loads(lacs("report", "-nml", "--from=2026-10", "-ojson", *by, *stores["database"]).out)["rows"]
        return [[row[key] for key in ("run", "id", "hour", "runs", "energyKWh") if key in row] for row in found]

    assert rows("--by=run") == [["train", "id-of-train", 1, 4], ["tune", "id-of-tune", 1, 2]]
    hours = [["2026-10-31T23:00:00Z", 0, 2], ["2026-11-01T00:00:00Z", 1, 2], ["2026-11-09T03:00:00Z", 1, 2]]
    assert rows("--by=hour") == hours
    assert [row[2:] for row in rows("--by=run", "--by=hour")] == hours


def test_the_totals_follow_from_the_databases_rows_and_the_pages_method_alone(report, stores, postgres):
    """The formulas are taken from the page, and PostgreSQL works them out."""
    flags, url = "-A --from 2026-11 --to 2026-11 -o", stores["database"][0].partition("=")[2]
    total, formulas = (
        json.loads(report(f"{flags} json"))["total"],
        re.findall("<code>(sum.*?)<", report(f"{flags} html")),
    )
    november = "{0} >= '2026-11-01 UTC' AND {0} < '2026-12-01 UTC'".format
    share = "coalesce(estimated_power_share, (power_source IN ('Estimated', 'Usage'))::int, 0)"
    sums = ", ".join(formulas).replace("estimated_power_share", share)
    [found] = postgres.sql(url, f"SELECT {sums} FROM lacs_hours JOIN lacs_runs ON run_id = id WHERE {november('hour')}")
    counts = "count(*), count(*) FILTER (WHERE NOT deadline_met)"
    found += postgres.sql(url, f"SELECT {counts} FROM lacs_runs WHERE {november('ended')}")[0]
    total["costSaved"] = total["baselineCost"] - total["cost"]
    names = "energyKWh emissionsGrams baselineEmissionsGrams savedGrams savedGramsNodesOn estimatedPowerShare"
    names += " estimatedIntensityShare cost costSaved runs deadlinesMissed"
    assert list(map(float, found)) == pytest.approx([total[name] for name in names.split()])
    assert all(map(float, found))


MISTAKES = {
    "--from 2026-13": "not a month",
    "--from 2026-Q5": "not a month",
    "--from 2026-10 --by run": "ledger.databaseSecretRef",
    "--by hour": "needs --from and the database",
    "--from October": "not a month",
    "--from 2026-02-30": "not a month",
    "--from 2026-11 --to 2026-10": "Swap them",
    "--to 2026-10": "--to needs --from",
    "--from 2026-10 --by team": "label:KEY",
    "--from 2026-10 --by label:": "not the key of a label",
    "--from 2026-10 -l team=ml": "--by label:KEY",
    "--from 2026-10 -A -n ml": "not both",
}


@pytest.mark.parametrize(("flags", "advice"), MISTAKES.items(), ids=MISTAKES)
def test_a_mistake_gets_one_line(lacs, flags, advice):
    assert advice in lacs("report", *flags.split()).refusal


def test_a_database_that_cannot_be_used_is_named_and_its_password_is_not(postgres, lacs):
    def refusal(url):
        message = lacs("report", "-A", "--from=2026-10", f"--database-url={url}").refusal
        assert PASSWORD[:6] not in message
        return message

    assert "has no ledger" in refusal(postgres.url())
    assert "password authentication failed" in refusal(postgres.url().replace("word@", "wrong@"))
    assert "not a PostgreSQL URL" in refusal(f"postgresql://lacs:{PASSWORD}@127.0.0.1:{postgres.port}/postgres")


def test_the_jobs_that_exist_can_be_grouped_too(cluster, kube, lacs):
    for name, grams in (("a", 100), ("b", 50)):
        job = scaled_job(name)
        kube.create(job | {"metadata": {"name": name, "labels": {"team": "ml"}}})
        status = {"phase": "Running", "energyKWh": 1, "emissionsGrams": grams, "baselineEmissionsGrams": 200}
        kube.patch("CarbonScaledJob", name, {"status": status}, "status")
    result = lacs("report", f"--kubeconfig={cluster.kubeconfig}", "-n", kube.namespace, "--by=label:team", "-ojson")
    [row] = json.loads(result.out)["rows"]
    assert (row["label:team"], row["runs"], row["savedGrams"]) == ("ml", 2, 250)
