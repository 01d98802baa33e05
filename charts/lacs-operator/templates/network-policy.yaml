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
  {{- if or .metricsFrom (include "lacs.webhookPort" $) }}
  ingress:
    {{- with .metricsFrom }}
    - from: {{- toYaml . | nindent 8 }}
      ports:
        - port: metrics
    {{- end }}
    {{- if include "lacs.webhookPort" $ }}
    # The API server is no pod, so no selector can name it.
    - ports:
        - port: webhook
    {{- end }}
  {{- end }}
  egress: {{- .egress | default (list dict) | toYaml | nindent 4 }}
{{- end }}
{{- end }}
