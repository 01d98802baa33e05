"""Specs that both Python and the API server must accept, and specs that both must refuse."""

TARGET = {"apiVersion": "batch/v1", "kind": "Job", "name": "render"}
TEMPLATE = {"spec": {"template": {"spec": {"restartPolicy": "Never", "containers": [{"name": "a", "image": "b"}]}}}}
SOON = "2030-01-31T08:00:00Z"


def job(**changes):
    """A change to None leaves the field out."""
    spec = {"cmin": "8h", "cmax": "24h", "deadline": "24h", "maxReplicas": 8, "targetRef": TARGET} | changes
    return {
        "apiVersion": "lacs.dev/v1alpha1",
        "kind": "CarbonScaledJob",
        "metadata": {"name": "render"},
        "spec": {field: value for field, value in spec.items() if value is not None},
    }


def cron_job(run=None, **changes):
    spec = {"schedule": "0 18 * * *", "template": {"spec": job(**run or {})["spec"]}} | changes
    return {**job(), "kind": "CarbonScaledCronJob", "spec": spec}


def measured(*points):
    return {"measured": [{"replicas": replicas, "speedup": speedup} for replicas, speedup in points]}


ACCEPTED = {
    "a template": {"targetRef": None, "jobTemplate": TEMPLATE},
    "a Ray worker group": {"targetRef": {"apiVersion": "ray.io/v1", "kind": "RayJob", "name": "a", "workerGroup": "b"}},
    "equal lengths in different units": {"cmin": "1d", "cmax": "1440m"},
    "fractions": {"cmin": "0.5s", "cmax": "1.5d1.25h"},
    "the longest duration": {"cmax": "9999d99999h9999999m999999999.99s"},
    "a prediction out of range": {"prediction": "100h"},
    "a time of day": {"deadline": "08:00", "timeZone": "America/Argentina/Buenos_Aires"},
    "a time with an offset": {"deadline": "2030-01-31T08:00:00.25+05:30"},
    "a deadline already past": {"deadline": "2001-01-01T00:00:00Z"},
    "a leap day": {"deadline": "2028-02-29T00:00:00Z"},
    "allowed sizes beyond the maximum": {"allowedReplicas": [0, 4, 16]},
    "measured scaling": {"scaling": measured((4, 3), (2, 1.9))},
    "an override to zero": {"override": {"replicas": 0, "until": SOON}},
    "the shortest interval": {"interval": "1s"},
}

REFUSED = {
    "cmin above cmax": ({"cmin": "25h"}, "spec.cmin"),
    "cmin above cmax in days": ({"cmin": "1d0.001s"}, "spec.cmin"),
    "no work": ({"cmin": "0s"}, "spec.cmin"),
    "neither deadline nor maxDelay": ({"deadline": None}, "spec.deadline"),
    "a duration in words": ({"cmax": "2 days"}, "spec.cmax"),
    "a duration without a unit": ({"cmin": 8}, "spec.cmin"),
    "a negative duration": ({"prediction": "-1h"}, "spec.prediction"),
    "an empty duration": ({"minDwell": ""}, "spec.minDwell"),
    "units out of order": ({"restartOverhead": "30s1m"}, "spec.restartOverhead"),
    "a duration and a new line": ({"deadlineMargin": "1h\n"}, "spec.deadlineMargin"),
    "a duration over the length limit": ({"cmax": "1" * 40 + "s"}, "spec.cmax"),
    "an interval under a second": ({"interval": "0.5s"}, "spec.interval"),
    "no deadline": ({"deadline": None}, "spec.deadline"),
    "a deadline in words": ({"deadline": "tomorrow"}, "spec.deadline"),
    "an hour that no day has": ({"deadline": "24:00"}, "spec.deadline"),
    "a time without an offset": ({"deadline": "2030-01-31T08:00:00"}, "spec.deadline"),
    "a day that the calendar lacks": ({"deadline": "2030-02-30T08:00:00Z"}, "spec.deadline"),
    "an unknown time zone": ({"timeZone": "Europe/Atlantis"}, "spec.timeZone"),
    "the host's time zone": ({"timeZone": "Local"}, "spec.timeZone"),
    "a path for a time zone": ({"timeZone": "Europe/../UTC"}, "spec.timeZone"),
    "a folder for a time zone": ({"timeZone": "Europe"}, "spec.timeZone"),
    "a negative maximum": ({"maxReplicas": -1}, "spec.maxReplicas"),
    "a maximum of zero": ({"maxReplicas": 0}, "spec.maxReplicas"),
    "a maximum over the limit": ({"maxReplicas": 10_001}, "spec.maxReplicas"),
    "a size in quotes": ({"maxReplicas": "8"}, "spec.maxReplicas"),
    "a negative minimum": ({"minReplicas": -1}, "spec.minReplicas"),
    "a minimum above the maximum": ({"minReplicas": 9}, "spec.minReplicas"),
    "no reference size": ({"referenceReplicas": 0}, "spec.referenceReplicas"),
    "a negative allowed size": ({"allowedReplicas": [2, -2]}, "spec.allowedReplicas[1]"),
    "no allowed size that works": ({"allowedReplicas": [0, 16]}, "spec.allowedReplicas"),
    "too many allowed sizes": ({"allowedReplicas": list(range(257))}, "spec.allowedReplicas"),
    "both a template and a target": ({"jobTemplate": TEMPLATE}, "exactly one of jobTemplate and targetRef"),
    "neither a template nor a target": ({"targetRef": None}, "exactly one of jobTemplate and targetRef"),
    "a template without pods": ({"targetRef": None, "jobTemplate": {"spec": {}}}, "spec.jobTemplate.spec.template"),
    "a path for a target": ({"targetRef": TARGET | {"name": "../secrets"}}, "spec.targetRef.name"),
    "a path for a group": ({"targetRef": TARGET | {"apiVersion": "../v1"}}, "spec.targetRef.apiVersion"),
    "an empty signal name": ({"signalRef": {"name": ""}}, "spec.signalRef.name"),
    "an unknown policy": ({"policy": "Greedy"}, "spec.policy"),
    "an unknown source of progress": ({"progress": "Logs"}, "spec.progress"),
    "trust above one": ({"predictionTrust": 1.5}, "spec.predictionTrust"),
    "a negative bias": ({"longJobBias": -0.1}, "spec.longJobBias"),
    "no power": ({"powerWatts": 0}, "spec.powerWatts"),
    "a PUE under one": ({"pue": 0.9}, "spec.pue"),
    "two kinds of scaling": ({"scaling": {"serialFraction": 0.1} | measured((2, 2))}, "spec.scaling.serialFraction"),
    "a size measured twice": ({"scaling": measured((2, 2), (2, 1.5))}, "spec.scaling.measured"),
    "a speed of zero": ({"scaling": measured((2, 0))}, "spec.scaling.measured[0].speedup"),
    "an override above the maximum": ({"override": {"replicas": 9, "until": SOON}}, "spec.override.replicas"),
    "an override without end": ({"override": {"replicas": 1}}, "spec.override.until"),
    "an override for a duration": ({"override": {"replicas": 1, "until": "2h"}}, "spec.override.until"),
    "a negative time to live": ({"ttlSecondsAfterFinished": -1}, "spec.ttlSecondsAfterFinished"),
}

REFUSED_SCHEDULES = {
    "a date for a deadline": (cron_job({"deadline": SOON}), "spec.template.spec.deadline"),
    "a template with cmin above cmax": (cron_job({"cmin": "2d"}), "spec.template.spec.cmin"),
    "an unknown time zone": (cron_job(timeZone="Mars/Olympus"), "spec.timeZone"),
    "an empty schedule": (cron_job(schedule=""), "spec.schedule"),
    "an unknown concurrency policy": (cron_job(concurrencyPolicy="Queue"), "spec.concurrencyPolicy"),
    "a negative history limit": (cron_job(failedJobsHistoryLimit=-1), "spec.failedJobsHistoryLimit"),
    "a negative starting deadline": (cron_job(startingDeadlineSeconds=-1), "spec.startingDeadlineSeconds"),
}
