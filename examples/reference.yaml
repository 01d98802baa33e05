# The job on which docs/performance.md compares the policies. It is for `lacs simulate`, which needs no workload.
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata:
  name: reference
spec:
  targetRef: {apiVersion: batch/v1, kind: Job, name: reference}
  cmin: 8h
  cmax: 24h
  deadline: 24h
  deadlineMargin: 0s # simulated replicas start at once
  maxReplicas: 8
  powerWatts: 1000
  restartOverhead: 4m24s
  scaling:
    serialFraction: 0.016
