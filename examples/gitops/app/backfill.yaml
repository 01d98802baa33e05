# What Git holds: a Job, and the CarbonScaledJob that steers it. ../argocd.yaml or ../flux.yaml syncs it.
# Neither has ttlSecondsAfterFinished: the next sync would create them again, and run the work twice.
apiVersion: batch/v1
kind: Job
metadata:
  name: backfill
spec:
  parallelism: 4 # the size that it gets back if the CarbonScaledJob is deleted
  completions: 365
  completionMode: Indexed
  template:
    metadata:
      annotations:
        sandbox.lacs.dev/work: 5m # how long a pod runs in `lacs sandbox`; a real cluster ignores it
    spec:
      restartPolicy: Never
      containers:
        - name: backfill
          image: busybox:1.37 # replace with your program
          command: [sh, -c, 'echo "day $JOB_COMPLETION_INDEX"; sleep 300']
          resources:
            requests: {cpu: "1", memory: 2Gi}
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata:
  name: backfill
spec:
  targetRef: {apiVersion: batch/v1, kind: Job, name: backfill}
  cmin: 20h
  cmax: 40h
  deadline: 2d
  maxReplicas: 8
