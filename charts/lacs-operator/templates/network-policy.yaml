{{- with .Values.networkPolicy }}
{{- if .enabled -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "lacs.name" $ }}
  namespace: {{ $.Release.Namespace | quote }}
  labels: {{- include "lacs.labels" $ | nindent 4 }}
spec:
  podSelector:
    matchLabels: {{- include "lacs.instanceLabels" $ | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- with .metricsFrom }}
  ingress:
    - from: {{- toYaml . | nindent 8 }}
      ports:
        - port: metrics
  {{- end }}
  egress: {{- .egress | default (list dict) | toYaml | nindent 4 }}
{{- end }}
{{- end }}
