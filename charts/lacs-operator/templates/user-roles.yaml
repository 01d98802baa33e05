apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ include "lacs.name" . }}-view
  labels:
    {{- include "lacs.labels" . | nindent 4 }}
    {{- if .Values.userRoles.aggregate }}
    rbac.authorization.k8s.io/aggregate-to-view: "true"
    {{- end }}
rules:
  # CarbonSignals and CarbonPools are cluster-scoped, so only a ClusterRoleBinding shows them.
  - apiGroups: [lacs.dev]
    resources: [carbonscaledjobs, carbonscaledcronjobs, carbonjobhistories, carbonsignals, carbonpools]
    verbs: [get, list, watch]
  # They are in the operator's namespace, and cover every team.
  - apiGroups: [lacs.dev]
    resources: [carbonreports]
    verbs: [get, list, watch]
  # `lacs report` checks them against the index in here.
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: [lacs-ledger]
    verbs: [get, list]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ include "lacs.name" . }}-edit
  labels:
    {{- include "lacs.labels" . | nindent 4 }}
    {{- if .Values.userRoles.aggregate }}
    rbac.authorization.k8s.io/aggregate-to-edit: "true"
    rbac.authorization.k8s.io/aggregate-to-admin: "true"
    {{- end }}
rules:
  - apiGroups: [lacs.dev]
    resources: [carbonscaledjobs, carbonscaledcronjobs]
    verbs: [get, list, watch, create, update, patch, delete, deletecollection]
  - apiGroups: [lacs.dev]
    resources: [carbonjobhistories]
    verbs: [get, list, watch, delete]
