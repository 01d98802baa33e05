{{- $name := include "lacs.name" . -}}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "lacs.labels" . | nindent 4 }}
  {{- with .Values.serviceAccountAnnotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
---
# Bound in the whole cluster, or in each of watchNamespaces.
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ $name }}-jobs
  labels: {{- include "lacs.labels" . | nindent 4 }}
rules:
  - apiGroups: [lacs.dev]
    resources: [carbonscaledjobs]
    verbs: [get, list, watch, create, update, patch, delete]
  - apiGroups: [lacs.dev]
    resources: [carbonjobhistories]
    verbs: [get, list, watch, create, update, delete]
  - apiGroups: [lacs.dev]
    resources: [carbonscaledcronjobs]
    verbs: [get, list, watch, patch]
  - apiGroups: [lacs.dev]
    resources: [carbonscaledjobs/status, carbonscaledcronjobs/status]
    verbs: [patch, update]
  # Clusters that enforce owner references, such as OpenShift, ask this of whoever creates an owned object.
  - apiGroups: [lacs.dev]
    resources: [carbonscaledjobs/finalizers, carbonscaledcronjobs/finalizers]
    verbs: [update]
  - apiGroups: [""]
    resources: [pods, resourcequotas, limitranges]
    verbs: [list, watch]
  - apiGroups: [""]
    resources: [events]
    verbs: [create]
  - apiGroups: [autoscaling]
    resources: [horizontalpodautoscalers]
    verbs: [list, watch]
  - apiGroups: [keda.sh]
    resources: [scaledobjects]
    verbs: [list, watch]
  - apiGroups: [batch]
    resources: [jobs]
    verbs: [create, delete]
  - apiGroups: [batch]
    resources: [cronjobs]
    verbs: [get, list, watch]
  - apiGroups: [argoproj.io]
    resources: [cronworkflows]
    verbs: [get, list, watch]
  - apiGroups: [sparkoperator.k8s.io]
    resources: [scheduledsparkapplications]
    verbs: [get, list, watch]
  # A held run that was deleted with its schedule is made again if that schedule returns.
  - apiGroups: [argoproj.io]
    resources: [workflows]
    verbs: [create]
  - apiGroups: [sparkoperator.k8s.io]
    resources: [sparkapplications]
    verbs: [create]
  # A held Job is made again when its CronJob changes, and entered in that CronJob's status.active.
  - apiGroups: [batch]
    resources: [cronjobs/status]
    verbs: [patch]
  - apiGroups: [batch]
    resources: [cronjobs/finalizers]
    verbs: [update]
  {{- range include "lacs.workloads" . | fromJsonArray }}
  - apiGroups: [{{ .group | quote }}]
    resources: [{{ .resource }}]
    verbs: [get, list, watch{{ if has "object" .writes }}, patch{{ end }}]
  {{- if has "scale" .writes }}
  - apiGroups: [{{ .group | quote }}]
    resources: [{{ .resource }}/scale]
    verbs: [get, patch]
  {{- end }}
  {{- end }}
{{- range .Values.watchNamespaces | default (list "") }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: {{ if . }}RoleBinding{{ else }}ClusterRoleBinding{{ end }}
metadata:
  name: {{ $name }}-jobs
  {{- with . }}
  namespace: {{ quote . }}
  {{- end }}
  labels: {{- include "lacs.labels" $ | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ $name }}-jobs}
{{ include "lacs.subjects" $ }}
{{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRole
metadata:
  name: {{ $name }}-signals
  labels: {{- include "lacs.labels" . | nindent 4 }}
rules:
  - apiGroups: [lacs.dev]
    resources: [carbonsignals, carbonpools]
    verbs: [get, list, watch]
  # For their forbidden hours, a pause, a CarbonPool's namespaceSelector and the ledger's labels.
  - apiGroups: [""]
    resources: [namespaces]
    verbs: [get, list, watch]
  - apiGroups: [lacs.dev]
    resources: [carbonsignals/status, carbonpools/status]
    verbs: [patch]
  {{- if and (include "lacs.limitToNodes" .) (not .Values.watchNamespaces) }}
  - apiGroups: [""]
    resources: [nodes]
    verbs: [list, watch]
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: {{ $name }}-signals
  labels: {{- include "lacs.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: ClusterRole, name: {{ $name }}-signals}
{{ include "lacs.subjects" . }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "lacs.labels" . | nindent 4 }}
rules:
  - apiGroups: [""]
    resources: [secrets]
    verbs: [get]
  - apiGroups: [""]
    resources: [configmaps]
    verbs: [get, create, update]
  - apiGroups: [lacs.dev]
    resources: [carbonreports]
    verbs: [get, list, create, update, patch]
  # RBAC cannot limit `create` to a name.
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [create]
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    resourceNames: [lacs-operator]
    verbs: [get, update, patch]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "lacs.labels" . | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}}
{{ include "lacs.subjects" . }}

{{- $configMaps := .Values.azureConfigMaps }}
{{- if hasKey .Values.defaultSignal "azureConfigMap" }}
{{- $configMaps = append $configMaps .Values.defaultSignal.azureConfigMap }}
{{- end }}
{{- $namesIn := dict }}
{{- range $configMaps }}
{{- $namespace := .namespace | default "kube-system" }}
{{- $_ := set $namesIn $namespace (append (get $namesIn $namespace | default list) (.name | default "carbon-intensity")) }}
{{- end }}
{{- range $namespace, $names := $namesIn }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: {{ $name }}-azure
  namespace: {{ quote $namespace }}
  labels: {{- include "lacs.labels" $ | nindent 4 }}
rules:
  - apiGroups: [""]
    resources: [configmaps]
    resourceNames: {{ uniq $names | toJson }}
    verbs: [get]
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ $name }}-azure
  namespace: {{ quote $namespace }}
  labels: {{- include "lacs.labels" $ | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}-azure}
{{ include "lacs.subjects" $ }}
{{- end }}
