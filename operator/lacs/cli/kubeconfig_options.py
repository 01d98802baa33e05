"""Apart from `kubectl.py`, so that a command which may need no cluster does not load the Kubernetes client."""

import click

context_option = click.option("--context", metavar="NAME", help="The kubeconfig context to use.")
kubeconfig_option = click.option(
    "--kubeconfig", metavar="FILE", help="The default is $KUBECONFIG, then ~/.kube/config."
)
