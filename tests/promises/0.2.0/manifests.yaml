applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledJob
  metadata: {name: delayed}
  spec:
    targetRef: {apiVersion: batch/v1, kind: Job, name: etl}
    maxDelay: 6h
defaults:
  dryRun: false
  interruptible: Auto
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
  signalRef: {name: default}
  timeZone: UTC
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledJob
  metadata: {name: uneven}
  spec:
    targetRef: {apiVersion: batch/v1, kind: Job, name: etl}
    deadline: 12h
    cmax: 8h
    longestItem: 2h
    interruptible: BetweenItems
    priority: 10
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
  metadata: {name: learned}
  spec:
    schedule: '@every 6h'
    template:
      spec:
        targetRef: {apiVersion: batch/v1, kind: Job, name: etl}
        deadline: 5h
        interruptible: Never
defaults:
  concurrencyPolicy: Allow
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
      policy: DLACS
      predictionTrust: 0.5
      priority: 0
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
  kind: CarbonPool
  metadata: {name: gpus}
  spec:
    limits: {pods: '32', nvidia.com/gpu: '16'}
    namespaceSelector:
      matchLabels: {team: ml}
    jobSelector:
      matchExpressions:
      - key: tier
        operator: In
        values: [batch]
defaults: {}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: repeated}
  spec:
    trace:
      configMapRef: {name: grid, key: grid.csv}
      repeat: yearly
defaults: {}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    caiso: {}
defaults:
  caiso: {url: 'https://www.caiso.com'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    ercot: {}
defaults:
  ercot: {url: 'https://www.ercot.com'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    nyiso: {}
defaults:
  nyiso: {url: 'http://mis.nyiso.com'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    ieso: {}
defaults:
  ieso: {url: 'https://reports-public.ieso.ca'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    rte: {}
defaults:
  rte: {url: 'https://odre.opendatasoft.com'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    energinet: {priceArea: DK2}
defaults:
  energinet: {url: 'https://api.energidataservice.dk'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    energyCharts: {country: de}
    price:
      currency: EUR
      energyCharts: {biddingZone: DE-LU}
      carbonPerTonne: 200
defaults:
  energyCharts: {url: 'https://api.energy-charts.info'}
  price:
    energyCharts: {url: 'https://api.energy-charts.info'}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: default}
  spec:
    caiso: {}
    price:
      currency: USD
      timeOfUse:
        timeZone: America/Los_Angeles
        perKWh: 0.18
        periods:
        - days: [Mon-Fri]
          from: '16:00'
          to: '21:00'
          perKWh: 0.41
defaults:
  caiso: {url: 'https://www.caiso.com'}
