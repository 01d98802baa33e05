apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata: {name: promised, uid: a33d1505-375b-4e48-961e-07c8f4ca2719}
spec:
  price:
    currency: EUR
    static: {perKWh: 0.2}
  static: {intensity: 400}
status:
  basis: not stated
  bounds: {lower: 100, upper: 400}
  conditions:
  - {lastTransitionTime: '2026-12-25T09:02:32Z', message: Jobs follow this signal., observedGeneration: 3, reason: ReadingAvailable, status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T09:02:32Z', message: The source gave a reading when last asked., observedGeneration: 3, reason: Answered, status: 'True', type: Refreshed}
  - {lastTransitionTime: '2026-12-25T09:02:32Z', message: The history will survive a restart., observedGeneration: 3, reason: Stored, status: 'True', type: HistoryStored}
  - {lastTransitionTime: '2026-12-25T09:02:32Z', message: There is a price for the present., observedGeneration: 3, reason: PriceAvailable, status: 'True', type: PriceAvailable}
  historySince: '2026-12-25T09:02:32Z'
  intensity: 400
  observedAt: '2026-12-25T09:03:04Z'
  observedGeneration: 3
  price: {currency: EUR, perKWh: 0.2, source: static}
  providerUnit: g/kWh
  source: static
  warmingUp: false
---
kind: ConfigMap
apiVersion: v1
metadata:
  name: lacs-history-promised
  uid: d8e4f3a8-f0f6-4aee-a18d-f5834e93ea14
  labels: {app.kubernetes.io/managed-by: lacs}
  annotations: {lacs.dev/series: a33d1505-375b-4e48-961e-07c8f4ca2719/2e155cee01dfed35}
  ownerReferences:
  - {apiVersion: lacs.dev/v1alpha1, kind: CarbonSignal, name: promised, uid: a33d1505-375b-4e48-961e-07c8f4ca2719}
binaryData: {history.json.gz: H4sIAAAAAAAAA22OzQoCMQyE3yXnUvqXNt2bz7HsYdlWXFArbWER8d2tiFbBQw6TL5OZGxzWUlO+wjCO0nmS5DUqLthHIEcUTlrLjBANtJlYv+347SDDlbJeO2Lyj+MLE5L32qB/BvbvE4N9ynGZS221mrrkGNalxvCS87lssa12Df+EOjQMTinEIwwA9wca5UeI3QAAAA==}
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonPool
metadata: {name: promised, uid: cc00b3a9-064c-48ed-b1ba-9adbeda16eaa}
spec:
  jobSelector:
    matchLabels: {pooled: 'yes'}
  limits: {pods: '32'}
status:
  conditions:
  - {lastTransitionTime: '2026-12-25T09:02:38Z', message: '', observedGeneration: 1, reason: Planning, status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T09:02:38Z', message: '', observedGeneration: 1, reason: AllJobsFit, status: 'False', type: Overcommitted}
  jobs: 1
  observedGeneration: 1
  planned: {pods: '0'}
  used: {pods: '0'}
  waitingJobs: 0
---
kind: Deployment
apiVersion: apps/v1
metadata: {name: service, uid: 873e113a-19aa-4d48-85a1-0c40b9aa6a96}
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
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata:
  name: service
  uid: 6214771a-0bf6-4df8-abf7-d1490fde4ae2
  labels: {pooled: 'yes'}
  annotations: {lacs.dev/run: '{"id":"6214771a-0bf6-4df8-abf7-d1490fde4ae2","name":"service","created":"2026-12-25T09:02:38Z","originalReplicas":2,"originalSuspended":false,"ledger":"default"}'}
  finalizers: [lacs.dev/restore-size, lacs.dev/record-run]
spec:
  cmax: 10h
  cmin: 10h
  deadline: 24h
  dryRun: false
  interruptible: Auto
  interval: 1h
  longJobBias: 0.5
  maxReplicas: 4
  minDwell: 0s
  minReplicas: 0
  policy: DLACS
  powerWatts: 200
  predictionTrust: 0.5
  priority: 0
  progress: Auto
  pue: 1
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: promised}
  targetRef: {apiVersion: apps/v1, kind: Deployment, name: service}
  timeZone: UTC
status:
  baselineCost: 0.00103032146
  baselineEmissionsGrams: 0.515160731
  bounds: {lower: 100, upper: 400}
  conditions:
  - {lastTransitionTime: '2026-12-25T09:02:41Z', message: '', observedGeneration: 1, reason: Steering, status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T09:02:41Z', message: '', observedGeneration: 1, reason: Current, status: 'True', type: SignalAvailable}
  - {lastTransitionTime: '2026-12-25T09:02:41Z', message: '', observedGeneration: 1, reason: OnTrack, status: 'False', type: DeadlineAtRisk}
  - {lastTransitionTime: '2026-12-25T09:02:41Z', message: '', observedGeneration: 1, reason: WithinLimits, status: 'False', type: ScalingLimited}
  - {lastTransitionTime: '2026-12-25T09:02:41Z', message: '', observedGeneration: 1, reason: SoleWriter, status: 'False', type: Contested}
  - {lastTransitionTime: '2026-12-25T09:02:41Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False', type: Complete}
  - {lastTransitionTime: '2026-12-25T09:02:41Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False', type: Failed}
  cost: 0.00103593074
  currency: EUR
  deadlineTime: '2026-12-26T09:02:38Z'
  decisions:
  - {intensity: 100, reason: CarbonLow, replicas: 4, time: '2026-12-25T09:02:41Z'}
  - {intensity: 400, reason: CarbonHigh, replicas: 0, time: '2026-12-25T09:03:04Z'}
  desiredReplicas: 0
  emissionsGrams: 0.582052076
  energyKWh: 0.00517965368
  hours:
  - [1798189200, 93.23376632, 0.00517965368, 0.582052076, 0, 0.515160731, 0.00103593074, 0.00103032146]
  intensity: 400
  interruptible: Anytime
  latestStartTime: '2026-12-26T06:32:59Z'
  lengthSource: Declared
  limits:
  - {limit: CarbonPool promised, perReplica: 1, resource: pods, room: 32}
  message: 'Waiting for cleaner power: 400.0 g/kWh now, and it starts at 233.4 or less. It starts by 2026-12-26T05:00:00Z at the latest.'
  observedGeneration: 1
  originalReplicas: 2
  phase: Waiting
  powerSource: Declared
  powerWatts: 200
  ran:
    replicas: [2, 2, 2, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4]
    start: 1798189360
    stepSeconds: 1
  readyReplicas: 0
  reason: CarbonHigh
  savedGrams: -0.0668913
  startBy: '2026-12-26T05:00:00Z'
  state:
    accounts: {baselineCost: 0.001030321462949117, baselineElapsedSeconds: 24.177431046962738, baselineGrams: 0.5151607314745584, baselineWorkSeconds: 92.72893166542053, cost: 0.0010359307368596397, currency: EUR,
      emissionsGrams: 0.5820520758628845, energyJoules: 18646.75326347351, estimatedGrams: 0, pricedJoules: 18646.75326347351, workLostSeconds: 0, workSpentSeconds: 92.72893166542053}
    at: 1798189385.3195882
    fullReplicas: 4
    held: {basis: 1-29cb8944, intensity: 400, message: 'Waiting for cleaner power: 400.0 g/kWh now, and it starts at 233.4 or less', reason: CarbonHigh, replicas: 0, until: 1798192800}
    lastIntensity: 400
    pace: {askedSeconds: 0, longestItemSeconds: 0, readySeconds: 0, startupSeconds: 1.689481496810913}
    prices: {lower: 100, mean: 100.01232836835456, provisional: false, signalName: promised, upper: 400}
    progress: {fromAnnotation: false, startFraction: 0, startWorkSeconds: 0}
    replicas: 0
    resizedAt: 1798189384.2776651
  target: {appliedReplicas: 0, countedSince: 1-dfa2aff1, deletesItself: false, endless: true, foreignChanges: 0, generation: 2, jobUid: 6214771a-0bf6-4df8-abf7-d1490fde4ae2, originalSuspended: false, runningReplicas: 0,
    uid: 873e113a-19aa-4d48-85a1-0c40b9aa6a96, underWaySeconds: 0}
  workDoneSeconds: 92.7289317
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata:
  name: finished
  uid: cd03488c-67b1-4079-87a3-18292d7924a7
  annotations: {lacs.dev/run: '{"id":"cd03488c-67b1-4079-87a3-18292d7924a7","name":"finished","created":"2026-12-25T09:02:38Z","result":{"phase":"Succeeded","reason":"Succeeded","workDoneSeconds":6.22806382,"lengthSeconds":6.22806382,"deadlineTime":"2026-12-26T09:02:38Z","completionTime":"2026-12-25T09:02:43Z","deadlineMet":true,"energyKWh":6.055062e-6,"powerSource":"Estimated","emissionsGrams":0.000605506205,"baselineEmissionsGrams":0.000605506205,"savedGrams":0.0,"currency":"EUR","cost":1.211012e-6,"baselineCost":1.211012e-6},"ledger":"default","recorded":true}'}
spec:
  cmax: 2h
  cmin: 1h
  deadline: 24h
  dryRun: false
  interruptible: Auto
  interval: 1h
  jobTemplate:
    spec:
      template:
        metadata:
          annotations: {sandbox.lacs.dev/work: 2s}
        spec:
          containers:
          - {image: example.invalid/worker, name: worker}
          restartPolicy: Never
  longJobBias: 0.5
  maxReplicas: 4
  minDwell: 0s
  minReplicas: 0
  policy: RunNow
  predictionTrust: 0.5
  priority: 0
  progress: Auto
  pue: 1
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: promised}
  timeZone: UTC
status:
  baselineCost: 1.211012e-06
  baselineEmissionsGrams: 0.000605506205
  bounds: {lower: 100, upper: 400}
  completionTime: '2026-12-25T09:02:43Z'
  conditions:
  - {lastTransitionTime: '2026-12-25T09:02:39Z', message: '', observedGeneration: 1, reason: Succeeded, status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T09:02:39Z', message: '', observedGeneration: 1, reason: Current, status: 'True', type: SignalAvailable}
  - {lastTransitionTime: '2026-12-25T09:02:39Z', message: '', observedGeneration: 1, reason: DeadlineMet, status: 'False', type: DeadlineAtRisk}
  - {lastTransitionTime: '2026-12-25T09:02:44Z', message: '', observedGeneration: 1, reason: Succeeded, status: 'False', type: ScalingLimited}
  - {lastTransitionTime: '2026-12-25T09:02:39Z', message: '', observedGeneration: 1, reason: SoleWriter, status: 'False', type: Contested}
  - {lastTransitionTime: '2026-12-25T09:02:44Z', message: Reached expected number of succeeded pods., observedGeneration: 1, reason: Succeeded, status: 'True', type: Complete}
  - {lastTransitionTime: '2026-12-25T09:02:39Z', message: '', observedGeneration: 1, reason: Succeeded, status: 'False', type: Failed}
  cost: 1.211012e-06
  currency: EUR
  deadlineMet: true
  deadlineTime: '2026-12-26T09:02:38Z'
  decisions:
  - {intensity: 100, reason: RunNow, replicas: 4, time: '2026-12-25T09:02:39Z'}
  desiredReplicas: 0
  emissionsGrams: 0.000605506205
  energyKWh: 6.055062e-06
  hours:
  - [1798189200, 6.228063822, 6.055062e-06, 0.000605506205, 0, 0.000605506205, 1.211012e-06, 1.211012e-06]
  intensity: 100
  interruptible: Anytime
  lengthSeconds: 6.22806382
  lengthSource: Declared
  message: Reached expected number of succeeded pods.
  observedGeneration: 1
  phase: Succeeded
  powerSource: Estimated
  powerWatts: 3.5
  progress: 1
  ran:
    replicas: [4, 4]
    start: 1798189361
    stepSeconds: 1
  readyReplicas: 0
  reason: Succeeded
  savedGrams: 0
  state:
    accounts: {baselineCost: 1.2110124097930055e-06, baselineElapsedSeconds: 3.583238363265991, baselineGrams: 0.000605506204896503, baselineWorkSeconds: 6.2280638217926025, cost: 1.2110124097930055e-06,
      currency: EUR, emissionsGrams: 0.000605506204896503, energyJoules: 21.79822337627411, estimatedGrams: 0, pricedJoules: 21.79822337627411, workLostSeconds: 0, workSpentSeconds: 6.2280638217926025}
    at: 1798189364.0830693
    fullReplicas: 4
    lastIntensity: 100
    pace: {askedSeconds: 0, longestItemSeconds: 0, readySeconds: 0, startupSeconds: 0}
    prices: {lower: 100, mean: 100.01232836835456, provisional: false, signalName: promised, upper: 400}
    progress: {fromAnnotation: false, startFraction: 0, startWorkSeconds: 0}
    replicas: 0
    resizedAt: 1798189359.4167616
  target: {countedSince: 1-dfa2aff1, deletesItself: false, endless: false, foreignChanges: 0, generation: 0, jobUid: cd03488c-67b1-4079-87a3-18292d7924a7, originalSuspended: false, runningReplicas: 0, uid: 4056705d-1757-4bd2-ad36-a32a7350bff3,
    underWaySeconds: 0}
  workDoneSeconds: 6.22806382
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledCronJob
metadata: {name: schedule, uid: 27032c4e-1642-41e9-a212-724774d3be61}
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
      interruptible: Auto
      interval: 1h
      jobTemplate:
        spec:
          template:
            metadata:
              annotations: {sandbox.lacs.dev/work: 2s}
            spec:
              containers:
              - {image: example.invalid/worker, name: worker}
              restartPolicy: Never
      longJobBias: 0.5
      maxReplicas: 4
      minDwell: 0s
      minReplicas: 0
      policy: RunNow
      predictionTrust: 0.5
      priority: 0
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
  - {lastTransitionTime: '2026-12-25T09:02:40Z', message: No runs are created while spec.suspend is true., observedGeneration: 2, reason: Suspended, status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T09:03:03Z', message: 'A recent run needed 8s on 1 replica, below cmin (1h). Lower spec.template.spec.cmin, so that runs can wait for cleaner hours.', observedGeneration: 2,
    reason: ShorterThanCmin, status: 'True', type: LengthOutOfRange}
  lastScheduleTime: '2026-12-25T09:03:00Z'
  lastSuccessfulTime: '2026-12-25T09:03:03Z'
  observedGeneration: 2
  prediction: 8s
  recentRuns:
  - {scheduledTime: '2026-12-25T09:03:00Z', workSeconds: 7.968}
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonJobHistory
metadata: {name: etl, uid: 8360a87f-1366-48e5-bc6c-d66f25232d96}
spec:
  runs:
  - {completionTime: '2026-12-25T09:02:44Z', uid: 425a20a1-ccf4-4d28-b514-e0ad7d33ab2c, workSeconds: 1.83669019}
  - {completionTime: '2026-12-25T09:02:44Z', uid: 883744c1-aaa8-4439-925c-81d34f5cc828, workSeconds: 1.97017598}
  - {completionTime: '2026-12-25T09:02:44Z', uid: 9fe02638-2bd7-4355-a6fe-71ad5afbadc5, workSeconds: 1.7729969}
  series: etl
---
kind: Job
apiVersion: batch/v1
metadata:
  name: held
  uid: ddce094c-86aa-4a81-b3a1-097bed8787a4
  labels: {lacs.dev/deadline: 12h, lacs.dev/series: etl}
  annotations: {lacs.dev/held-since: '2026-12-25T09:03:07.876801Z', lacs.dev/spec: '{signalRef: {name: promised}, policy: DLACS}', lacs.dev/start-by: '2026-12-25T20:00:00Z'}
spec:
  parallelism: 1
  template:
    metadata:
      annotations: {sandbox.lacs.dev/work: 2s}
    spec:
      restartPolicy: Never
      containers:
      - {name: worker, image: example.invalid/worker}
  suspend: true
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata:
  name: job-held-57a35
  uid: 27715af1-3a13-44d8-b2b9-a7e02d4e1eb9
  labels: {lacs.dev/deadline: 12h, lacs.dev/series: etl}
  annotations: {lacs.dev/labelled-run: '{"submitted":"2026-12-25T09:03:07.876801Z","settings":"5b00a4119bbe"}', lacs.dev/run: '{"id":"27715af1-3a13-44d8-b2b9-a7e02d4e1eb9","name":"job-held-57a35","created":"2026-12-25T09:03:07Z","originalReplicas":1,"originalSuspended":false,"ledger":"default"}'}
  finalizers: [lacs.dev/restore-size, lacs.dev/record-run]
  ownerReferences:
  - {apiVersion: batch/v1, controller: true, kind: Job, name: held, uid: ddce094c-86aa-4a81-b3a1-097bed8787a4}
spec:
  deadline: 12h
  dryRun: false
  interruptible: Never
  interval: 1h
  longJobBias: 0.5
  minDwell: 0s
  minReplicas: 0
  policy: DLACS
  predictionTrust: 0.5
  priority: 0
  progress: Auto
  pue: 1
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: promised}
  targetRef: {apiVersion: batch/v1, kind: Job, name: held}
  timeZone: UTC
status:
  baselineEmissionsGrams: 0
  bounds: {lower: 100, upper: 400}
  conditions:
  - {lastTransitionTime: '2026-12-25T09:03:08Z', message: '', observedGeneration: 1, reason: Steering, status: 'True', type: Ready}
  - {lastTransitionTime: '2026-12-25T09:03:08Z', message: '', observedGeneration: 1, reason: Current, status: 'True', type: SignalAvailable}
  - {lastTransitionTime: '2026-12-25T09:03:08Z', message: '', observedGeneration: 1, reason: OnTrack, status: 'False', type: DeadlineAtRisk}
  - {lastTransitionTime: '2026-12-25T09:03:08Z', message: '', observedGeneration: 1, reason: WithinLimits, status: 'False', type: ScalingLimited}
  - {lastTransitionTime: '2026-12-25T09:03:08Z', message: '', observedGeneration: 1, reason: SoleWriter, status: 'False', type: Contested}
  - {lastTransitionTime: '2026-12-25T09:03:08Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False', type: Complete}
  - {lastTransitionTime: '2026-12-25T09:03:08Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False', type: Failed}
  deadlineTime: '2026-12-25T21:03:07Z'
  decisions:
  - {intensity: 400, reason: CarbonHigh, replicas: 0, time: '2026-12-25T09:03:08Z'}
  desiredReplicas: 0
  emissionsGrams: 0
  energyKWh: 0
  intensity: 400
  interruptible: Never
  latestStartTime: '2026-12-25T21:03:04Z'
  lengthSource: Learned
  message: 'Waiting for cleaner power: 400.0 g/kWh now, and it starts at 212.7 or less. It starts by 2026-12-25T20:00:00Z at the latest, on a bet that it runs little longer than its longest recent run.'
  observedGeneration: 1
  originalReplicas: 1
  phase: Waiting
  powerSource: Estimated
  powerWatts: 3.5
  readyReplicas: 0
  reason: CarbonHigh
  savedGrams: 0
  startBy: '2026-12-25T20:00:00Z'
  state:
    accounts: {baselineCost: 0, baselineElapsedSeconds: 0, baselineGrams: 0, baselineWorkSeconds: 0, cost: 0, emissionsGrams: 0, energyJoules: 0, estimatedGrams: 0, pricedJoules: 0, workLostSeconds: 0,
      workSpentSeconds: 0}
    at: 1798189388.096333
    fullReplicas: 1
    held: {basis: 1-2d1a03b4, intensity: 400, message: 'Waiting for cleaner power: 400.0 g/kWh now, and it starts at 212.7 or less', reason: CarbonHigh, replicas: 0, until: 1798192800}
    lastIntensity: 400
    pace: {askedSeconds: 0, longestItemSeconds: 0, readySeconds: 0}
    prices: {lower: 100, mean: 399.90046691492256, provisional: false, signalName: promised, upper: 400}
    progress: {fromAnnotation: false, startFraction: 0, startWorkSeconds: 0}
    replicas: 0
    resizedAt: 1798189388.096333
  target: {appliedReplicas: 0, countedSince: 1-dfa2aff1, deletesItself: false, endless: false, foreignChanges: 0, generation: 0, jobUid: 27715af1-3a13-44d8-b2b9-a7e02d4e1eb9, originalSuspended: false, runningReplicas: 0,
    uid: ddce094c-86aa-4a81-b3a1-097bed8787a4, underWaySeconds: 0}
  workDoneSeconds: 0
