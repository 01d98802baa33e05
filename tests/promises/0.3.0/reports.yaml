apiVersion: lacs.dev/v1alpha1
kind: CarbonReport
metadata:
  name: 2026-10-14-000
  labels: {lacs.dev/month: 2026-10}
spec:
  lastFinished: '2026-11-01T00:30:00Z'
  month: 2026-10
  recorded: bKzBHm4F4wg=
  rows:
  - baselineEmissionsGrams: 500
    basis: average, life-cycle
    emissionsGrams: 400
    energyKWh: 2
    estimatedPowerKWh: 2
    knownPueKWh: 2
    labels: {team: vision}
    namespace: ml
    pues: [1.2]
    savedGramsNodesOn: 60
    series: train
    signals:
    - {basis: 'average, life-cycle', name: default, source: energyCharts, zone: DE}
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonReport
metadata:
  name: 2026-11-14-000
  labels: {lacs.dev/month: 2026-11}
spec:
  lastFinished: '2026-11-01T00:30:00Z'
  month: 2026-11
  recorded: bKzBHm4F4wk=
  rows:
  - baselineEmissionsGrams: 500
    basis: average, life-cycle
    emissionsGrams: 400
    energyKWh: 2
    estimatedPowerKWh: 2
    knownPueKWh: 2
    labels: {team: vision}
    namespace: ml
    pues: [1.2]
    runs: 1
    savedGramsNodesOn: 60
    series: train
    signals:
    - {basis: 'average, life-cycle', name: default, source: energyCharts, zone: DE}
  runs: 1
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonReport
metadata:
  name: 2026-11-15-000
  labels: {lacs.dev/month: 2026-11}
spec:
  lastFinished: '2026-11-10T03:30:00Z'
  month: 2026-11
  recorded: /NNTdq5Unz0=
  rows:
  - baselineEmissionsGrams: 400
    basis: average, life-cycle
    dryRunEmissionsGrams: 400
    dryRuns: 1
    emissionsGrams: 400
    energyKWh: 2
    estimatedSavedGrams: 120
    estimatedSavedGramsNodesOn: 80
    knownPueKWh: 2
    labels: {team: vision}
    namespace: ml
    pues: [1.2]
    runs: 1
    series: trial
    signals:
    - {basis: 'average, life-cycle', name: default, source: energyCharts, zone: DE}
  runs: 1
