"""The Kubernetes client. It knows nothing of carbon."""
