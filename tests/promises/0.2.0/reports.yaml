apiVersion: lacs.dev/v1alpha1
kind: CarbonReport
metadata:
  labels: {lacs.dev/month: 2026-10}
  name: 2026-10-14-000
spec:
  month: 2026-10
  recorded: bKzBHm4F4wg=
  rows:
  - baselineCost: 0.75
    baselineEmissionsGrams: 500
    basis: average, life-cycle
    cost: -0.25
    currency: EUR
    emissionsGrams: 400
    energyKWh: 2
    estimatedEmissionsGrams: 50
    estimatedPowerKWh: 2
    labels: {team: vision}
    namespace: ml
    series: train
    unpricedEnergyKWh: 0.5
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonReport
metadata:
  labels: {lacs.dev/month: 2026-11, lacs.dev/pending: 'true'}
  name: 2026-11-03-000
spec:
  month: 2026-11
  pending:
  - basis: average, life-cycle
    created: '2026-11-09T03:00:00Z'
    currency: EUR
    deadlineMet: false
    ended: '2026-11-09T03:30:00Z'
    hours:
    - [1794193200, 3600, 1, 200, 0, 150, 0.25, 0.125]
    id: id-of-tune
    labels: {team: vision}
    name: tune
    namespace: ml
    powerSource: Estimated
    result: Failed
    series: tune
    signal: default
    zone: DE
  recorded: riHqFhW7qu0=
  rows:
  - baselineCost: 0.125
    baselineEmissionsGrams: 150
    basis: average, life-cycle
    cost: 0.25
    currency: EUR
    deadlinesMissed: 1
    emissionsGrams: 200
    energyKWh: 1
    estimatedPowerKWh: 1
    labels: {team: vision}
    namespace: ml
    runs: 1
    series: tune
  runs: 1
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonReport
metadata:
  labels: {lacs.dev/month: 2026-11}
  name: 2026-11-12-000
spec:
  month: 2026-11
  recorded: /NNTdq5Unz0=
  rows:
  - {baselineEmissionsGrams: 300, dryRunEmissionsGrams: 300, dryRuns: 1, emissionsGrams: 300,
    energyKWh: 1, estimatedSavedGrams: 120, namespace: team, runs: 1, series: trial}
  runs: 1
---
apiVersion: lacs.dev/v1alpha1
kind: CarbonReport
metadata:
  labels: {lacs.dev/month: 2026-11}
  name: 2026-11-14-000
spec:
  month: 2026-11
  recorded: bKzBHm4F4wk=
  rows:
  - baselineCost: 0.75
    baselineEmissionsGrams: 500
    basis: average, life-cycle
    cost: -0.25
    currency: EUR
    emissionsGrams: 400
    energyKWh: 2
    estimatedEmissionsGrams: 50
    estimatedPowerKWh: 2
    labels: {team: vision}
    namespace: ml
    runs: 1
    series: train
    unpricedEnergyKWh: 0.5
  runs: 1
