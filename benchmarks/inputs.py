"""Made-up inputs of any size, the same each time."""

import random

_SCHEDULES = {
    "{minute} {night} * * *": 45,
    "{minute} {hour} * * *": 15,
    "{minute} {hour} * * 1-5": 10,
    "{minute} {night} * * {weekday}": 10,
    "{minute} {night} {day} * *": 3,
    "{minute} */6 * * *": 7,
    "{minute} * * * *": 6,
    "*/15 * * * *": 4,
}
"""With how many of a hundred CronJobs have each."""


def cron_jobs(count):
    """Mostly nightly, with some that are weekly, hourly or more frequent. None has a label of ours."""
    draw = random.Random(0)
    for number in range(count):
        schedule = draw.choices(list(_SCHEDULES), list(_SCHEDULES.values()))[0].format(
            minute=draw.choice((0, 0, 15, 30, 45, draw.randrange(60))),
            night=draw.randrange(6),
            hour=draw.randrange(24),
            weekday=draw.randrange(7),
            day=draw.randint(1, 28),
        )
        requests = {"cpu": draw.choice(("100m", "500m", "1", "2", "4", "8")), "memory": f"{2 ** draw.randrange(5)}Gi"}
        pod = {
            "restartPolicy": "Never",
            "containers": [{"name": "c", "image": "x", "resources": {"requests": requests}}],
        }
        yield {
            "apiVersion": "batch/v1",
            "kind": "CronJob",
            "metadata": {"name": f"job-{number}", "namespace": f"team-{number // 5}"},
            "spec": {
                "schedule": schedule,
                "timeZone": "America/Los_Angeles",
                "concurrencyPolicy": draw.choice(("Allow", "Forbid")),
                "jobTemplate": {"spec": {"template": {"spec": pod}}},
            },
        }
