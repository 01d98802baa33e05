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
  matchConditions:
  - name: may-be-labelled
    expression: object.metadata.?labels[?'lacs.dev/deadline'].hasValue() || object.metadata.?labels[?'lacs.dev/max-delay'].hasValue()
      || object.metadata.?ownerReferences.orValue([]).exists(o, o.kind == 'CronJob'
      && o.?controller.orValue(false))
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
  matchConditions:
  - name: may-be-labelled
    expression: object.metadata.?labels[?'lacs.dev/deadline'].hasValue() || object.metadata.?labels[?'lacs.dev/max-delay'].hasValue()
      || object.spec.?jobTemplate.?metadata.?labels[?'lacs.dev/deadline'].hasValue()
      || object.spec.?jobTemplate.?metadata.?labels[?'lacs.dev/max-delay'].hasValue()
