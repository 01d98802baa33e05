apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata: {name: promised, uid: da97c654-deaa-43fc-9af4-994e2a12807f}
spec:
  bounds: {lower: 100, upper: 400}
  price:
    currency: EUR
    static: {perKWh: 0.2}
  pue: 1.2
  static: {intensity: 400}
status:
  basis: not stated
  bounds: {lower: 100, upper: 400}
  conditions:
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: Jobs follow this signal., observedGeneration: 2, reason: ReadingAvailable,
    status: 'True', type: Ready}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: The source gave a reading when last asked., observedGeneration: 2,
    reason: Answered, status: 'True', type: Refreshed}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: The history will survive a restart., observedGeneration: 2, reason: Stored,
    status: 'True', type: HistoryStored}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: There is a price for the present., observedGeneration: 2, reason: PriceAvailable,
    status: 'True', type: PriceAvailable}
  historySince: '2027-01-01T06:24:26Z'
  intensity: 400
  observedAt: '2027-01-01T06:25:03Z'
  observedGeneration: 2
  price: {currency: EUR, perKWh: 0.2, source: static}
  providerUnit: g/kWh
  source: static
  warmingUp: false
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: lacs-history-promised
  uid: 73216b07-5fd1-491e-a163-c62a29e53b10
  labels: {app.kubernetes.io/managed-by: lacs}
  annotations: {lacs.dev/series: da97c654-deaa-43fc-9af4-994e2a12807f/2e155cee01dfed35}
  ownerReferences:
  - {apiVersion: lacs.dev/v1alpha1, kind: CarbonSignal, name: promised, uid: da97c654-deaa-43fc-9af4-994e2a12807f}
binaryData: {history.json.gz: H4sIAAAAAAAAA1WNwQrCMBBE/2XPoWybbbLbm99ReihNxIIaSQIi4r93oSp6mMObeTBPOK2lpvyAYRxbL+yZnHMNmjd4tA07S8KmRdReM5mP+rNyzyKWeulUoq86GTimHJe5VL1QuuUY1qXGsON8Lfeo1UHnv0vCjpyBSwrxDAPAawOe+rTwqwAAAA==}
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonPool
metadata: {name: promised, uid: c87690ad-72e7-4652-a5ea-7bd406c6fd86}
spec:
  jobSelector:
    matchLabels: {pooled: 'yes'}
  limits: {pods: '32'}
status:
  conditions:
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: Planning, status: 'True', type: Ready}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: AllJobsFit, status: 'False',
    type: Overcommitted}
  jobs: 1
  observedGeneration: 1
  planned: {pods: '0'}
  used: {pods: '5'}
  waitingJobs: 0
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: service
  uid: ffaaf9a5-ed9e-48ce-b0c0-61338c494ae3
  annotations: {}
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
  uid: 1c8f952c-6e05-4f68-aea2-67d624717c8d
  labels: {pooled: 'yes'}
  annotations: {lacs.dev/run: '{"id":"1c8f952c-6e05-4f68-aea2-67d624717c8d","name":"service","created":"2027-01-01T06:24:26Z","originalReplicas":2,"originalSuspended":false,"ledger":"default"}',
    velero.io/restore-status: 'true'}
  finalizers: [lacs.dev/restore-size, lacs.dev/record-run]
spec:
  cmax: 10h
  cmin: 10h
  deadline: 24h
  dryRun: false
  forecastTrust: 0.5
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
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: promised}
  targetRef: {apiVersion: apps/v1, kind: Deployment, name: service}
  timeZone: UTC
status:
  baselineCost: 0.00195729064
  baselineEmissionsGrams: 0.978645318
  bounds: {lower: 100, upper: 400}
  conditions:
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: Steering, status: 'True', type: Ready}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: Current, status: 'True', type: SignalAvailable}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: OnTrack, status: 'False', type: DeadlineAtRisk}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: WithinLimits, status: 'False',
    type: ScalingLimited}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: SoleWriter, status: 'False',
    type: Contested}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False',
    type: Complete}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False',
    type: Failed}
  cost: 0.00196216556
  currency: EUR
  deadlineTime: '2027-01-02T06:24:26Z'
  decisions:
  - {intensity: 100, reason: CarbonLow, replicas: 4, time: '2027-01-01T06:24:27Z'}
  - {intensity: 400, reason: CarbonHigh, replicas: 0, time: '2027-01-01T06:25:03Z'}
  desiredReplicas: 0
  emissionsGrams: 1.00282541
  energyKWh: 0.00981082778
  estimatedPowerKWh: 0
  forecastTrust: 0
  hours:
  - [1798783200, 147.1624166, 0.00981082778, 1.00282541, 0, 0.978645318, 0.00196216556, 0.00195729064]
  idleWatts: 42.2857143
  intensity: 400
  interruptible: Anytime
  latestStartTime: '2027-01-02T03:55:02Z'
  lengthSource: Declared
  limits:
  - {limit: CarbonPool promised, perReplica: 1, resource: pods, room: 32}
  message: 'Waiting for cleaner power: 400.0 g/kWh now, and it starts at 236.0 or less. It starts by 2027-01-02T02:00:00Z
    at the latest.'
  observedGeneration: 1
  originalReplicas: 2
  phase: Waiting
  powerSource: Declared
  powerWatts: 200
  pue: 1.2
  ran:
    replicas: [2, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4,
      4, 4, 4]
    start: 1798784666
    stepSeconds: 1
  readyReplicas: 0
  reason: CarbonHigh
  savedGrams: -0.0241801
  savedGramsNodesOn: -0.0190677
  startBy: '2027-01-02T02:00:00Z'
  state:
    accounts:
      baselineCost: 0.0019572906366984054
      baselineElapsedSeconds: 36.73113703727722
      baselineGrams: 0.9786453183492024
      baselineWorkSeconds: 146.79679775238037
      cost: 0.00196216555595398
      currency: EUR
      emissionsGrams: 1.002825412750244
      energyJoules: 35318.98000717163
      estimatedGrams: 0
      power: {aboveIdleGrams: 0.7907994683401925, baselineAboveIdleGrams: 0.7717317367553711, estimatedJoules: 0, joulesBeforePue: 29432.483339309692}
      pricedJoules: 35318.98000717163
      workLostSeconds: 0
      workSpentSeconds: 146.79679775238037
    at: 1798784704.309028
    fullReplicas: 4
    held: {basis: 1-5ac7c6f6, forecastTrust: 0, intensity: 400, message: 'Waiting for cleaner power: 400.0 g/kWh now, and
        it starts at 236.0 or less', reason: CarbonHigh, replicas: 0, until: 1798786800}
    lastIntensity: 400
    pace: {askedSeconds: 0, longestItemSeconds: 0, readySeconds: 0, startupSeconds: 0.01575175399921136, unscheduledSeconds: 0.013279438018798828}
    prices: {lower: 100, mean: 250, provisional: false, signalName: promised, upper: 400}
    progress: {fromAnnotation: false, startFraction: 0, startWorkSeconds: 0}
    replicas: 0
    resizedAt: 1798784703.8824737
  target: {appliedReplicas: 0, countedSince: 1-dfa2aff1, deletesItself: false, endless: true, foreignChanges: 0, generation: 2,
    jobUid: 1c8f952c-6e05-4f68-aea2-67d624717c8d, originalSuspended: false, runningReplicas: 0, uid: ffaaf9a5-ed9e-48ce-b0c0-61338c494ae3,
    underWaySeconds: 0}
  workDoneSeconds: 146.796798
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledJob
metadata:
  name: finished
  uid: f48c4236-9fc8-4291-8145-06373cb5e25f
  annotations: {lacs.dev/run: '{"id":"f48c4236-9fc8-4291-8145-06373cb5e25f","name":"finished","created":"2027-01-01T06:24:26Z","result":{"phase":"Succeeded","reason":"Succeeded","workDoneSeconds":7.79872584,"lengthSeconds":7.79872584,"deadlineTime":"2027-01-02T06:24:26Z","completionTime":"2027-01-01T06:24:30Z","deadlineMet":true,"energyKWh":9.098513e-6,"powerSource":"Estimated","pue":1.2,"estimatedPowerKWh":9.098513e-6,"emissionsGrams":0.000909851348,"baselineEmissionsGrams":0.000909851348,"savedGrams":0.0,"savedGramsNodesOn":0.0,"currency":"EUR","cost":1.819703e-6,"baselineCost":1.819703e-6},"ledger":"default","recorded":true}',
    velero.io/restore-status: 'true'}
spec:
  cmax: 2h
  cmin: 1h
  deadline: 24h
  dryRun: false
  interruptible: Anytime
  interval: 1h
  jobTemplate:
    spec:
      parallelism: 1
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
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: promised}
  timeZone: UTC
status:
  baselineCost: 1.819703e-06
  baselineEmissionsGrams: 0.000909851348
  bounds: {lower: 100, upper: 400}
  completionTime: '2027-01-01T06:24:30Z'
  conditions:
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: Succeeded, status: 'True', type: Ready}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: Current, status: 'True', type: SignalAvailable}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: DeadlineMet, status: 'False',
    type: DeadlineAtRisk}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: Succeeded, status: 'False', type: ScalingLimited}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: SoleWriter, status: 'False',
    type: Contested}
  - {lastTransitionTime: '2027-01-01T06:24:30Z', message: Reached expected number of succeeded pods., observedGeneration: 1,
    reason: Succeeded, status: 'True', type: Complete}
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: '', observedGeneration: 1, reason: Succeeded, status: 'False', type: Failed}
  cost: 1.819703e-06
  currency: EUR
  deadlineMet: true
  deadlineTime: '2027-01-02T06:24:26Z'
  decisions:
  - {intensity: 100, reason: RunNow, replicas: 4, time: '2027-01-01T06:24:27Z'}
  desiredReplicas: 0
  emissionsGrams: 0.000909851348
  energyKWh: 9.098513e-06
  estimatedPowerKWh: 9.098513e-06
  hours:
  - [1798783200, 7.798725843, 9.098513e-06, 0.000909851348, 0, 0.000909851348, 1.819703e-06, 1.819703e-06]
  idleWatts: 0.74
  intensity: 100
  interruptible: Anytime
  lengthSeconds: 7.79872584
  lengthSource: Declared
  message: Reached expected number of succeeded pods.
  observedGeneration: 1
  phase: Succeeded
  powerSource: Estimated
  powerWatts: 3.5
  progress: 1
  pue: 1.2
  ran:
    replicas: [4, 4, 4]
    start: 1798784667
    stepSeconds: 1
  readyReplicas: 0
  reason: Succeeded
  savedGrams: 0
  savedGramsNodesOn: 0
  state:
    accounts:
      baselineCost: 1.8197026968002324e-06
      baselineElapsedSeconds: 2.8067901134490967
      baselineGrams: 0.000909851348400116
      baselineWorkSeconds: 7.798725843429565
      cost: 1.8197026968002324e-06
      currency: EUR
      emissionsGrams: 0.000909851348400116
      energyJoules: 32.754648542404176
      estimatedGrams: 0
      power: {aboveIdleGrams: 0.0007174827775955201, baselineAboveIdleGrams: 0.0007174827775955201, estimatedJoules: 32.754648542404176,
        joulesBeforePue: 27.295540452003483}
      pricedJoules: 32.754648542404176
      workLostSeconds: 0
      workSpentSeconds: 7.798725843429565
    at: 1798784670.6224217
    fullReplicas: 4
    lastIntensity: 100
    pace: {askedSeconds: 0, longestItemSeconds: 0, readySeconds: 0, startupSeconds: 0.02149148399985279, unscheduledSeconds: 0}
    prices: {lower: 100, mean: 250, provisional: false, signalName: promised, upper: 400}
    progress: {fromAnnotation: false, startFraction: 0, startWorkSeconds: 0}
    replicas: 0
    resizedAt: 1798784667.19321
  target: {countedSince: 1-dfa2aff1, deletesItself: false, endless: false, foreignChanges: 0, generation: 0, jobUid: f48c4236-9fc8-4291-8145-06373cb5e25f,
    originalSuspended: false, runningReplicas: 0, uid: da8947eb-48a8-4607-925d-bbcebb189a0e, underWaySeconds: 0}
  workDoneSeconds: 7.79872584
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonScaledCronJob
metadata: {name: schedule, uid: 7c3d99ff-329a-4bd4-9dcb-6b1294a22fb1}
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
      interruptible: Anytime
      interval: 1h
      jobTemplate:
        spec:
          parallelism: 1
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
      referenceReplicas: 1
      restartOverhead: 2m
      scaling: {serialFraction: 0}
      signalRef: {name: promised}
  timeZone: UTC
status:
  active: []
  activeCount: 0
  conditions:
  - {lastTransitionTime: '2027-01-01T06:24:27Z', message: No runs are created while spec.suspend is true., observedGeneration: 2,
    reason: Suspended, status: 'True', type: Ready}
  - {lastTransitionTime: '2027-01-01T06:25:03Z', message: 'A recent run needed 8s on 1 replica, below cmin (1h). Lower spec.template.spec.cmin,
      so that runs can wait for cleaner hours.', observedGeneration: 2, reason: ShorterThanCmin, status: 'True', type: LengthOutOfRange}
  history: schedule
  lastScheduleTime: '2027-01-01T06:25:00Z'
  lastSuccessfulTime: '2027-01-01T06:25:03Z'
  observedGeneration: 2
  prediction: 8s
  recentRuns:
  - {scheduledTime: '2027-01-01T06:25:00Z', workSeconds: 7.697}
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonJobHistory
metadata:
  name: schedule
  uid: bf7a7de2-cfb6-4783-9037-47f40b48ccb3
  ownerReferences:
  - {apiVersion: lacs.dev/v1alpha1, controller: true, kind: CarbonScaledCronJob, name: schedule, uid: 7c3d99ff-329a-4bd4-9dcb-6b1294a22fb1}
spec:
  runs:
  - {completionTime: '2027-01-01T06:25:03Z', uid: schedule-29979745, workSeconds: 7.69704914}
  series: schedule
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonJobHistory
metadata: {name: etl, uid: 15ff69e7-abc4-4c94-9db8-fbf4080230a5}
spec:
  runs:
  - {completionTime: '2027-01-01T06:24:30Z', uid: 9742bf4a-c1de-40c1-b22c-01c202e94d42, workSeconds: 2.9600396156311035}
  - {completionTime: '2027-01-01T06:24:34Z', uid: 4cb0d720-d0b5-4c62-8c40-c29c94435fc0, workSeconds: 2.993076801300049}
  - {completionTime: '2027-01-01T06:24:37Z', uid: dcea2492-b5b8-42d5-96e9-de00207cc101, workSeconds: 2.9997286796569824}
  series: etl
---
apiVersion: batch/v1
kind: Job
metadata:
  name: held
  uid: f806a4e5-484c-4558-8e7d-746d2c443356
  labels: {lacs.dev/deadline: 12h, lacs.dev/series: etl}
  annotations: {lacs.dev/held-since: '2027-01-01T06:25:04.016939Z', lacs.dev/spec: '{signalRef: {name: promised}, policy:
      DLACS}', lacs.dev/start-by: '2027-01-01T17:00:00Z'}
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
  name: job-held-bcbbd
  uid: 74cbe342-ef75-4994-bf4d-694f930cfe95
  labels: {lacs.dev/deadline: 12h, lacs.dev/series: etl}
  annotations: {lacs.dev/labelled-run: '{"submitted":"2027-01-01T06:25:04.016939Z","settings":"5b00a4119bbe"}', lacs.dev/run: '{"id":"74cbe342-ef75-4994-bf4d-694f930cfe95","name":"job-held-bcbbd","created":"2027-01-01T06:25:04Z","originalReplicas":1,"originalSuspended":false,"ledger":"default"}',
    velero.io/restore-status: 'true'}
  ownerReferences:
  - {apiVersion: batch/v1, controller: true, kind: Job, name: held, uid: f806a4e5-484c-4558-8e7d-746d2c443356}
  finalizers: [lacs.dev/restore-size, lacs.dev/record-run]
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
  - {lastTransitionTime: '2027-01-01T06:25:04Z', message: '', observedGeneration: 1, reason: Steering, status: 'True', type: Ready}
  - {lastTransitionTime: '2027-01-01T06:25:04Z', message: '', observedGeneration: 1, reason: Current, status: 'True', type: SignalAvailable}
  - {lastTransitionTime: '2027-01-01T06:25:04Z', message: '', observedGeneration: 1, reason: OnTrack, status: 'False', type: DeadlineAtRisk}
  - {lastTransitionTime: '2027-01-01T06:25:04Z', message: '', observedGeneration: 1, reason: WithinLimits, status: 'False',
    type: ScalingLimited}
  - {lastTransitionTime: '2027-01-01T06:25:04Z', message: '', observedGeneration: 1, reason: SoleWriter, status: 'False',
    type: Contested}
  - {lastTransitionTime: '2027-01-01T06:25:04Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False',
    type: Complete}
  - {lastTransitionTime: '2027-01-01T06:25:04Z', message: '', observedGeneration: 1, reason: InProgress, status: 'False',
    type: Failed}
  deadlineTime: '2027-01-01T18:25:04Z'
  decisions:
  - {intensity: 400, reason: CarbonHigh, replicas: 0, time: '2027-01-01T06:25:04Z'}
  desiredReplicas: 0
  emissionsGrams: 0
  energyKWh: 0
  forecastTrust: 0
  intensity: 400
  interruptible: Never
  latestStartTime: '2027-01-01T18:24:59Z'
  lengthSource: Learned
  message: 'Waiting for cleaner power: 400.0 g/kWh now, and it starts at 219.8 or less. It starts by 2027-01-01T17:00:00Z
    at the latest, assuming that it takes not much longer than earlier runs.'
  observedGeneration: 1
  originalReplicas: 1
  phase: Waiting
  powerSource: Estimated
  powerWatts: 3.5
  readyReplicas: 0
  reason: CarbonHigh
  savedGrams: 0
  startBy: '2027-01-01T17:00:00Z'
  state:
    accounts: {baselineCost: 0, baselineElapsedSeconds: 0, baselineGrams: 0, baselineWorkSeconds: 0, cost: 0, emissionsGrams: 0,
      energyJoules: 0, estimatedGrams: 0, pricedJoules: 0, workLostSeconds: 0, workSpentSeconds: 0}
    at: 1798784704.427197
    fullReplicas: 1
    held: {basis: 1-7348b068, forecastTrust: 0, intensity: 400, message: 'Waiting for cleaner power: 400.0 g/kWh now, and
        it starts at 219.8 or less', reason: CarbonHigh, replicas: 0, until: 1798786800}
    lastIntensity: 400
    pace: {askedSeconds: 0, longestItemSeconds: 0, readySeconds: 0, unscheduledSeconds: 0}
    prices: {lower: 100, mean: 250, provisional: false, signalName: promised, upper: 400}
    progress: {fromAnnotation: false, startFraction: 0, startWorkSeconds: 0}
    replicas: 0
    resizedAt: 1798784704.427197
  target: {appliedReplicas: 0, countedSince: 1-dfa2aff1, deletesItself: false, endless: false, foreignChanges: 0, generation: 0,
    jobUid: 74cbe342-ef75-4994-bf4d-694f930cfe95, originalSuspended: false, runningReplicas: 0, uid: f806a4e5-484c-4558-8e7d-746d2c443356,
    underWaySeconds: 0}
  workDoneSeconds: 0
