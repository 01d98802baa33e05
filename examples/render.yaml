# 400 frames, one to a pod, due in a day. Progress is read from the Job's completions.
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata:
  name: render
spec:
  cmin: 8h # the least and the most that all 400 frames can take on one replica
  cmax: 24h
  prediction: 14h
  deadline: 24h
  maxReplicas: 8
  restartOverhead: 1m
  ttlSecondsAfterFinished: 604800 # keeps the accounts for a week
  jobTemplate:
    spec:
      completions: 400
      completionMode: Indexed
      podFailurePolicy:
        rules:
          # Without this first rule, the second would fail the Job whenever it is scaled down.
          - action: Ignore
            onExitCodes: {operator: In, values: [137, 143]}
          - action: FailJob
            onExitCodes: {operator: NotIn, values: [0]}
      template:
        metadata:
          annotations:
            sandbox.lacs.dev/work: 2m # how long a pod runs in `lacs sandbox`; a real cluster ignores it
        spec:
          restartPolicy: Never
          containers:
            - name: render
              image: busybox:1.37 # replace with your renderer
              command: [sh, -c, 'echo "frame $JOB_COMPLETION_INDEX"; sleep 120']
              resources:
                requests: {cpu: "2", memory: 4Gi}
