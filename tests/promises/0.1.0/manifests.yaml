applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledJob
  metadata: {name: backfill}
  spec:
    targetRef: {apiVersion: batch/v1, kind: Job, name: backfill}
    cmin: 20h
    cmax: 40h
    deadline: 2d
    maxReplicas: 8
defaults:
  dryRun: false
  interval: 1h
  longJobBias: 0.5
  minDwell: 0s
  minReplicas: 0
  policy: DLACS
  predictionTrust: 0.5
  progress: Auto
  pue: 1
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: default}
  timeZone: UTC
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledCronJob
  metadata: {name: nightly}
  spec:
    schedule: 0 18 * * *
    timeZone: Europe/London
    concurrencyPolicy: Forbid
    template:
      spec:
        cmin: 8h
        cmax: 24h
        deadline: '17:00'
        maxReplicas: 8
        policy: Lookahead
        jobTemplate:
          spec:
            completions: 400
            completionMode: Indexed
            template:
              metadata:
                annotations: {sandbox.lacs.dev/work: 2m}
              spec:
                restartPolicy: Never
                containers:
                - name: worker
                  image: busybox:1.37
                  command: [sh, -c, echo item $JOB_COMPLETION_INDEX && sleep 120]
                  resources:
                    requests: {cpu: '1', memory: 256Mi}
defaults:
  failedJobsHistoryLimit: 1
  successfulJobsHistoryLimit: 3
  suspend: false
  template:
    spec:
      dryRun: false
      interval: 1h
      longJobBias: 0.5
      minDwell: 0s
      minReplicas: 0
      predictionTrust: 0.5
      progress: Auto
      pue: 1
      referenceReplicas: 1
      restartOverhead: 2m
      scaling: {serialFraction: 0}
      signalRef: {name: default}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledJob
  metadata: {name: primes}
  spec:
    cmin: 1m
    cmax: 4m
    deadline: 8m
    deadlineMargin: 1m
    interval: 10s
    restartOverhead: 2s
    maxReplicas: 2
    jobTemplate:
      spec:
        completions: 40
        completionMode: Indexed
        backoffLimit: 0
        template:
          metadata:
            annotations: {sandbox.lacs.dev/work: 3s}
          spec:
            restartPolicy: Never
            terminationGracePeriodSeconds: 2
            containers:
            - name: count
              image: python:3.11-slim
              command: [python3, -c, 'import math, os

                  first = 10**7 + 100_000 * int(os.environ["JOB_COMPLETION_INDEX"])

                  print(sum(all(n % d for d in range(2, math.isqrt(n) + 1)) for n in range(first, first + 100_000)))

                  ']
              resources:
                requests: {cpu: 100m, memory: 32Mi}
defaults:
  dryRun: false
  longJobBias: 0.5
  minDwell: 0s
  minReplicas: 0
  policy: DLACS
  predictionTrust: 0.5
  progress: Auto
  pue: 1
  referenceReplicas: 1
  scaling: {serialFraction: 0}
  signalRef: {name: default}
  timeZone: UTC
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledJob
  metadata: {name: queue-worker}
  spec:
    cmin: 1h
    cmax: 3h
    referenceReplicas: 4
    deadline: 08:00
    timeZone: Europe/London
    maxReplicas: 8
    scaling: {serialFraction: 0.03}
    jobTemplate:
      spec:
        parallelism: 4
        template:
          metadata:
            annotations: {sandbox.lacs.dev/shared-work: 6h}
          spec:
            restartPolicy: Never
            terminationGracePeriodSeconds: 120
            containers:
            - name: worker
              image: redis:7.4
              command: [sh, -ec, "# On SIGTERM, finish the item in hand and take no other.\ntrap 'stopping=yes' TERM\nwhile\
                  \ [ -z \"$stopping\" ]; do\n  item=$(redis-cli -e -h queue RPOP todo)\n  [ -n \"$item\" ] || exit 0\n  echo\
                  \ \"processing $item\"; sleep 30\ndone\nexit 143\n"]
              resources:
                requests: {cpu: '1', memory: 1Gi}
defaults:
  dryRun: false
  interval: 1h
  longJobBias: 0.5
  minDwell: 0s
  minReplicas: 0
  policy: DLACS
  predictionTrust: 0.5
  progress: Auto
  pue: 1
  restartOverhead: 2m
  signalRef: {name: default}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledJob
  metadata: {name: reference}
  spec:
    targetRef: {apiVersion: batch/v1, kind: Job, name: reference}
    cmin: 8h
    cmax: 24h
    deadline: 24h
    deadlineMargin: 0s
    maxReplicas: 8
    powerWatts: 1000
    restartOverhead: 4m24s
    scaling: {serialFraction: 0.016}
defaults:
  dryRun: false
  interval: 1h
  longJobBias: 0.5
  minDwell: 0s
  minReplicas: 0
  policy: DLACS
  predictionTrust: 0.5
  progress: Auto
  pue: 1
  referenceReplicas: 1
  signalRef: {name: default}
  timeZone: UTC
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledJob
  metadata: {name: render}
  spec:
    cmin: 8h
    cmax: 24h
    prediction: 14h
    deadline: 24h
    maxReplicas: 8
    restartOverhead: 1m
    ttlSecondsAfterFinished: 604800
    jobTemplate:
      spec:
        completions: 400
        completionMode: Indexed
        podFailurePolicy:
          rules:
          - action: Ignore
            onExitCodes:
              operator: In
              values: [137, 143]
          - action: FailJob
            onExitCodes:
              operator: NotIn
              values: [0]
        template:
          metadata:
            annotations: {sandbox.lacs.dev/work: 2m}
          spec:
            restartPolicy: Never
            containers:
            - name: render
              image: busybox:1.37
              command: [sh, -c, echo "frame $JOB_COMPLETION_INDEX"; sleep 120]
              resources:
                requests: {cpu: '2', memory: 4Gi}
defaults:
  dryRun: false
  interval: 1h
  longJobBias: 0.5
  minDwell: 0s
  minReplicas: 0
  policy: DLACS
  predictionTrust: 0.5
  progress: Auto
  pue: 1
  referenceReplicas: 1
  scaling: {serialFraction: 0}
  signalRef: {name: default}
  timeZone: UTC
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    azureConfigMap: {namespace: kube-system, name: carbon-intensity, basis: marginal}
defaults:
  azureConfigMap: {key: data}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    carbonAwareSdk: {url: 'http://carbon-aware-sdk.carbon.svc:8080', location: westeurope, basis: marginal}
defaults: {}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    electricityMaps:
      zone: DE
      tokenSecretRef: {name: electricity-maps, key: token}
defaults:
  electricityMaps: {emissionFactorType: lifecycle, url: 'https://api.electricitymaps.com'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    energyCharts: {country: de}
defaults:
  energyCharts: {url: 'https://api.energy-charts.info'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    neso: {regionId: 13}
defaults:
  neso: {url: 'https://api.carbonintensity.org.uk'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    prometheus: {url: 'http://prometheus-operated.monitoring.svc:9090', query: 'max(last_over_time(grid_intensity_carbon_average{location="DE",is_estimated="true"}[2h]))',
      basis: 'average, life-cycle'}
defaults:
  prometheus: {unit: g/kWh}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    static: {intensity: 400}
    bounds: {lower: 100, upper: 400}
defaults: {}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    trace:
      configMapRef: {name: grid-trace, key: trace.csv}
defaults: {}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    wattTime:
      region: CAISO_NORTH
      credentialsSecretRef: {name: watttime}
defaults:
  wattTime: {url: 'https://api.watttime.org'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledJob
  metadata: {name: every-field}
  spec:
    cmin: 1h
    cmax: 2h
    deadline: 08:00
    maxReplicas: 4
    targetRef: {apiVersion: ray.io/v1, kind: RayJob, name: a, workerGroup: gpu}
    prediction: 1.5h
    referenceReplicas: 2
    timeZone: Europe/London
    deadlineMargin: 30m
    minReplicas: 1
    allowedReplicas: [1, 2, 4]
    minDwell: 10m
    scaling:
      measured:
      - {replicas: 4, speedup: 3.2}
    restartOverhead: 90s
    signalRef: {name: other}
    interval: 15m
    policy: FixedStart
    predictionTrust: 0.7
    longJobBias: 0.2
    progress: Annotation
    powerWatts: 350.5
    pue: 1.2
    dryRun: true
    override: {replicas: 2, until: '2030-01-31T08:00:00+01:00'}
    ttlSecondsAfterFinished: 60
defaults:
  scaling: {serialFraction: 0}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledJob
  metadata: {name: dated}
  spec:
    cmin: 1h
    cmax: 2h
    deadline: '2030-01-31T08:00:00Z'
    maxReplicas: 4
    jobTemplate:
      spec:
        template:
          metadata:
            annotations: {}
          spec:
            restartPolicy: Never
            containers:
            - {name: worker, image: example.invalid/worker}
defaults:
  dryRun: false
  interval: 1h
  longJobBias: 0.5
  minDwell: 0s
  minReplicas: 0
  policy: DLACS
  predictionTrust: 0.5
  progress: Auto
  pue: 1
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: default}
  timeZone: UTC
