"""One job, from `kubectl apply` to its saving."""
