# Generated from operator/lacs/api by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: carbonpools.lacs.dev
spec:
  group: lacs.dev
  scope: Cluster
  names:
    kind: CarbonPool
    listKind: CarbonPoolList
    singular: carbonpool
    plural: carbonpools
    shortNames:
    - cpool
    categories:
    - lacs
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Limits
      type: string
      jsonPath: .spec.limits
    - name: Used
      type: string
      jsonPath: .status.used
    - name: Jobs
      type: integer
      jsonPath: .status.jobs
    - name: Waiting
      type: integer
      jsonPath: .status.waitingJobs
    - name: Overcommitted
      type: string
      jsonPath: .status.conditions[?(@.type=="Overcommitted")].status
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
    - name: Planned
      type: string
      jsonPath: .status.planned
      priority: 1
    - name: Ready
      type: string
      jsonPath: .status.conditions[?(@.type=="Ready")].status
      priority: 1
    schema:
      openAPIV3Schema:
        description: A limit on pods, CPU, memory or GPUs that jobs in several namespaces share.
        type: object
        required:
        - spec
        properties:
          apiVersion:
            type: string
          kind:
            type: string
          metadata:
            type: object
            properties:
              name:
                type: string
          spec:
            description: The limit, and the jobs that share it.
            properties:
              limits:
                additionalProperties:
                  maxLength: 32
                  minimum: 0
                  pattern: ^[0-9]{1,18}([.][0-9]{1,9})?([KMGTP]i|[mkMGTP])?$
                  x-kubernetes-int-or-string: true
                description: 'The most that the jobs'' pods may request together: any of pods, cpu, memory and extended resources.'
                maxProperties: 16
                minProperties: 1
                type: object
                x-kubernetes-validations:
                - message: may name only pods, cpu, memory, ephemeral-storage, hugepages and extended resources such as nvidia.com/gpu;
                    leave out any 'requests.' prefix
                  rule: self.all(name, name.matches('^(pods|cpu|memory|ephemeral-storage|hugepages-[0-9A-Za-z]+|[-a-z0-9.]+/[-A-Za-z0-9_.]+)$'))
                - message: counts requests, so write a resource's name with no 'requests.' or 'limits.' prefix
                  rule: self.all(name, !name.startsWith('requests.') && !name.startsWith('limits.'))
              namespaceSelector:
                description: The namespaces whose jobs are in the pool. The default is all.
                properties:
                  matchLabels:
                    additionalProperties:
                      maxLength: 317
                      type: string
                    maxProperties: 32
                    type: object
                    description: Labels that must all be there.
                  matchExpressions:
                    items:
                      description: A test of one label.
                      properties:
                        key:
                          description: The label.
                          maxLength: 317
                          type: string
                        operator:
                          description: How to test it.
                          enum:
                          - In
                          - NotIn
                          - Exists
                          - DoesNotExist
                          type: string
                        values:
                          items:
                            maxLength: 317
                            type: string
                          maxItems: 256
                          type: array
                          description: For In and NotIn.
                      required:
                      - key
                      - operator
                      type: object
                      x-kubernetes-validations:
                      - fieldPath: .values
                        message: must be given for In and NotIn, and left out for Exists and DoesNotExist
                        rule: (self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values) > 0)
                    maxItems: 32
                    type: array
                    description: Tests that must all pass.
                type: object
              jobSelector:
                description: The CarbonScaledJobs that are in the pool, by their labels. The default is all.
                properties:
                  matchLabels:
                    additionalProperties:
                      maxLength: 317
                      type: string
                    maxProperties: 32
                    type: object
                    description: Labels that must all be there.
                  matchExpressions:
                    items:
                      description: A test of one label.
                      properties:
                        key:
                          description: The label.
                          maxLength: 317
                          type: string
                        operator:
                          description: How to test it.
                          enum:
                          - In
                          - NotIn
                          - Exists
                          - DoesNotExist
                          type: string
                        values:
                          items:
                            maxLength: 317
                            type: string
                          maxItems: 256
                          type: array
                          description: For In and NotIn.
                      required:
                      - key
                      - operator
                      type: object
                      x-kubernetes-validations:
                      - fieldPath: .values
                        message: must be given for In and NotIn, and left out for Exists and DoesNotExist
                        rule: (self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values) > 0)
                    maxItems: 32
                    type: array
                    description: Tests that must all pass.
                type: object
            required:
            - limits
            type: object
          status:
            description: How full the pool is.
            properties:
              conditions:
                description: Ready and Overcommitted.
                items:
                  description: One aspect of the object's state, in the shape that `kubectl wait` reads.
                  properties:
                    type:
                      description: The aspect, such as Ready.
                      maxLength: 64
                      type: string
                    status:
                      description: Whether it holds.
                      enum:
                      - 'True'
                      - 'False'
                      - Unknown
                      type: string
                    reason:
                      description: Why, as a CamelCase word.
                      maxLength: 64
                      type: string
                    message:
                      description: Why, as a sentence that gives the numbers or the remedy.
                      maxLength: 2048
                      type: string
                    lastTransitionTime:
                      description: When `status` last changed.
                      format: date-time
                      maxLength: 40
                      type: string
                    observedGeneration:
                      type: integer
                      description: The generation of the spec that this was judged on.
                  required:
                  - type
                  - status
                  - reason
                  - lastTransitionTime
                  type: object
                maxItems: 16
                type: array
                x-kubernetes-list-map-keys:
                - type
                x-kubernetes-list-type: map
              observedGeneration:
                type: integer
                description: The generation of the spec that this reflects.
              used:
                additionalProperties:
                  maxLength: 64
                  type: string
                maxProperties: 64
                type: object
                description: For each resource, what the jobs' pods hold or have been asked to.
              planned:
                additionalProperties:
                  maxLength: 64
                  type: string
                maxProperties: 64
                type: object
                description: For each resource, the most that is planned at any time in the coming 24 hours.
              jobs:
                type: integer
                description: The unfinished jobs in the pool.
              waitingJobs:
                type: integer
                description: Those with the reason WaitingForCapacity.
            type: object
