# Syncs app/ with Flux, and leaves the Job's size to lacs. `ignore` needs kustomize-controller 1.9;
# with an older one, leave `parallelism` out of the Job in Git.
apiVersion: kustomize.toolkit.fluxcd.io/v1
kind: Kustomization
metadata:
  name: backfill
  namespace: flux-system
spec:
  interval: 10m
  sourceRef: {kind: GitRepository, name: jobs}
  path: ./app
  targetNamespace: default
  prune: true
  ignore:
    - target: {kind: Job, name: backfill}
      paths: [/spec/parallelism]
