"""Objects held as JSON text, which takes a fifth of the memory of the dictionaries."""

import json

from lacs.model.manifest import Manifest

_LAST_APPLIED = "kubectl.kubernetes.io/last-applied-configuration"
_encode = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


def pack(manifest: Manifest, *, managed_fields: bool = False) -> str:
    metadata = dict(manifest["metadata"])
    if not managed_fields:
        metadata.pop("managedFields", None)
    if _LAST_APPLIED in metadata.get("annotations", ()):
        metadata["annotations"] = {key: text for key, text in metadata["annotations"].items() if key != _LAST_APPLIED}
    return _encode(manifest | {"metadata": metadata})


def unpack(packed: str) -> Manifest:
    manifest: Manifest = json.loads(packed)
    return manifest


def identity(manifest: Manifest) -> Manifest:
    """The least metadata that an Informer needs of an object."""
    metadata = manifest["metadata"]
    return {key: metadata[key] for key in ("namespace", "name", "resourceVersion") if key in metadata}
