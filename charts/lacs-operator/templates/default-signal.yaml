{{- with .Values.defaultSignal -}}
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
  labels: {{- include "lacs.labels" $ | nindent 4 }}
  annotations:
    # It owns its history, which should outlast a reinstall.
    helm.sh/resource-policy: keep
    {{- if and $.Values.crds.install (not ($.Capabilities.APIVersions.Has "lacs.dev/v1alpha1/CarbonSignal")) }}
    # Helm cannot install an object together with its CRD, so at first this is a hook. It carries the marks by which
    # the next upgrade adopts it: a hook would be deleted and made anew each time.
    helm.sh/hook: post-install,post-upgrade
    meta.helm.sh/release-name: {{ $.Release.Name | quote }}
    meta.helm.sh/release-namespace: {{ $.Release.Namespace | quote }}
    {{- end }}
spec: {{- toYaml . | nindent 2 }}
{{- end }}
