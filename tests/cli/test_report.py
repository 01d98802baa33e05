from lacs.cli.report_jobs import csv_rows, row_of, table_lines
from tests.support.manifests import scaled_job
from tests.workloads.kinds import with_metadata


def row(name, status, **spec):
    return row_of(with_metadata(scaled_job(name, **spec), namespace="team") | {"status": status})


def accounts(emitted, baseline, **more):
    return {"energyKWh": emitted / 200, "emissionsGrams": emitted, "baselineEmissionsGrams": baseline, **more}


ROWS = [
    row("gain", accounts(1500, 2000, savedGrams=500, phase="Succeeded", deadlineMet=True)),
    row("loss", accounts(600, 500, savedGrams=-100, phase="Succeeded", deadlineMet=False)),
    row("new", {}),
    row("trial", accounts(900, 900, estimatedSavedGrams=300, phase="Running", powerSource="Estimated"), dryRun=True),
]


def records(rows):
    header, *lines = csv_rows(rows)
    return {record["name"]: record for record in (dict(zip(header, line, strict=True)) for line in lines)}


def test_the_table_keeps_a_dry_runs_estimate_out_of_the_saving():
    assert list(table_lines(ROWS, with_namespace=False)) == [
        "NAME    PHASE               DEADLINE        ENERGY   EMISSIONS   BASELINE    SAVED          WOULD SAVE",
        "gain    Succeeded           met           7.50 kWh     1.50 kg    2.00 kg    500 g    25%            -",
        "loss    Succeeded           missed        3.00 kWh       600 g      500 g   -100 g   -20%            -",
        "new     Pending             -                    -           -          -        -                   -",
        "trial   Running (dry run)   -             4.50 kWh       900 g      900 g        -               300 g",
        "TOTAL                       1 of 2 met   15.00 kWh     3.00 kg    3.40 kg    400 g    16%        300 g",
        "WOULD SAVE is the estimate of a dry run. It is no part of SAVED.",
        "For 1 of 4, power is estimated from the pod's requests. Set spec.powerWatts.",
    ]


def test_without_a_dry_run_there_is_no_column_for_one():
    header = next(table_lines(ROWS[:2], with_namespace=True))
    assert header.startswith("NAMESPACE")
    assert header.endswith("SAVED")


def test_the_csv_keeps_a_dry_runs_estimate_out_of_the_saving():
    found = records(ROWS)
    assert (found["TOTAL"]["saved_grams"], found["TOTAL"]["estimated_saved_grams"]) == ("400", "300")
    assert (found["trial"]["dry_run"], found["trial"]["saved_grams"]) == ("true", "")


def test_text_cannot_become_a_formula_but_a_loss_stays_a_number():
    found = records([ROWS[1], row("odd", {"deadlineTime": "\t=1+1", "completionTime": "@x\x1b[2J"})])
    assert found["loss"]["saved_grams"] == "-100"
    assert (found["odd"]["deadline_time"], found["odd"]["completion_time"]) == ("'=1+1", "'@x\\x1b[2J")


def test_a_status_that_cannot_be_read_is_named_and_left_out(capsys):
    found = records([ROWS[0], row("odd", {"phase": "Dreaming", "savedGrams": 9})])
    assert (found["odd"]["phase"], found["TOTAL"]["saved_grams"]) == ("Unknown", "500")
    assert "team/odd is left out of the total. status.phase" in capsys.readouterr().err
