defaultSignal:
  caiso: {}
  price:
    currency: USD
    static: {perKWh: 0.15}
    carbonPerTonne: 200
  pue: 1.2
webhook: {enabled: true, port: 10250}
watchdog: {enabled: true}
ledger:
  labels: [team, example.com/cost-centre]
  databaseSecretRef: {name: lacs-database, key: url}
serviceMonitor: {enabled: true}
prometheusRule: {enabled: true}
dashboards: {enabled: true}
networkPolicy:
  enabled: true
  metricsFrom:
  - podSelector: {}
limitToNodes: false
