applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonScaledJob
  metadata: {name: quiet}
  spec:
    targetRef: {apiVersion: batch/v1, kind: Job, name: etl}
    deadline: 12h
    notDuring: ['Mon-Fri 08:00-18:00']
    timeZone: Europe/Berlin
    forecastTrust: 0
    pue: 1.4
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
  referenceReplicas: 1
  restartOverhead: 2m
  scaling: {serialFraction: 0}
  signalRef: {name: default}
---
applied:
  apiVersion: lacs.dev/v1alpha1
  kind: CarbonSignal
  metadata: {name: site}
  spec:
    neso: {}
    pue: 1.2
defaults: {}
