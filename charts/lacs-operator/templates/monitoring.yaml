apiVersion: v1
kind: Service
metadata:
  name: {{ include "lacs.name" . }}-metrics
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "lacs.labels" . | nindent 4 }}
spec:
  # Each replica is scraped by itself: a balanced address would mix the leader's series with the standby's.
  clusterIP: None
  publishNotReadyAddresses: true
  selector: {{- include "lacs.selectorLabels" . | nindent 4 }}
  ports:
    - name: metrics
      port: 8080
      targetPort: metrics
{{- with .Values.serviceMonitor }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "lacs.name" $ }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- include "lacs.labelsWith" (list $ .labels) | nindent 4 }}
spec:
  selector:
    matchLabels: {{- include "lacs.instanceLabels" $ | nindent 6 }}
  endpoints:
    - port: metrics
      interval: {{ .interval }}
      # A series' `namespace` is the job's, and must not be overwritten with the operator's.
      honorLabels: true
{{- end }}
{{- end }}
{{- with .Values.prometheusRule }}
{{- if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "lacs.name" $ }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- include "lacs.labelsWith" (list $ .labels) | nindent 4 }}
spec: {{- $.Files.Get "files/alerts.yaml" | nindent 2 }}
{{- end }}
{{- end }}
{{- with .Values.dashboards }}
{{- if .enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "lacs.name" $ }}-dashboards
  namespace: {{ .namespace | default $.Release.Namespace | quote }}
  labels: {{- include "lacs.labelsWith" (list $ .labels) | nindent 4 }}
  {{- with .annotations }}
  annotations: {{- toYaml . | nindent 4 }}
  {{- end }}
data: {{- ($.Files.Glob "files/dashboards/*.json").AsConfig | nindent 2 }}
{{- end }}
{{- end }}
