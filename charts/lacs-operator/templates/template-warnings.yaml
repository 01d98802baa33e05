{{- if .Values.admissionPolicy.enabled -}}
# The API server drops a misspelt field of a jobTemplate only when the Job is created. This warns at `kubectl apply`.
# The job's SpecWarning condition has the API server's own list, at every depth.
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicy
metadata:
  name: {{ include "lacs.name" . }}-templates
  labels: {{- include "lacs.labels" . | nindent 4 }}
spec:
  failurePolicy: Ignore
  matchConstraints:
    resourceRules:
      - apiGroups: [lacs.dev]
        apiVersions: ["*"]
        operations: [CREATE, UPDATE]
        resources: [carbonscaledjobs, carbonscaledcronjobs]
  matchConditions:
    - name: spec-changed
      expression: oldObject == null || object.spec != oldObject.spec
  variables:
    - name: spec
      expression: "object.kind == 'CarbonScaledCronJob' ? dyn(object.spec).template.spec : dyn(object.spec)"
    - name: job
      expression: "variables.spec.?jobTemplate.?spec.orValue({})"
    - name: pod
      expression: "variables.job.?template.?spec.orValue({})"
    - name: jobFields
      expression: >-
        ['activeDeadlineSeconds', 'backoffLimit', 'backoffLimitPerIndex', 'completionMode', 'completions',
        'managedBy', 'manualSelector', 'maxFailedIndexes', 'parallelism', 'podFailurePolicy',
        'podReplacementPolicy', 'scheduling', 'selector', 'successPolicy', 'suspend', 'template',
        'ttlSecondsAfterFinished']
    - name: podFields
      expression: >-
        ['activeDeadlineSeconds', 'affinity', 'automountServiceAccountToken', 'containers', 'dnsConfig',
        'dnsPolicy', 'enableServiceLinks', 'ephemeralContainers', 'evictionResponders', 'hostAliases', 'hostIPC',
        'hostNetwork', 'hostPID', 'hostUsers', 'hostname', 'hostnameOverride', 'imagePullSecrets', 'initContainers',
        'nodeName', 'nodeSelector', 'os', 'overhead', 'preemptionPolicy', 'priority', 'priorityClassName',
        'readinessGates', 'resourceClaims', 'resources', 'restartPolicy', 'runtimeClassName', 'schedulerName',
        'schedulingGates', 'schedulingGroup', 'securityContext', 'serviceAccount', 'serviceAccountName',
        'setHostnameAsFQDN', 'shareProcessNamespace', 'subdomain', 'terminationGracePeriodSeconds', 'tolerations',
        'topologySpreadConstraints', 'volumes']
    - name: containerFields
      expression: >-
        ['args', 'command', 'env', 'envFrom', 'image', 'imagePullPolicy', 'lifecycle', 'livenessProbe', 'name',
        'ports', 'readinessProbe', 'resizePolicy', 'resources', 'restartPolicy', 'restartPolicyRules',
        'securityContext', 'startupProbe', 'stdin', 'stdinOnce', 'terminationMessagePath',
        'terminationMessagePolicy', 'tty', 'volumeDevices', 'volumeMounts', 'workingDir']
    - name: unknown
      expression: >-
        variables.job.filter(key, !(key in variables.jobFields)).map(key, string(key))
        + variables.pod.filter(key, !(key in variables.podFields)).map(key, string(key))
        + variables.pod.?containers.orValue([])
        .map(each, each.filter(key, !(key in variables.containerFields)).map(key, string(key)).join(', '))
        .filter(names, names != '')
  validations:
    - expression: size(variables.unknown) == 0
      messageExpression: >-
        'jobTemplate has fields that a Job does not, which will be ignored: ' + variables.unknown.join(', ') + '. Check their spelling.'
---
apiVersion: admissionregistration.k8s.io/v1
kind: ValidatingAdmissionPolicyBinding
metadata:
  name: {{ include "lacs.name" . }}-templates
  labels: {{- include "lacs.labels" . | nindent 4 }}
spec:
  policyName: {{ include "lacs.name" . }}-templates
  validationActions: [Warn]
{{- end }}
