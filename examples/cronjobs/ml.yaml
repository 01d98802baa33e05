# One of these says how long it can run. The other is replaced if it overruns.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: retrain
  namespace: ml
  annotations:
    lacs.dev/max-runtime: 4h
spec:
  schedule: "0 4 * * 1"
  timeZone: America/Los_Angeles
  jobTemplate:
    spec:
      template:
        spec:
          restartPolicy: Never
          containers:
            - name: main
              image: busybox:1.37
              command: [sleep, "10800"]
              resources:
                limits: {cpu: "16", memory: 64Gi, nvidia.com/gpu: "2"}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: reindex
  namespace: ml
spec:
  schedule: "30 3 * * *"
  timeZone: America/Los_Angeles
  concurrencyPolicy: Replace
  jobTemplate:
    spec:
      template:
        spec:
          restartPolicy: Never
          containers:
            - name: main
              image: busybox:1.37
              command: [sleep, "3600"]
              resources:
                requests: {cpu: "8", memory: 16Gi}
