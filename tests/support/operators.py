"""An operator process whose metrics a test can read."""

import time

from prometheus_client.parser import text_string_to_metric_families

from lacs.sandbox.operator_process import OperatorProcess


class Operator(OperatorProcess):
    def now(self):
        return self.timeline.at(time.time())

    def metrics(self):
        """Every sample, each with `.name`, `.labels` and `.value`."""
        return [
            sample for family in text_string_to_metric_families(self.get("/metrics")[1]) for sample in family.samples
        ]

    def metric(self, name, /, **labels):
        """The sum of the samples that have these labels, or None if there is none."""
        values = [s.value for s in self.metrics() if s.name == name and labels.items() <= s.labels.items()]
        return sum(values) if values else None
