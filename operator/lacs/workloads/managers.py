"""Who set a field, according to `metadata.managedFields`."""

from lacs.model.manifest import Manifest, dig
from lacs.workloads.fields import entries, text

OUR_MANAGER = "lacs"


def managers_of(manifest: Manifest, path: tuple[str, ...]) -> list[str]:
    """The field managers that own `path`, the latest writer first."""
    keys = [f"f:{step}" for step in path]
    owners = [e for e in entries(manifest, "metadata", "managedFields") if dig(e, "fieldsV1", *keys) is not None]
    owners.sort(key=lambda entry: text(entry, "time"), reverse=True)
    return [text(entry, "manager") for entry in owners]
