{{- if dig "watchdog" "enabled" true .Values.AsMap -}}
# Starts waiting jobs in time if the operator is down.
apiVersion: batch/v1
kind: CronJob
metadata:
  name: {{ include "lacs.name" . | trunc 43 | trimSuffix "-" }}-watchdog
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "lacs.labels" . | nindent 4 }}
spec:
  schedule: "*/5 * * * *"
  concurrencyPolicy: Replace
  successfulJobsHistoryLimit: 1
  failedJobsHistoryLimit: 1
  jobTemplate:
    spec:
      backoffLimit: 1
      template:
        metadata:
          labels:
            {{- include "lacs.instanceLabels" . | nindent 12 }}
            app.kubernetes.io/component: watchdog
        spec:
          {{- include "lacs.pod" . | nindent 10 }}
          restartPolicy: Never
          containers:
            - name: watchdog
              {{- include "lacs.container" . | nindent 14 }}
              args:
                - watchdog
                - --period=5m
                {{- range .Values.watchNamespaces }}
                - --namespace={{ . }}
                {{- end }}
{{- end }}
