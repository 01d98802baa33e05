apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata: {name: promised, uid: f1d00eb2-d575-4296-8c67-a378ebf91726}
spec:
  static: {intensity: 400}
status:
  basis: not stated
  bounds: {lower: 100, upper: 400}
  conditions:
  - {lastTransitionTime: '2026-12-25T01:35:14Z', message: Jobs follow this signal., observedGeneration: 3, reason: ReadingAvailable,
    status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T01:35:14Z', message: The source gave a reading when last asked., observedGeneration: 3,
    reason: Answered, status: 'True', type: Refreshed}
  - {lastTransitionTime: '2026-12-25T01:35:14Z', message: The history will survive a restart., observedGeneration: 3, reason: Stored,
    status: 'True', type: HistoryStored}
  historySince: '2026-12-25T01:35:09Z'
  intensity: 400
  observedAt: '2026-12-25T01:37:24Z'
  observedGeneration: 3
  providerUnit: g/kWh
  source: static
  warmingUp: false
---
kind: ConfigMap
apiVersion: v1
metadata:
  name: lacs-history-promised
  uid: b5c8450b-f1b0-4db3-a8e4-51164126181c
  labels: {app.kubernetes.io/managed-by: lacs}
  annotations: {lacs.dev/series: f1d00eb2-d575-4296-8c67-a378ebf91726/2e155cee01dfed35}
  ownerReferences:
  - {apiVersion: lacs.dev/v1alpha1, kind: CarbonSignal, name: promised, uid: f1d00eb2-d575-4296-8c67-a378ebf91726}
binaryData: {history.json.gz: H4sIAAAAAAAAA2WOzQoCMQyE3yXnUPqbtnvzOZY9LNuKC2qlWxAR392AfwUPOUy+zEzucFi3VuoNhnFUPgZF2skoJH6EccKQJyKPVkoGPBN+bzv8dpC1IhipnEb1b+hocCFGY13UnPrLnhD2peZl3ho/xepSc1qXltNLzuftmnm1Y9xXWuNJIZxKykcYAB5PNRVutNwAAAA=}
---
kind: Deployment
apiVersion: apps/v1
metadata: {name: service, uid: abcbe8ba-0a38-4b87-b727-f0431b04d320}
spec:
  replicas: 0
  selector:
    matchLabels: {app: service}
  template:
    metadata:
      annotations: {}
      labels: {app: service}
    spec:
      restartPolicy: Always
      containers:
      - {name: worker, image: example.invalid/worker}
---
kind: Deployment
apiVersion: apps/v1
metadata: {name: watched, uid: 8ec9ae5d-c001-4132-ac88-25290166b3d8}
spec:
  replicas: 2
  selector:
    matchLabels: {app: watched}
  template:
    metadata:
      annotations: {}
      labels: {app: watched}
    spec:
      restartPolicy: Always
      containers:
      - {name: worker, image: example.invalid/worker}
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata:
  finalizers: [lacs.dev/restore-size]
  name: service
  uid: 0d57cf28-e4b5-4ca6-a3b3-6e970ae6b7b6
spec:
  cmax: 10h
  cmin: 10h
  deadline: 24h
  dryRun: false
  interval: 1h
  longJobBias: 0.5
  maxReplicas: 4
  minDwell: 0s
  minReplicas: 0
  policy: DLACS
  powerWatts: 200
  predictionTrust: 0.5
  progress: Auto
  pue: 1
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: promised}
  targetRef: {apiVersion: apps/v1, kind: Deployment, name: service}
  timeZone: UTC
status:
  baselineEmissionsGrams: 1.90568738
  bounds: {lower: 100, upper: 400}
  conditions:
  - {lastTransitionTime: '2026-12-25T01:36:00Z', message: '', observedGeneration: 1, reason: Steering, status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T01:36:00Z', message: '', observedGeneration: 1, reason: Current, status: 'True', type: SignalAvailable}
  - {lastTransitionTime: '2026-12-25T01:36:00Z', message: '', observedGeneration: 1, reason: OnTrack, status: 'False', type: DeadlineAtRisk}
  - {lastTransitionTime: '2026-12-25T01:36:00Z', message: '', observedGeneration: 1, reason: WithinLimits, status: 'False',
    type: ScalingLimited}
  - {lastTransitionTime: '2026-12-25T01:36:00Z', message: '', observedGeneration: 1, reason: SoleWriter, status: 'False',
    type: Contested}
  - {lastTransitionTime: '2026-12-25T01:36:00Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False',
    type: Complete}
  - {lastTransitionTime: '2026-12-25T01:36:00Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False',
    type: Failed}
  deadlineTime: '2026-12-26T01:35:49Z'
  decisions:
  - {intensity: 100, reason: CarbonLow, replicas: 4, time: '2026-12-25T01:36:00Z'}
  - {intensity: 400, reason: CarbonHigh, replicas: 0, time: '2026-12-25T01:37:25Z'}
  desiredReplicas: 0
  emissionsGrams: 2.05816091
  energyKWh: 0.0191424322
  intensity: 400
  latestStartTime: '2026-12-25T23:07:14Z'
  message: 400 g/kWh is above this job's threshold of 228; it starts by 2026-12-25T21:00:00Z at the latest.
  observedGeneration: 1
  originalReplicas: 2
  phase: Waiting
  powerSource: Declared
  powerWatts: 200
  readyReplicas: 0
  reason: CarbonHigh
  savedGrams: -0.152474
  state:
    accounts: {baselineElapsedSeconds: 85.75593191385269, baselineGrams: 1.9056873785124886, baselineWorkSeconds: 343.02372765541077,
      emissionsGrams: 2.0581609103414746, energyJoules: 68912.75587081909, estimatedGrams: 0, workLostSeconds: 0, workSpentSeconds: 343.02372765541077}
    at: 1798162648.393046
    fullReplicas: 4
    held: {basis: 1-9598e45d, intensity: 400, message: 400 g/kWh is above this job's threshold of 228, reason: CarbonHigh,
      replicas: 0, until: 1798164000}
    pace: {askedSeconds: 0, readySeconds: 0, startupSeconds: 0.6210213400008797}
    prices: {lower: 100, mean: 100.09152645402233, provisional: false, signalName: promised, upper: 400}
    progress: {fromAnnotation: false, startFraction: 0, startWorkSeconds: 0}
    replicas: 0
    resizedAt: 1798162645.0337281
  target: {appliedReplicas: 0, countedSince: 1-dfa2aff1, endless: true, foreignChanges: 0, generation: 2, originalSuspended: false,
    runningReplicas: 0, uid: abcbe8ba-0a38-4b87-b727-f0431b04d320, underWaySeconds: 0}
  workDoneSeconds: 343.023728
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata: {name: dry, uid: 4e04e4c4-4783-4377-9a2c-b2be46626408}
spec:
  cmax: 10h
  cmin: 10h
  deadline: 24h
  dryRun: true
  interval: 1h
  longJobBias: 0.5
  maxReplicas: 4
  minDwell: 0s
  minReplicas: 0
  policy: DLACS
  predictionTrust: 0.5
  progress: Auto
  pue: 1
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: promised}
  targetRef: {apiVersion: apps/v1, kind: Deployment, name: watched}
  timeZone: UTC
status:
  baselineEmissionsGrams: 0.016638023
  bounds: {lower: 100, upper: 400}
  conditions:
  - {lastTransitionTime: '2026-12-25T01:35:59Z', message: '', observedGeneration: 1, reason: DryRun, status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T01:35:59Z', message: '', observedGeneration: 1, reason: Current, status: 'True', type: SignalAvailable}
  - {lastTransitionTime: '2026-12-25T01:35:59Z', message: '', observedGeneration: 1, reason: OnTrack, status: 'False', type: DeadlineAtRisk}
  - {lastTransitionTime: '2026-12-25T01:35:59Z', message: '', observedGeneration: 1, reason: WithinLimits, status: 'False',
    type: ScalingLimited}
  - {lastTransitionTime: '2026-12-25T01:35:59Z', message: '', observedGeneration: 1, reason: SoleWriter, status: 'False',
    type: Contested}
  - {lastTransitionTime: '2026-12-25T01:35:59Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False',
    type: Complete}
  - {lastTransitionTime: '2026-12-25T01:35:59Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False',
    type: Failed}
  deadlineTime: '2026-12-26T01:35:49Z'
  decisions:
  - {intensity: 100, reason: CarbonLow, replicas: 4, time: '2026-12-25T01:35:49Z'}
  desiredReplicas: 2
  emissionsGrams: 0.016638023
  energyKWh: 0.000165597432
  estimatedSavedGrams: 0
  intensity: 400
  latestStartTime: '2026-12-25T23:06:31Z'
  message: This is a dry run, so it keeps its own size.
  observedGeneration: 1
  phase: Running
  powerSource: Estimated
  powerWatts: 3.5
  readyReplicas: 2
  reason: DryRun
  shadow:
    accounts: {baselineElapsedSeconds: 42.5821967124939, baselineGrams: 0.01655974316596985, baselineWorkSeconds: 170.3287868499756,
      emissionsGrams: 0.01655974316596985, energyJoules: 596.1507539749146, estimatedGrams: 0, workLostSeconds: 0, workSpentSeconds: 170.3287868499756}
    at: 1798162591.5821967
    fullReplicas: 4
    held: {basis: 1-a9f80755, intensity: 100, message: 100 g/kWh is within this job's threshold of 222, reason: CarbonLow,
      replicas: 4, until: 1798164000}
    pace: {askedSeconds: 0, readySeconds: 0, startupSeconds: 0}
    prices: {lower: 100, mean: 100.09152645402233, provisional: false, signalName: promised, upper: 400}
    progress: {fromAnnotation: false, startFraction: 0, startWorkSeconds: 0}
    replicas: 4
    resizedAt: 1798162549
  state:
    accounts: {baselineElapsedSeconds: 42.58219677209854, baselineGrams: 0.0166380229625437, baselineWorkSeconds: 170.32878708839417,
      emissionsGrams: 0.0166380229625437, energyJoules: 596.1507548093796, estimatedGrams: 0, workLostSeconds: 0, workSpentSeconds: 170.32878708839417}
    at: 1798162644.964346
    fullReplicas: 4
    held: {basis: 1-9598e45d, intensity: 400, message: 'The policy is RunNow, so it runs at full size', reason: RunNow, replicas: 4,
      until: 1798164000}
    pace: {askedSeconds: 0, readySeconds: 0, startupSeconds: 0}
    prices: {lower: 100, mean: 100.09152645402233, provisional: false, signalName: promised, upper: 400}
    progress: {fromAnnotation: false, startFraction: 0, startWorkSeconds: 0}
    replicas: 2
  target: {countedSince: '', endless: true, foreignChanges: 0, generation: 0, originalSuspended: false, runningReplicas: 2,
    uid: 8ec9ae5d-c001-4132-ac88-25290166b3d8, underWaySeconds: 170.32878709000215}
  workDoneSeconds: 170.328787
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata: {name: finished, uid: 148e4f7c-54d7-4a91-97ad-acf7ed3fbff5}
spec:
  cmax: 2h
  cmin: 1h
  deadline: 24h
  dryRun: false
  interval: 1h
  jobTemplate:
    spec:
      completions: 2
      parallelism: 1
      template:
        metadata:
          annotations: {sandbox.lacs.dev/work: 10s}
        spec:
          containers:
          - {image: example.invalid/worker, name: worker}
          restartPolicy: Never
  longJobBias: 0.5
  maxReplicas: 4
  minDwell: 0s
  minReplicas: 0
  policy: RunNow
  powerWatts: 200
  predictionTrust: 0.5
  progress: Auto
  pue: 1
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: promised}
  timeZone: UTC
status:
  baselineEmissionsGrams: 0.100556209
  bounds: {lower: 100, upper: 400}
  completionTime: '2026-12-25T01:36:21Z'
  conditions:
  - {lastTransitionTime: '2026-12-25T01:35:57Z', message: '', observedGeneration: 1, reason: Succeeded, status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T01:35:57Z', message: '', observedGeneration: 1, reason: Current, status: 'True', type: SignalAvailable}
  - {lastTransitionTime: '2026-12-25T01:35:57Z', message: '', observedGeneration: 1, reason: DeadlineMet, status: 'False',
    type: DeadlineAtRisk}
  - {lastTransitionTime: '2026-12-25T01:35:57Z', message: '', observedGeneration: 1, reason: Succeeded, status: 'False', type: ScalingLimited}
  - {lastTransitionTime: '2026-12-25T01:35:57Z', message: '', observedGeneration: 1, reason: SoleWriter, status: 'False',
    type: Contested}
  - {lastTransitionTime: '2026-12-25T01:36:21Z', message: Reached expected number of succeeded pods., observedGeneration: 1,
    reason: Succeeded, status: 'True', type: Complete}
  - {lastTransitionTime: '2026-12-25T01:35:57Z', message: '', observedGeneration: 1, reason: Succeeded, status: 'False', type: Failed}
  deadlineMet: true
  deadlineTime: '2026-12-26T01:35:49Z'
  decisions:
  - {intensity: 100, reason: RunNow, replicas: 2, time: '2026-12-25T01:35:57Z'}
  desiredReplicas: 0
  emissionsGrams: 0.100556211
  energyKWh: 0.00100556211
  intensity: 100
  lengthSeconds: 18.1001179
  message: Reached expected number of succeeded pods.
  observedGeneration: 1
  phase: Succeeded
  powerSource: Declared
  powerWatts: 200
  progress: 1
  readyReplicas: 0
  reason: Succeeded
  savedGrams: -1.325e-09
  state:
    accounts: {baselineElapsedSeconds: 9.050058960914612, baselineGrams: 0.10055620935228136, baselineWorkSeconds: 18.100117921829224,
      emissionsGrams: 0.10055621067682902, energyJoules: 3620.0235843658447, estimatedGrams: 0, workLostSeconds: 0, workSpentSeconds: 18.100117921829224}
    at: 1798162581.4798012
    fullReplicas: 2
    pace: {askedSeconds: 27.687077522277832, readySeconds: 18.100117921829224, startupSeconds: 0}
    prices: {lower: 100, mean: 100.09152645402233, provisional: false, signalName: promised, upper: 400}
    progress: {fraction: 1, fromAnnotation: false, lengthSeconds: 18.100117921829224, startFraction: 0, startWorkSeconds: 0}
    replicas: 0
    resizedAt: 1798162557.5196924
  target: {countedSince: 1-dfa2aff1, endless: false, foreignChanges: 0, generation: 0, originalSuspended: false, runningReplicas: 0,
    uid: 3cda17c6-c392-4531-bbe7-b9bf5cdd03c8, underWaySeconds: 0}
  workDoneSeconds: 18.1001179
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledCronJob
metadata: {name: schedule, uid: 18cdc463-3bd7-417c-940c-23df9e0c6bb9}
spec:
  concurrencyPolicy: Allow
  failedJobsHistoryLimit: 1
  schedule: '* * * * *'
  successfulJobsHistoryLimit: 3
  suspend: true
  template:
    spec:
      cmax: 2h
      cmin: 1h
      deadline: 24h
      dryRun: false
      interval: 1h
      jobTemplate:
        spec:
          completions: 2
          parallelism: 1
          template:
            metadata:
              annotations: {sandbox.lacs.dev/work: 10s}
            spec:
              containers:
              - {image: example.invalid/worker, name: worker}
              restartPolicy: Never
      longJobBias: 0.5
      maxReplicas: 4
      minDwell: 0s
      minReplicas: 0
      policy: RunNow
      powerWatts: 200
      predictionTrust: 0.5
      progress: Auto
      pue: 1
      referenceReplicas: 1
      restartOverhead: 2m
      scaling: {serialFraction: 0}
      signalRef: {name: promised}
  timeZone: UTC
status:
  active: []
  activeCount: 0
  conditions:
  - {lastTransitionTime: '2026-12-25T01:35:59Z', message: No runs are created while spec.suspend is true., observedGeneration: 2,
    reason: Suspended, status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T01:36:25Z', message: 'A recent run needed 18s on 1 replica, below cmin (1h). Lower spec.template.spec.cmin,
      so that runs can wait for cleaner hours.', observedGeneration: 2, reason: ShorterThanCmin, status: 'True', type: LengthOutOfRange}
  lastScheduleTime: '2026-12-25T01:37:00Z'
  lastSuccessfulTime: '2026-12-25T01:37:23Z'
  observedGeneration: 2
  prediction: 18s
  recentRuns:
  - {scheduledTime: '2026-12-25T01:36:00Z', workSeconds: 17.781}
  - {scheduledTime: '2026-12-25T01:37:00Z', workSeconds: 17.583}
