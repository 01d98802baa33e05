# Generated from operator/lacs/controller/webhook by `make generate`. Do not edit.
- name: hold.lacs.dev
  admissionReviewVersions:
  - v1
  failurePolicy: Ignore
  sideEffects: None
  timeoutSeconds: 2
  rules:
  - apiGroups:
    - batch
    apiVersions:
    - v1
    operations:
    - CREATE
    resources:
    - jobs
  - apiGroups:
    - jobset.x-k8s.io
    apiVersions:
    - v1alpha2
    operations:
    - CREATE
    resources:
    - jobsets
  - apiGroups:
    - trainer.kubeflow.org
    apiVersions:
    - v1alpha1
    operations:
    - CREATE
    resources:
    - trainjobs
  - apiGroups:
    - kubeflow.org
    apiVersions:
    - v1
    operations:
    - CREATE
    resources:
    - pytorchjobs
  - apiGroups:
    - kubeflow.org
    apiVersions:
    - v2beta1
    operations:
    - CREATE
    resources:
    - mpijobs
  - apiGroups:
    - argoproj.io
    apiVersions:
    - v1alpha1
    operations:
    - CREATE
    resources:
    - workflows
  - apiGroups:
    - tekton.dev
    apiVersions:
    - v1
    operations:
    - CREATE
    resources:
    - pipelineruns
  - apiGroups:
    - sparkoperator.k8s.io
    apiVersions:
    - v1beta2
    operations:
    - CREATE
    resources:
    - sparkapplications
  - apiGroups:
    - ray.io
    apiVersions:
    - v1
    operations:
    - CREATE
    resources:
    - rayjobs
  matchConditions:
  - name: may-be-labelled
    expression: object.metadata.?labels.orValue({}).exists(key, key.startsWith('lacs.dev/'))
      || object.metadata.?annotations.orValue({}).exists(key, key.startsWith('lacs.dev/'))
      || object.metadata.?ownerReferences.orValue([]).exists(o, o.kind in ['CronJob',
      'CronWorkflow', 'ScheduledSparkApplication'])
  reinvocationPolicy: IfNeeded
- name: resume.lacs.dev
  admissionReviewVersions:
  - v1
  failurePolicy: Ignore
  sideEffects: None
  timeoutSeconds: 2
  rules:
  - apiGroups:
    - batch
    apiVersions:
    - v1
    operations:
    - UPDATE
    resources:
    - jobs
  - apiGroups:
    - jobset.x-k8s.io
    apiVersions:
    - v1alpha2
    operations:
    - UPDATE
    resources:
    - jobsets
  - apiGroups:
    - trainer.kubeflow.org
    apiVersions:
    - v1alpha1
    operations:
    - UPDATE
    resources:
    - trainjobs
  - apiGroups:
    - kubeflow.org
    apiVersions:
    - v1
    operations:
    - UPDATE
    resources:
    - pytorchjobs
  - apiGroups:
    - kubeflow.org
    apiVersions:
    - v2beta1
    operations:
    - UPDATE
    resources:
    - mpijobs
  - apiGroups:
    - argoproj.io
    apiVersions:
    - v1alpha1
    operations:
    - UPDATE
    resources:
    - workflows
  - apiGroups:
    - tekton.dev
    apiVersions:
    - v1
    operations:
    - UPDATE
    resources:
    - pipelineruns
  - apiGroups:
    - sparkoperator.k8s.io
    apiVersions:
    - v1beta2
    operations:
    - UPDATE
    resources:
    - sparkapplications
  - apiGroups:
    - ray.io
    apiVersions:
    - v1
    operations:
    - UPDATE
    resources:
    - rayjobs
  matchConditions:
  - name: may-be-labelled
    expression: object.metadata.?annotations[?'kueue.x-k8s.io/admission-gated-by'].orValue('').contains('lacs.dev/carbon')
      && !object.spec.?suspend.orValue(false) && !object.spec.?runPolicy.?suspend.orValue(false)
- name: warn.lacs.dev
  admissionReviewVersions:
  - v1
  failurePolicy: Ignore
  sideEffects: None
  timeoutSeconds: 2
  rules:
  - apiGroups:
    - batch
    apiVersions:
    - v1
    operations:
    - CREATE
    - UPDATE
    resources:
    - cronjobs
  - apiGroups:
    - argoproj.io
    apiVersions:
    - v1alpha1
    operations:
    - CREATE
    - UPDATE
    resources:
    - cronworkflows
  - apiGroups:
    - sparkoperator.k8s.io
    apiVersions:
    - v1beta2
    operations:
    - CREATE
    - UPDATE
    resources:
    - scheduledsparkapplications
  matchConditions:
  - name: may-be-labelled
    expression: object.metadata.?labels.orValue({}).exists(key, key.startsWith('lacs.dev/'))
      || object.metadata.?annotations.orValue({}).exists(key, key.startsWith('lacs.dev/'))
      || object.spec.?jobTemplate.?metadata.?labels.orValue({}).exists(key, key.startsWith('lacs.dev/'))
      || object.spec.?jobTemplate.?metadata.?annotations.orValue({}).exists(key, key.startsWith('lacs.dev/'))
      || object.spec.?workflowMetadata.?labels.orValue({}).exists(key, key.startsWith('lacs.dev/'))
      || object.spec.?workflowMetadata.?annotations.orValue({}).exists(key, key.startsWith('lacs.dev/'))
