# Generated from operator/lacs/api by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: carbonreports.lacs.dev
spec:
  group: lacs.dev
  scope: Namespaced
  names:
    kind: CarbonReport
    listKind: CarbonReportList
    singular: carbonreport
    plural: carbonreports
    shortNames:
    - crep
    categories: []
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources: {}
    additionalPrinterColumns:
    - name: Month
      type: string
      jsonPath: .spec.month
    - name: Runs
      type: integer
      jsonPath: .spec.runs
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
    schema:
      openAPIV3Schema:
        description: Part of one month's energy, emissions and cost, which outlives the jobs. Read it with lacs report --from.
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
            description: Part of one month's totals. Only lacs writes it; `lacs report --from` adds the parts up.
            properties:
              month:
                description: The UTC month, as in 2026-10.
                maxLength: 7
                pattern: ^[0-9]{4}-(0[1-9]|1[0-2])$
                type: string
              runs:
                description: The runs that this object counts.
                type: integer
              rows:
                description: The totals.
                items:
                  description: The totals of the runs that agree in namespace, series, labels, basis and currency.
                  properties:
                    runs:
                      description: Runs that ended in this month.
                      type: integer
                    deadlinesMissed:
                      description: Those of them that did not succeed by their deadline.
                      type: integer
                    dryRuns:
                      description: Those of them that were dry runs.
                      type: integer
                    energyKWh:
                      description: Energy used in this month.
                      type: number
                    estimatedPowerKWh:
                      description: The part of the energy for which power was neither measured nor declared.
                      type: number
                    emissionsGrams:
                      description: Emissions of that energy.
                      type: number
                    estimatedEmissionsGrams:
                      description: The part of the emissions for which the signal had no measurement.
                      type: number
                    dryRunEmissionsGrams:
                      description: The part of the emissions that came from dry runs, in hours in which they were not steered.
                      type: number
                    baselineEmissionsGrams:
                      description: Emissions of the same work, started at once at full size.
                      type: number
                    estimatedSavedGrams:
                      description: What steering would have saved the dry runs. It is no part of any other figure.
                      type: number
                    knownPueKWh:
                      description: The part of the energy that `pues` and the savings with the nodes on cover. Before 0.3.0
                        none was.
                      type: number
                    savedGramsNodesOn:
                      description: The saving if the nodes stay on, so that only power above idle moves.
                      type: number
                    estimatedSavedGramsNodesOn:
                      description: The same for `estimatedSavedGrams`.
                      type: number
                    cost:
                      description: Cost of the energy, in `currency`.
                      type: number
                    baselineCost:
                      description: Cost of the same work, started at once at full size.
                      type: number
                    unpricedEnergyKWh:
                      description: The part of the energy that `cost` leaves out, in a row that has a `currency`.
                      type: number
                    namespace:
                      description: The runs' namespace.
                      maxLength: 253
                      type: string
                    series:
                      description: The CronJob or schedule that made them, or else the job's name.
                      maxLength: 253
                      type: string
                    labels:
                      additionalProperties:
                        maxLength: 253
                        type: string
                      description: The labels that the operator is set to report, from the job or else its namespace.
                      maxProperties: 8
                      type: object
                    basis:
                      description: What their signal measures, such as average or marginal intensity.
                      maxLength: 64
                      type: string
                    currency:
                      description: Absent if their signal had no price.
                      maxLength: 64
                      type: string
                    signals:
                      description: Their signals. Releases before 0.3.0 kept none.
                      items:
                        description: A CarbonSignal, as it was when a run ended. What is absent is unknown.
                        properties:
                          name:
                            description: Its name.
                            maxLength: 253
                            type: string
                          source:
                            description: The source that its spec sets, such as neso.
                            maxLength: 64
                            type: string
                          zone:
                            description: The grid that it names.
                            maxLength: 253
                            type: string
                          basis:
                            description: What it measures.
                            maxLength: 64
                            type: string
                        required:
                        - name
                        type: object
                      maxItems: 32
                      type: array
                    pues:
                      description: Each PUE that they used, in order.
                      items:
                        type: number
                      maxItems: 32
                      type: array
                  required:
                  - namespace
                  - series
                  type: object
                maxItems: 10000
                type: array
              recorded:
                description: Eight bytes of a hash of each run's id, in base64, so that no run is added twice.
                maxLength: 1000000
                type: string
              lastFinished:
                format: date-time
                maxLength: 40
                type: string
                description: The latest end of a run that succeeded or failed. An operator was counting until then.
              full:
                description: Whether further runs go to the next object.
                type: boolean
              pending:
                description: Runs that are in the totals, and have yet to be copied to the database.
                items:
                  description: A run that has ended, or its part in one month.
                  properties:
                    id:
                      description: The first uid of its CarbonScaledJob.
                      maxLength: 64
                      type: string
                    namespace:
                      description: Its namespace.
                      maxLength: 253
                      type: string
                    name:
                      description: The name of its CarbonScaledJob.
                      maxLength: 253
                      type: string
                    series:
                      description: The CronJob or schedule that made it, or else its name.
                      maxLength: 253
                      type: string
                    labels:
                      additionalProperties:
                        maxLength: 253
                        type: string
                      description: The labels that the operator is set to report.
                      maxProperties: 8
                      type: object
                    signal:
                      description: The name of its CarbonSignal.
                      maxLength: 253
                      type: string
                    source:
                      description: The source that the signal sets.
                      maxLength: 64
                      type: string
                    zone:
                      description: The grid that the signal names.
                      maxLength: 253
                      type: string
                    basis:
                      description: What the signal measures.
                      maxLength: 64
                      type: string
                    powerSource:
                      description: Where its last figure for power came from.
                      maxLength: 64
                      type: string
                    estimatedPowerShare:
                      type: number
                      description: The share of its energy whose power was neither measured nor declared. If absent, `powerSource`
                        tells.
                    pue:
                      type: number
                      description: Absent if it used no energy, or began before 0.3.0. Its saving with the nodes on is then
                        unknown too.
                    currency:
                      description: Absent if the signal had no price.
                      maxLength: 64
                      type: string
                    created:
                      description: When it was created.
                      format: date-time
                      maxLength: 40
                      type: string
                    ended:
                      description: When it ended.
                      format: date-time
                      maxLength: 40
                      type: string
                    result:
                      description: How it ended.
                      enum:
                      - Succeeded
                      - Failed
                      - Deleted
                      - Released
                      - Unfinished
                      type: string
                    deadlineMet:
                      type: boolean
                      description: Absent where that is unknown.
                    dryRun:
                      description: Whether it was a dry run.
                      type: boolean
                    estimatedSavedGrams:
                      description: What steering would have saved a dry run.
                      type: number
                    estimatedSavedGramsNodesOn:
                      description: The same, if the nodes stay on.
                      type: number
                    hours:
                      description: As in a CarbonScaledJob's status.
                      items:
                        items:
                          type: number
                        maxItems: 16
                        type: array
                      maxItems: 1000
                      type: array
                  required:
                  - id
                  - namespace
                  - name
                  - series
                  - signal
                  - created
                  - ended
                  - result
                  type: object
                maxItems: 10000
                type: array
              droppedRuns:
                description: Runs that are in the totals and will never reach the database, because it was down for too long.
                type: integer
            required:
            - month
            type: object
