# Ordinary CronJobs, for `lacs assess -f examples/cronjobs`.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: nightly-etl
  namespace: data
spec:
  schedule: "0 2 * * *"
  timeZone: America/Los_Angeles
  concurrencyPolicy: Forbid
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
                requests: {cpu: "32", memory: 128Gi}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: sync-orders
  namespace: data
spec:
  schedule: "*/15 * * * *"
  timeZone: America/Los_Angeles
  jobTemplate:
    spec:
      template:
        spec:
          restartPolicy: Never
          containers:
            - name: main
              image: busybox:1.37
              command: [sleep, "200"]
              resources:
                requests: {cpu: "1", memory: 1Gi}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: warehouse-export
  namespace: data
spec:
  schedule: "0 18 * * *"
  timeZone: America/Los_Angeles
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
                requests: {cpu: "8", memory: 32Gi}
