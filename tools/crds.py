"""The CRDs as plain manifests, for `kubectl apply -f crds/`."""

import json

import yaml

from lacs.api.crds import definitions

_HEADER = "# Generated from operator/lacs/api by `make generate`. Do not edit.\n"


def files() -> dict[str, str]:
    # The trip through JSON unshares repeated values, which YAML would write as aliases.
    return {
        f"crds/{crd['metadata']['name']}.yaml": _HEADER + yaml.safe_dump(crd, sort_keys=False, width=120)
        for crd in json.loads(json.dumps(definitions()))
    }
