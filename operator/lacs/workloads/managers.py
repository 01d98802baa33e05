"""Who set a field, according to `metadata.managedFields`."""

from collections.abc import Sequence

from lacs.model.manifest import Manifest, dig
from lacs.workloads.fields import entries, text


def managers_of(manifest: Manifest, *paths: Sequence[str]) -> list[str]:
    """The field managers that own any of `paths`, the latest writer first."""
    owners = [
        entry
        for entry in entries(manifest, "metadata", "managedFields")
        if any(dig(entry, "fieldsV1", *(f"f:{step}" for step in path)) is not None for path in paths)
    ]
    owners.sort(key=lambda entry: text(entry, "time"), reverse=True)
    return [text(entry, "manager") for entry in owners]
