{{- if .Values.releaseOnUninstall.enabled -}}
# Removes the webhook, and gives every workload its size back before the operator goes. If it fails, the uninstall stops.
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "lacs.name" . }}-release
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "lacs.labels" . | nindent 4 }}
  annotations:
    helm.sh/hook: pre-delete
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  backoffLimit: 3
  template:
    metadata:
      labels:
        {{- include "lacs.instanceLabels" . | nindent 8 }}
        app.kubernetes.io/component: release
    spec:
      {{- include "lacs.pod" . | nindent 6 }}
      restartPolicy: Never
      {{- $scopes := list }}
      {{- range .Values.watchNamespaces }}
      {{- $scopes = append $scopes (printf "--namespace=%s" .) }}
      {{- end }}
      {{- $scopes = $scopes | default (list "--all-namespaces") }}
      {{- $first := list }}
      {{- if include "lacs.webhookPort" . }}
      {{- $first = list (printf "--remove-webhook=%s" (include "lacs.name" .)) }}
      {{- end }}
      containers:
        - name: release
          {{- include "lacs.container" . | nindent 10 }}
          args: {{ concat (list "release" "--all" (first $scopes)) $first | toJson }}
      {{- with rest $scopes }}
      # These run one at a time, so many namespaces take no more memory than one.
      initContainers:
        {{- range $index, $scope := . }}
        - name: release-{{ $index }}
          {{- include "lacs.container" $ | nindent 10 }}
          args: {{ concat (list "release" "--all" $scope) $first | toJson }}
        {{- end }}
      {{- end }}
{{- end }}
