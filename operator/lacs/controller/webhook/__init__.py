"""The mutating webhook that holds a labelled run from its creation. It fails open."""
