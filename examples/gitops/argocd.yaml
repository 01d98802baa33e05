# Syncs app/ with Argo CD, and leaves the Job's size to lacs. It takes both of the marked settings.
apiVersion: argoproj.io/v1alpha1
kind: Application
metadata:
  name: backfill
  namespace: argocd
spec:
  project: default
  source:
    repoURL: https://git.example.com/team/jobs.git
    targetRevision: main
    path: app
  destination:
    server: https://kubernetes.default.svc
    namespace: default
  ignoreDifferences: # 1: a different size is no drift
    - group: batch
      kind: Job
      name: backfill
      jsonPointers: [/spec/parallelism]
  syncPolicy:
    automated: {selfHeal: true}
    syncOptions: [RespectIgnoreDifferences=true] # 2: a sync for any other reason leaves the size alone
