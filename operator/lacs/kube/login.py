"""Finds the cluster and our credentials for it, as kubectl does."""

import os
from pathlib import Path
from typing import Any, NamedTuple

from kubernetes.aio import client, config

from lacs.kube.proxy import proxy_for
from lacs.model.errors import LacsError

_POD_NAMESPACE = Path("/var/run/secrets/kubernetes.io/serviceaccount/namespace")


class Login(NamedTuple):
    configuration: Any
    namespace: str


async def log_in(kubeconfig: str | None, context: str | None) -> Login:
    """Reads the files afresh, so that calling it again picks up a rotated token."""
    configuration = client.Configuration()
    # Each watch holds a connection for minutes, so a cap on them would starve the writes.
    configuration.connection_pool_maxsize = 0
    configuration.client_session_kwargs = {"trust_env": False}
    # A pod reaches its own API server directly. NO_PROXY often names it by a CIDR range, which Python cannot read.
    configuration.proxy = None
    path = kubeconfig or os.environ.get("KUBECONFIG")
    in_cluster = not path and not context and "KUBERNETES_SERVICE_HOST" in os.environ
    path = path or "~/.kube/config"
    try:
        if in_cluster:
            config.load_incluster_config(configuration)
            return Login(configuration, _POD_NAMESPACE.read_text().strip())
        loader = await config.load_kube_config(path, context, configuration, persist_config=False)
        configuration.proxy = configuration.proxy or proxy_for(configuration.host)
        return Login(configuration, loader.current_context["context"].get("namespace") or "default")
    except Exception as error:
        # A parser's own message may quote a line of the file, and that line may be a token.
        cause = str(error) if isinstance(error, config.ConfigException | OSError) else "It is not a valid kubeconfig."
        source = "the pod's service account" if in_cluster else path
        raise LacsError(
            "NoCluster", f"Cannot find a cluster from {source}: {cause} Set KUBECONFIG to a working kubeconfig file."
        ) from None
