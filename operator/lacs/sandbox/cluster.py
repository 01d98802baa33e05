"""The whole sandbox: a control plane, its simulated node, and the CRDs that it serves."""

import json
import math
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial

from lacs.model.clock import Timeline
from lacs.model.manifest import Manifest
from lacs.model.times import Instant
from lacs.sandbox.control_plane import ControlPlane
from lacs.sandbox.node import Node
from lacs.sandbox.processes import ProcessGroup


class Cluster(ControlPlane):
    def __init__(self, group: ProcessGroup) -> None:
        super().__init__(group)
        self.node = Node(self)

    def check_alive(self) -> None:
        super().check_alive()
        self.node.check_alive()

    def install_crds(self, *crds: Manifest) -> None:
        self.apply(*crds)
        for crd in crds:
            self.wait_until(partial(self._lists, crd["spec"]))

    def speed_up(self, speed: float, origin: Instant | None = None, wall_origin: Instant | None = None) -> Timeline:
        """Sets the node's clock. It starts on a whole second, as Kubernetes' timestamps hold nothing finer."""
        wall_origin = float(math.floor(time.time() if wall_origin is None else wall_origin))
        self.node.timeline = Timeline(wall_origin, wall_origin if origin is None else origin, speed)
        return self.node.timeline

    def _lists(self, crd_spec: Manifest) -> bool:
        version = next(version["name"] for version in crd_spec["versions"] if version["served"])
        path, plural = f"/apis/{crd_spec['group']}/{version}", crd_spec["names"]["plural"]
        if not self.serves(f"{path}/{plural}") or not self.serves(path):
            return False
        return any(resource["name"] == plural for resource in json.loads(self.request("GET", path)[1])["resources"])


@contextmanager
def running_cluster(*crds: Manifest) -> Iterator[Cluster]:
    with ProcessGroup() as group:
        cluster = Cluster(group)
        cluster.start_storage_and_api()
        # The garbage collector looks for new kinds only every 30 s, so they go in before it starts.
        if crds:
            cluster.install_crds(*crds)
        cluster.start_controller_manager()
        with closing(cluster.node):
            cluster.node.start()
            yield cluster
