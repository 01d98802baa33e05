# Makes Kustomize rewrite the names that lacs's resources refer to. List this file under `configurations`.
nameReference:
  - kind: ConfigMap
    version: v1
    fieldSpecs:
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/containers/env/valueFrom/configMapKeyRef/name}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/containers/envFrom/configMapRef/name}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/initContainers/env/valueFrom/configMapKeyRef/name}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/initContainers/envFrom/configMapRef/name}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/volumes/configMap/name}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/volumes/projected/sources/configMap/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/containers/env/valueFrom/configMapKeyRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/containers/envFrom/configMapRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/initContainers/env/valueFrom/configMapKeyRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/initContainers/envFrom/configMapRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/volumes/configMap/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/volumes/projected/sources/configMap/name}
  - kind: Secret
    version: v1
    fieldSpecs:
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/containers/env/valueFrom/secretKeyRef/name}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/containers/envFrom/secretRef/name}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/initContainers/env/valueFrom/secretKeyRef/name}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/initContainers/envFrom/secretRef/name}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/volumes/secret/secretName}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/volumes/projected/sources/secret/name}
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/imagePullSecrets/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/containers/env/valueFrom/secretKeyRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/containers/envFrom/secretRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/initContainers/env/valueFrom/secretKeyRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/initContainers/envFrom/secretRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/volumes/secret/secretName}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/volumes/projected/sources/secret/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/imagePullSecrets/name}
  - kind: ServiceAccount
    version: v1
    fieldSpecs:
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/serviceAccountName}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/serviceAccountName}
  - kind: PersistentVolumeClaim
    version: v1
    fieldSpecs:
      - {kind: CarbonScaledJob, path: spec/jobTemplate/spec/template/spec/volumes/persistentVolumeClaim/claimName}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/jobTemplate/spec/template/spec/volumes/persistentVolumeClaim/claimName}
  - kind: Job
    fieldSpecs:
      - {kind: CarbonScaledJob, path: spec/targetRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/targetRef/name}
  - kind: Deployment
    fieldSpecs:
      - {kind: CarbonScaledJob, path: spec/targetRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/targetRef/name}
  - kind: StatefulSet
    fieldSpecs:
      - {kind: CarbonScaledJob, path: spec/targetRef/name}
      - {kind: CarbonScaledCronJob, path: spec/template/spec/targetRef/name}
