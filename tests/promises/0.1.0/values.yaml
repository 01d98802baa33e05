image: {repository: registry.example.com/lacs-operator, tag: 0.1.0, digest: "", pullPolicy: Always}
imagePullSecrets: [{name: registry}]
replicaCount: 3
defaultSignal:
  electricityMaps: {zone: DE, tokenSecretRef: {name: electricity-maps, key: token}}
  bounds: {lower: 100, upper: 500}
  refreshInterval: 10m
  maxAge: 3h
watchNamespaces: [team-a, team-b]
extraWorkloads: [{group: argoproj.io, kind: Rollout, resource: rollouts}]
azureConfigMaps: [{namespace: kube-system, name: carbon-intensity}]
dryRun: true
minInterval: 5m
powerPrometheusUrl: http://prometheus.monitoring.svc:9090
log: {level: debug, format: text}
crds: {install: true}
admissionPolicy: {enabled: true}
userRoles: {aggregate: false}
releaseOnUninstall: {enabled: true}
serviceMonitor: {enabled: true, interval: 1m, labels: {release: stack}}
prometheusRule: {enabled: true, labels: {release: stack}}
dashboards: {enabled: true, namespace: monitoring, labels: {grafana_dashboard: "1"}, annotations: {folder: lacs}}
networkPolicy:
  enabled: true
  metricsFrom: [{namespaceSelector: {matchLabels: {kubernetes.io/metadata.name: monitoring}}}]
  egress: [{ports: [{port: 443}]}]
podDisruptionBudget: {enabled: false}
resources: {requests: {cpu: 200m, memory: 256Mi}, limits: {memory: 1Gi}}
priorityClassName: platform
nodeSelector: {pool: system}
tolerations: [{key: system, operator: Exists}]
affinity: {}
podLabels: {team: platform}
podAnnotations: {owner: platform}
serviceAccountAnnotations: {owner: platform}
extraEnv: [{name: HTTPS_PROXY, value: "http://proxy.example.com:3128"}]
extraVolumes: [{name: ca, configMap: {name: ca}}]
extraVolumeMounts: [{name: ca, mountPath: /ca}]
