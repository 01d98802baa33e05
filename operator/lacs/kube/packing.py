"""Objects held as compressed JSON, which takes a fraction of the memory of the dictionaries."""

import sys
import zlib

import orjson

from lacs.model.manifest import Manifest

_LAST_APPLIED = "kubectl.kubernetes.io/last-applied-configuration"
_WINDOW_BITS = -13
"""8 KiB, which covers most objects, and no header."""
_SAMPLE_BYTES = 5000
_MOST_SAMPLES = 256
_numbers: dict[tuple[str, bool], int] = {}
_samples: list[bytes] = []
"""The first object of each kind, with and without a status. Later ones are stored as their differences from it."""


def pack(manifest: Manifest, *, managed_fields: bool = False) -> bytes:
    metadata = dict(manifest["metadata"])
    if not managed_fields:
        metadata.pop("managedFields", None)
    if _LAST_APPLIED in metadata.get("annotations", ()):
        metadata["annotations"] = {key: text for key, text in metadata["annotations"].items() if key != _LAST_APPLIED}
    text = orjson.dumps(manifest | {"metadata": metadata})
    number = _numbers.setdefault((manifest["kind"], "status" in manifest), len(_numbers) % _MOST_SAMPLES)
    if number == len(_samples):
        _samples.append(text[-_SAMPLE_BYTES:])
    packer = zlib.compressobj(2, wbits=_WINDOW_BITS, memLevel=5, zdict=_samples[number])
    return bytes([number]) + packer.compress(text) + packer.flush()


def unpack(packed: bytes) -> Manifest:
    manifest: Manifest = orjson.loads(zlib.decompressobj(_WINDOW_BITS, _samples[packed[0]]).decompress(packed[1:]))
    return manifest


def identity(manifest: Manifest) -> Manifest:
    """The least metadata that an Informer needs of an object."""
    metadata = manifest["metadata"]
    names = {key: sys.intern(metadata[key]) for key in ("namespace", "name") if key in metadata}
    return names | {key: metadata[key] for key in ("uid", "resourceVersion") if key in metadata}
