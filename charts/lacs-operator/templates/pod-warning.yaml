{{- if .Values.admissionPolicy.enabled -}}
# lacs holds whole runs, never single pods. This tells whoever labels a bare Pod, and refuses nothing.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: {{ include "lacs.name" . }}-pods
  labels: {{- include "lacs.labels" . | nindent 4 }}
spec:
  failurePolicy: Ignore
  matchConstraints:
    resourceRules:
      - apiGroups: [""]
        apiVersions: [v1]
        operations: [CREATE]
        resources: [pods]
  validations:
    # Tekton and Spark copy a run's labels to its pods, and Spark's driver may have no owner yet.
    - expression: >-
        has(object.metadata.ownerReferences) || !has(object.metadata.labels) || 'spark-role' in object.metadata.labels
        || !['lacs.dev/deadline', 'lacs.dev/max-delay'].exists(key, key in object.metadata.labels)
      message: lacs does not hold a single Pod, so this one starts at once. Label a Job instead, or run `lacs wait` before creating it.
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: {{ include "lacs.name" . }}-pods
  labels: {{- include "lacs.labels" . | nindent 4 }}
spec:
  policyName: {{ include "lacs.name" . }}-pods
  validationActions: [Warn]
{{- end }}
