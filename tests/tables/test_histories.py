"""Histories as Slurm and Nextflow write them."""

import json
from pathlib import Path

import pytest

from lacs.model.errors import LacsError
from lacs.model.times import parse_time
from lacs.simulator.assess.history import read_history

SAMPLES = Path(__file__).parent / "samples"
AT = "2021-09-06T02:00:00"


@pytest.fixture
def read(tmp_path):
    def read(text, **columns):
        (tmp_path / "runs").write_bytes(text if isinstance(text, bytes) else text.encode())
        return read_history(tmp_path / "runs", "12h", columns=columns)

    return read


def lengths(found):
    return {each.name: [run.seconds for run in each.arrivals] for each in found.series}


def aligned(widths, *rows):
    """As sacct prints: widths count bytes, text that is too long is cut, and a length is not."""

    def cell(text, width):
        data, size = text.encode(), abs(width)
        if len(data) > size and not text.endswith(":00"):
            data = data[: size - 1] + b"+"
        return (data.ljust(size) if width < 0 else data.rjust(size)) + b" "

    rows = [rows[0], ["-" * abs(width) for width in widths], *rows[1:]]
    return b"".join(b"".join(map(cell, row, widths)) + b"\n" for row in rows)


RIGHT = {
    "sacct-array-first.txt": ({"tiles": [3600, 3660, 3540], "merge": [1800]}, ""),
    "sacct-cut-steps.txt": ({"tiles": [3600, 3720], "merge": [1800]}, ""),
    "sacct-cut-names.txt": ({"nightly-r+": [600, 21600]}, "may be merged into one. sacct -P"),
    "sacct-accented-name.txt": ({"tiles": [3600], "résumé": [1800]}, ""),
    "sacct-bar-in-name.txt": ({"tiles": [3600, 3600], "sort|uniq": [1800]}, ""),
    "sacct-quote-in-name.txt": ({"tiles": [3600, 3600], '"big': [1800, 1800]}, ""),
    "sacct-submit-line.txt": ({"tiles": [3600, 3600]}, ""),
    "sacct-never-started.txt": ({"tiles": [3600]}, "Skipped 2 rows"),
    "nextflow-raw.tsv": ({"ALIGN": [199, 240]}, ""),
    "nextflow-plain.tsv": ({"ALIGN": [199, 3840], "REPORT": [0.75]}, ""),
}


@pytest.mark.parametrize("name", RIGHT)
def test_each_sample_gives_its_runs(name):
    found, (wanted, note) = read_history(SAMPLES / name, "12h"), RIGHT[name]
    assert lengths(found) == wanted
    assert found.series[0].arrivals[0].submitted == parse_time(AT + "Z")
    assert found.series[0].kind.lower() == name.split("-")[0].replace("sacct", "slurm")
    assert note in " ".join(found.notes)
    assert ("merged" in " ".join(found.notes)) == ("merged" in note)


def test_the_error_names_the_flag_that_chooses_a_column(lacs):
    command = ("assess", "--history", SAMPLES / "history-other-name-column.csv")
    assert "--history-column name=HEADING" in lacs(*command).refusal
    runs = json.loads(lacs(*command, "--history-column", "name=pipeline", "-o", "json").out)["runs"]
    assert [run["name"] for run in runs] == ["tiles", "tiles"]


@pytest.mark.parametrize("flags", [["--history=a.csv", "--history-column=size=x"], ["--history-column=name=x"]])
def test_a_column_needs_a_field_and_a_history(lacs, flags):
    assert "--history-column" in lacs("assess", *flags).refusal


def test_a_chosen_column_beats_a_known_one_and_keeps_its_unit(read):
    text = f"name,dag,when,duration,took (min),done\nx,etl,{AT},5,90,2021-09-06T02:10:00\n"
    assert lengths(read(text, name="dag", submitted="when", duration_seconds="took")) == {"etl": [5400]}
    assert lengths(read(text, submitted="when", start="when", end="done")) == {"x": [600]}
    with pytest.raises(LacsError, match=r"'nope'.*--history-column name=HEADING"):
        read(text, name="nope", submitted="when")


def test_a_file_that_only_has_job_ids_is_not_slurms(read):
    found = read(f"job_id,job_name,user,submitted,duration\n1.1,a,ann,{AT},60\n1.2,b,,{AT},50\n")
    assert (lengths(found), found.series[0].kind) == ({"a": [60], "b": [50]}, "")


@pytest.mark.timeout(20)
def test_a_heading_of_many_units_is_refused_at_once(read):
    with pytest.raises(LacsError, match="no duration_seconds"):
        read(f"name,submitted,duration{'ms' * 50}!x\na,{AT},60\n")


def test_the_whole_file_settles_its_encoding(read):
    names = ["plain"] * 3 + ["résum", "rèsum"]
    rows = (f"{name},2021-09-0{day}T02:00:00Z,3600,{'x' * 25000}\n" for day, name in enumerate(names, 1))
    found = read(("name,submitted,duration_seconds,note\n" + "".join(rows)).encode("cp1252"))
    assert lengths(found) == {"plain": [3600] * 3, "résum": [3600], "rèsum": [3600]}


PLAIN = (-12, 10, 19, 10), ("JobID", "JobName", "Submit", "Elapsed")
SACCT = {
    "a pipe in the command, and in the name": (
        f"JobID|JobName|Submit|SubmitLine|Elapsed\n1|a|b|{AT}|sbatch -J 'a|b' --wrap 'x | y'|00:01:00\n",
        {"a|b": [60]},
    ),
    "a pipe in the column beside the name": (
        f"JobID|Constraints|JobName|Submit|ElapsedRaw\n1|intel|amd|a|{AT}|60\n",
        {"a": [60]},
    ),
    "a command of several lines": (
        f"JobID|JobName|SubmitLine|Submit|ElapsedRaw\n1|a|sbatch --wrap 'x\ny | z\n'|{AT}|60\n2|b|sbatch b|{AT}|70\n",
        {"a": [60], "b": [70]},
    ),
    "commas between columns and in TRES": (
        f"JobID,JobName,AllocTRES,Submit,ElapsedRaw\n1,a,b,cpu=4,mem=8G,{AT},60\n",
        {"a,b": [60]},
    ),
    "a long delimiter": (f"JobID^|^JobName^|^Submit^|^ElapsedRaw^|^\n1^|^a|b^|^{AT}^|^60^|^\n", {"a|b": [60]}),
    "Unix times, and no Elapsed": (
        "JobID|JobName|Start|End\n1|a|1630893600|1630893660\n2|a|1630893600|Unknown\n",
        {"a": [60]},
    ),
    "IDs saved as decimals": (f"JobID,JobName,Submit,ElapsedRaw\n1.0,a,{AT},60\n1.0,step,{AT},50\n", {"a": [60]}),
    "an accent stored two ways": (f"JobName|Submit|ElapsedRaw\né|{AT}|60\ne\u0301|{AT}|50\n", {"é": [60, 50]}),
    "steps, and no IDs": (f"JobName|Submit|ElapsedRaw\na|{AT}|60\nbatch|{AT}|60\n", {"a": [60]}),
    "steps with no user": (f"User|JobName|Submit|ElapsedRaw\nann|batch|{AT}|60\n|python|{AT}|50\n", {"batch": [60]}),
    "cancelled in the queue of an older Slurm": (
        f"JobID|JobName|Submit|Elapsed|State\n1|a|{AT}|00:00:00|CANCELLED by 7\n2|a|{AT}|00:01:00|CANCELLED by 7\n",
        {"a": [60]},
    ),
    "two months, with a job in both": (
        "".join(f"JobID|JobName|Submit|ElapsedRaw\n1|a|{AT}|{seconds}\n" for seconds in (50, 60)),
        {"a": [60]},
    ),
    "ten days, which overflow their column": (
        aligned((-12, 10, 10, 19), ("JobID", "Elapsed", "JobName", "Submit"), ("1", "10-00:00:00", "ten letter", AT)),
        {"ten letter": [864000]},
    ),
    "a name cut within a character": (
        aligned(*PLAIN, ("1", "été", AT, "00:01:00"), ("2", "prévisiôns", AT, "00:02:00")),
        {"été": [60], "prévisi?+": [120]},
    ),
    "an array whose own IDs are cut": (
        aligned(
            *PLAIN,
            *[
                (f"41000017_{n}{step}", name, AT, "00:01:00")
                for n in (1000, 1001)
                for step, name in (("", "a"), (".0", "b"))
            ],
        ),
        {"a": [60, 60]},
    ),
}


@pytest.mark.parametrize(("text", "wanted"), SACCT.values(), ids=SACCT)
def test_sacct_is_read_with(read, text, wanted):
    assert lengths(read(text)) == wanted


def test_a_row_that_fits_no_way_is_refused_by_its_line(read):
    with pytest.raises(LacsError, match="line 2: the row has 5 cells"):
        read(f"JobID|JobName|Submit|ElapsedRaw\n1|a|{AT}|60|x\n")


@pytest.mark.parametrize(
    ("tres", "same"),
    [
        ("cpu=1,gres/gpu:v100=2", "cpu=1,gres/gpu=2"),
        ("gres/gpu:a=1,gres/gpu=2", "gres/gpu=2"),
        ("cpu=8,mem=9+", "cpu=8"),
    ],
)
def test_gpus_count_once_and_a_cut_amount_not_at_all(read, tres, same):
    found = read(f"JobName|Submit|ElapsedRaw|AllocTRES\na|{AT}|60|{tres}\nb|{AT}|60|{same}\n")
    assert found.series[0].arrivals[0].watts == found.series[1].arrivals[0].watts > 3.5


NEXTFLOW = {
    "commas, also in a tag": (
        "task_id,hash,name,submit,realtime\n1,0a/1b2c3d,QC:TRIM (a, b),2021-09-06 02:00:00.000,1d 2h 3m 4s\n",
        {"QC:TRIM": [93784]},
    ),
    "an aborted task": (
        "name\tstatus\tsubmit\trealtime\nA\tABORTED\t-\t-\nA\tCACHED\t2021-09-06 02:00:00.000\t8.5s\n",
        {"A": [8.5]},
    ),
    "a script": (
        "task_id\tprocess\tscript\tsubmit\trealtime\n1\tA\t\n  cut -f1 \\\n\tx\n  \t1630893600000\t1500\n",
        {"A": [1.5]},
    ),
    "raw, with few fields": ("name\tsubmit\tduration\nA (1)\t1630893600000\t205000\n", {"A": [205]}),
}


@pytest.mark.parametrize(("text", "wanted"), NEXTFLOW.values(), ids=NEXTFLOW)
def test_nextflow_is_read_with(read, text, wanted):
    assert lengths(read(text)) == wanted


def test_a_tasks_cpus_and_memory_give_the_same_power_raw_or_plain(read):
    rows = "".join(
        f"{name}\t1630893600000\t1000\t4\t{size}\n" for name, size in zip("abc", ("8 GB", 2**33, "-"), strict=True)
    )
    plain, raw, none = (each.arrivals[0].watts for each in read(f"name\tsubmit\trealtime\tcpus\tmemory\n{rows}").series)
    assert plain == raw > none == 14
