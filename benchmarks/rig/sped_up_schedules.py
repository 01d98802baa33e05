"""The `lacs` command, with every cron line read on the clock of `--timeline`. The benchmark creates the runs by it."""

import sys

from lacs.api.schedule import Schedule
from lacs.cli.main import main
from lacs.model.clock import Timeline

if __name__ == "__main__":
    [timeline] = (Timeline.decode(word.partition("=")[2]) for word in sys.argv if word.startswith("--timeline="))
    times_after = Schedule.times_after
    Schedule.times_after = lambda self, wall: map(timeline.wall, times_after(self, timeline.at(wall)))
    main()
