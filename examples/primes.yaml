# A few minutes of real work, to try an install with: 40 pods each count the primes in a range of their own.
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata:
  name: primes
spec:
  cmin: 1m
  cmax: 4m
  deadline: 8m
  deadlineMargin: 1m
  interval: 10s # the chart raises this to its minInterval
  restartOverhead: 2s
  maxReplicas: 2
  jobTemplate:
    spec:
      completions: 40
      completionMode: Indexed
      backoffLimit: 0
      template:
        metadata:
          annotations:
            sandbox.lacs.dev/work: 3s # how long a pod runs in `lacs sandbox`; a real cluster ignores it
        spec:
          restartPolicy: Never
          terminationGracePeriodSeconds: 2
          containers:
            - name: count
              image: python:3.11-slim
              command:
                - python3
                - -c
                - |
                  import math, os
                  first = 10**7 + 100_000 * int(os.environ["JOB_COMPLETION_INDEX"])
                  print(sum(all(n % d for d in range(2, math.isqrt(n) + 1)) for n in range(first, first + 100_000)))
              resources:
                requests: {cpu: 100m, memory: 32Mi}
