# Generated from operator/lacs/api by `make generate`. Do not edit.
apiVersion: apiextensions.k8s.io/v1
kind: CustomResourceDefinition
metadata:
  name: carbonsignals.lacs.dev
spec:
  group: lacs.dev
  scope: Cluster
  names:
    kind: CarbonSignal
    listKind: CarbonSignalList
    singular: carbonsignal
    plural: carbonsignals
    shortNames:
    - csig
    categories:
    - lacs
  versions:
  - name: v1alpha1
    served: true
    storage: true
    subresources:
      status: {}
    additionalPrinterColumns:
    - name: Source
      type: string
      jsonPath: .status.source
    - name: Intensity
      type: number
      jsonPath: .status.intensity
    - name: Ready
      type: string
      jsonPath: .status.conditions[?(@.type=="Ready")].status
    - name: Reason
      type: string
      jsonPath: .status.conditions[?(@.type=="Ready")].reason
    - name: Observed
      type: string
      jsonPath: .status.observedAt
    - name: Age
      type: date
      jsonPath: .metadata.creationTimestamp
    - name: Basis
      type: string
      jsonPath: .status.basis
      priority: 1
    - name: Lower
      type: number
      jsonPath: .status.bounds.lower
      priority: 1
    - name: Upper
      type: number
      jsonPath: .status.bounds.upper
      priority: 1
    - name: Message
      type: string
      jsonPath: .status.conditions[?(@.type=="Ready")].message
      priority: 1
    schema:
      openAPIV3Schema:
        description: A source of the grid's carbon intensity, for jobs to follow.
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
            description: Where a grid's carbon intensity comes from. Set exactly one source.
            properties:
              static:
                description: One value, until it is edited. Each edit is recorded in the history.
                properties:
                  intensity:
                    description: In g/kWh.
                    maximum: 5000
                    minimum: 0
                    type: number
                required:
                - intensity
                type: object
              trace:
                description: A CSV file in a ConfigMap, replayed at its own timestamps.
                properties:
                  configMapRef:
                    description: The ConfigMap, in the operator's namespace, and the key that holds the file.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  timeColumn:
                    maxLength: 128
                    minLength: 1
                    type: string
                    description: 'The column of times: its name, a part of its name, or its number. Needed only where several
                      could be.'
                  timeZone:
                    maxLength: 128
                    minLength: 1
                    type: string
                    description: The IANA time zone of times that have no offset, such as Europe/Berlin.
                  dateOrder:
                    enum:
                    - dmy
                    - mdy
                    - ymd
                    type: string
                    description: How to read a date such as 03/04/2025.
                  decimal:
                    enum:
                    - point
                    - comma
                    type: string
                    description: The decimal mark, where a value such as 1,234 could be read either way.
                  zone:
                    maxLength: 128
                    minLength: 1
                    type: string
                    description: Which zone's rows to read, in a file that holds several.
                  column:
                    maxLength: 128
                    minLength: 1
                    type: string
                    description: 'The column of intensities: its name, a part of its name, or its number. Needed only where
                      several could be.'
                  forecastColumn:
                    maxLength: 128
                    minLength: 1
                    type: string
                    description: The column of forecasts, given in the same way, or `none` to ignore it.
                  unit:
                    enum:
                    - g/kWh
                    - kg/MWh
                    - kg/kWh
                    - lb/MWh
                    - t/MWh
                    type: string
                    description: The unit of the values, where the header does not say.
                  repeat:
                    enum:
                    - yearly
                    - weekly
                    - daily
                    type: string
                    description: A time that the file lacks takes the value of its nearest year, week or day. Such emissions
                      are estimates.
                required:
                - configMapRef
                type: object
              electricityMaps:
                description: 'Electricity Maps: average intensity, worldwide. Needs an API token.'
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  zone:
                    description: The zone's id, such as DE or US-CAL-CISO.
                    maxLength: 128
                    minLength: 1
                    type: string
                  tokenSecretRef:
                    description: The Secret, in the operator's namespace, and the key that holds the API token.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  emissionFactorType:
                    default: lifecycle
                    description: Whether to count the whole life of power plants, or combustion alone. Only lifecycle has
                      a forecast.
                    enum:
                    - lifecycle
                    - direct
                    type: string
                  url:
                    default: https://api.electricitymaps.com
                    description: Where the API is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                required:
                - zone
                - tokenSecretRef
                type: object
              wattTime:
                description: 'WattTime: marginal intensity. Needs an account.'
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  region:
                    description: The grid region, such as CAISO_NORTH.
                    maxLength: 128
                    minLength: 1
                    type: string
                  credentialsSecretRef:
                    description: A Secret, in the operator's namespace, with the keys `username` and `password`.
                    properties:
                      name:
                        description: The Secret's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                    required:
                    - name
                    type: object
                  url:
                    default: https://api.watttime.org
                    description: Where the API is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                required:
                - region
                - credentialsSecretRef
                type: object
              neso:
                description: 'The National Energy System Operator: Great Britain. Needs no account; `{}` follows the national
                  figure.'
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  regionId:
                    maximum: 18
                    minimum: 1
                    type: integer
                    description: The region's number, such as 13 for London.
                  postcode:
                    maxLength: 128
                    minLength: 1
                    type: string
                    description: A postcode in the region, such as RG10. Only its first half is sent.
                  url:
                    default: https://api.carbonintensity.org.uk
                    description: Where the API is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                type: object
                x-kubernetes-validations:
                - message: set at most one of regionId and postcode
                  rule: '(has(self.regionId) ? 1 : 0) + (has(self.postcode) ? 1 : 0) <= 1'
              energyCharts:
                description: 'Fraunhofer ISE''s Energy-Charts: European countries. Needs no account.'
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  country:
                    description: The country's two-letter code, such as de.
                    maxLength: 128
                    minLength: 1
                    type: string
                  url:
                    default: https://api.energy-charts.info
                    description: Where the API is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                required:
                - country
                type: object
              caiso:
                description: California's grid operator, CAISO. Needs no account; write `{}`.
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  url:
                    default: https://www.caiso.com
                    description: Where the feed is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                type: object
              ercot:
                description: Texas's grid operator, ERCOT. Needs no account; write `{}`.
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  url:
                    default: https://www.ercot.com
                    description: Where the feed is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                type: object
              nyiso:
                description: New York's grid operator, NYISO. Needs no account; write `{}`.
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  url:
                    default: http://mis.nyiso.com
                    description: Where the feed is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                type: object
              ieso:
                description: Ontario's grid operator, IESO. Needs no account; write `{}`.
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  url:
                    default: https://reports-public.ieso.ca
                    description: Where the feed is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                type: object
              rte:
                description: France's grid operator, RTE. Needs no account; write `{}`.
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  url:
                    default: https://odre.opendatasoft.com
                    description: Where the feed is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                type: object
              energinet:
                description: Denmark's grid operator, Energinet. Needs no account.
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  priceArea:
                    description: DK1 is Jutland and Funen, and DK2 is Zealand, with Copenhagen.
                    enum:
                    - DK1
                    - DK2
                    type: string
                  url:
                    default: https://api.energidataservice.dk
                    description: Where the feed is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                required:
                - priceArea
                type: object
              carbonAwareSdk:
                description: The Web API of a Carbon Aware SDK that you run.
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  location:
                    description: A location that the SDK knows, such as westeurope.
                    maxLength: 128
                    minLength: 1
                    type: string
                  url:
                    description: Where the Web API is.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                  basis:
                    enum:
                    - average
                    - average, direct
                    - average, life-cycle
                    - marginal
                    type: string
                    description: What the SDK's backend measures, for status to state. Its replies do not say.
                required:
                - location
                - url
                type: object
              prometheus:
                description: A Prometheus query that gives one series.
                properties:
                  caConfigMapRef:
                    description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                  query:
                    description: PromQL that gives exactly one series, or a scalar.
                    maxLength: 2048
                    minLength: 1
                    type: string
                  url:
                    description: Where Prometheus is, without /api/v1.
                    maxLength: 1024
                    type: string
                    x-kubernetes-validations:
                    - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                      rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                  unit:
                    default: g/kWh
                    description: The unit of the query's result.
                    enum:
                    - g/kWh
                    - kg/kWh
                    - lb/MWh
                    type: string
                  basis:
                    enum:
                    - average
                    - average, direct
                    - average, life-cycle
                    - marginal
                    type: string
                    description: What the series measures, for status to state.
                  tokenSecretRef:
                    description: The Secret, in the operator's namespace, and the key that holds a bearer token.
                    properties:
                      name:
                        description: The object's name.
                        maxLength: 253
                        pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                        type: string
                      key:
                        description: The key within its data.
                        maxLength: 253
                        pattern: ^[-._a-zA-Z0-9]+$
                        type: string
                    required:
                    - name
                    - key
                    type: object
                required:
                - query
                - url
                type: object
              azureConfigMap:
                description: The ConfigMap that Azure's kubernetes-carbon-intensity-exporter writes.
                properties:
                  namespace:
                    default: kube-system
                    description: The ConfigMap's namespace. The operator needs the right to get it.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    type: string
                  name:
                    default: carbon-intensity
                    description: The ConfigMap's name.
                    maxLength: 253
                    pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                    type: string
                  key:
                    default: data
                    description: The key that holds the rows.
                    maxLength: 253
                    pattern: ^[-._a-zA-Z0-9]+$
                    type: string
                  basis:
                    enum:
                    - average
                    - average, direct
                    - average, life-cycle
                    - marginal
                    type: string
                    description: What the exporter's backend measures, for status to state. Its rows do not say.
                type: object
              price:
                description: What electricity costs. Jobs then count their cost, and with `carbonPerTonne` they follow it.
                properties:
                  currency:
                    description: An ISO 4217 code, such as EUR or USD.
                    maxLength: 3
                    pattern: ^[A-Z]{3}$
                    type: string
                  static:
                    description: One price, until it is edited.
                    properties:
                      perKWh:
                        description: In the currency.
                        maximum: 1000000.0
                        minimum: -1000000.0
                        type: number
                    required:
                    - perKWh
                    type: object
                  timeOfUse:
                    description: A tariff that is the same every week.
                    properties:
                      timeZone:
                        default: UTC
                        description: The IANA time zone of the periods, such as America/Los_Angeles.
                        maxLength: 64
                        type: string
                        x-kubernetes-validations:
                        - message: must be an IANA time zone such as Europe/London
                          rule: self.matches('^[A-Z][-+_A-Za-z0-9]*(/[-+_A-Za-z0-9]+)*$') && self != 'Local' && timestamp('2000-01-01T00:00:00Z').getHours(self)
                            >= 0
                      perKWh:
                        description: The price outside every period.
                        maximum: 1000000.0
                        minimum: -1000000.0
                        type: number
                      periods:
                        description: Where periods overlap, the first one listed counts.
                        items:
                          description: Hours with a price of their own.
                          properties:
                            days:
                              items:
                                maxLength: 7
                                pattern: ^(Mon|Tue|Wed|Thu|Fri|Sat|Sun)(-(Mon|Tue|Wed|Thu|Fri|Sat|Sun))?$
                                type: string
                              maxItems: 7
                              minItems: 1
                              type: array
                              description: The days on which it begins, such as [Sat, Sun] or [Mon-Fri]. The default is every
                                day.
                            from:
                              description: When it begins, such as "16:00".
                              maxLength: 5
                              pattern: ^(([01]?[0-9]|2[0-3]):[0-5][0-9]|24:00)$
                              type: string
                            to:
                              description: When it ends, such as "21:00". A time that is not after `from` is on the next day.
                              maxLength: 5
                              pattern: ^(([01]?[0-9]|2[0-3]):[0-5][0-9]|24:00)$
                              type: string
                            perKWh:
                              description: In the currency.
                              maximum: 1000000.0
                              minimum: -1000000.0
                              type: number
                          required:
                          - from
                          - to
                          - perKWh
                          type: object
                        maxItems: 48
                        type: array
                    required:
                    - perKWh
                    type: object
                  trace:
                    description: A CSV file of day-ahead prices in a ConfigMap, replayed at its own timestamps.
                    properties:
                      configMapRef:
                        description: The ConfigMap, in the operator's namespace, and the key that holds the file.
                        properties:
                          name:
                            description: The object's name.
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            type: string
                          key:
                            description: The key within its data.
                            maxLength: 253
                            pattern: ^[-._a-zA-Z0-9]+$
                            type: string
                        required:
                        - name
                        - key
                        type: object
                      timeColumn:
                        maxLength: 128
                        minLength: 1
                        type: string
                        description: 'The column of times: its name, a part of its name, or its number. Needed only where
                          several could be.'
                      timeZone:
                        maxLength: 128
                        minLength: 1
                        type: string
                        description: The IANA time zone of times that have no offset, such as Europe/Berlin.
                      dateOrder:
                        enum:
                        - dmy
                        - mdy
                        - ymd
                        type: string
                        description: How to read a date such as 03/04/2025.
                      decimal:
                        enum:
                        - point
                        - comma
                        type: string
                        description: The decimal mark, where a value such as 1,234 could be read either way.
                      zone:
                        maxLength: 128
                        minLength: 1
                        type: string
                        description: Which zone's rows to read, in a file that holds several.
                      column:
                        maxLength: 128
                        minLength: 1
                        type: string
                        description: 'The column of prices: its name, a part of its name, or its number. Needed only where
                          several could be.'
                      unit:
                        maxLength: 128
                        minLength: 1
                        type: string
                        description: The unit of the values, such as EUR/MWh, where the header does not say.
                    required:
                    - configMapRef
                    type: object
                  energyCharts:
                    description: Europe's day-ahead prices, in EUR. Needs no account.
                    properties:
                      caConfigMapRef:
                        description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                        properties:
                          name:
                            description: The object's name.
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            type: string
                          key:
                            description: The key within its data.
                            maxLength: 253
                            pattern: ^[-._a-zA-Z0-9]+$
                            type: string
                        required:
                        - name
                        - key
                        type: object
                      biddingZone:
                        description: Such as DE-LU, FR or DK1.
                        maxLength: 128
                        minLength: 1
                        type: string
                      url:
                        default: https://api.energy-charts.info
                        description: Where the API is.
                        maxLength: 1024
                        type: string
                        x-kubernetes-validations:
                        - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                          rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                    required:
                    - biddingZone
                    type: object
                  prometheus:
                    description: A Prometheus query that gives one series.
                    properties:
                      caConfigMapRef:
                        description: PEM certificates to trust besides the system's, in a ConfigMap in the operator's namespace.
                        properties:
                          name:
                            description: The object's name.
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            type: string
                          key:
                            description: The key within its data.
                            maxLength: 253
                            pattern: ^[-._a-zA-Z0-9]+$
                            type: string
                        required:
                        - name
                        - key
                        type: object
                      query:
                        description: PromQL that gives exactly one series, or a scalar.
                        maxLength: 2048
                        minLength: 1
                        type: string
                      url:
                        maxLength: 1024
                        type: string
                        x-kubernetes-validations:
                        - message: must be http(s)://HOST[:PORT][/PATH], with no password or query; put credentials in a Secret
                          rule: self.matches(r'^https?://[][a-zA-Z0-9._:-]+(/[-a-zA-Z0-9._~%/:@+=,]*)?$')
                        description: Where Prometheus is, without /api/v1. The default is that of `spec.prometheus`, with
                          its token and CA.
                      per:
                        default: kWh
                        description: The energy that the query's result is the price of.
                        enum:
                        - kWh
                        - MWh
                        type: string
                      tokenSecretRef:
                        description: The Secret, in the operator's namespace, and the key that holds a bearer token.
                        properties:
                          name:
                            description: The object's name.
                            maxLength: 253
                            pattern: ^[a-z0-9]([-a-z0-9]*[a-z0-9])?([.][a-z0-9]([-a-z0-9]*[a-z0-9])?)*$
                            type: string
                          key:
                            description: The key within its data.
                            maxLength: 253
                            pattern: ^[-._a-zA-Z0-9]+$
                            type: string
                        required:
                        - name
                        - key
                        type: object
                    required:
                    - query
                    type: object
                  carbonPerTonne:
                    maximum: 1000000000.0
                    minimum: 0
                    type: number
                    description: Jobs follow the price plus this charge for each tonne of CO2; 0 is cheapest first. Without
                      it they follow carbon alone, and the price is only counted.
                required:
                - currency
                type: object
                x-kubernetes-validations:
                - message: set exactly one of static, timeOfUse, trace, energyCharts and prometheus
                  rule: '(has(self.static) ? 1 : 0) + (has(self.timeOfUse) ? 1 : 0) + (has(self.trace) ? 1 : 0) + (has(self.energyCharts)
                    ? 1 : 0) + (has(self.prometheus) ? 1 : 0) == 1'
                - fieldPath: .currency
                  message: must be EUR with energyCharts, as prices are never converted
                  rule: '!has(self.energyCharts) || self.currency == ''EUR'''
              pue:
                maximum: 10
                minimum: 1
                type: number
                description: The site's power usage effectiveness, which multiplies the energy, emissions and cost of its
                  jobs. A job's own `pue` wins, unless that is 1.
              bounds:
                description: Pins the lowest and highest intensity to expect. By default each job forecasts its own.
                properties:
                  lower:
                    description: In g/kWh.
                    maximum: 5000
                    minimum: 0
                    type: number
                  upper:
                    description: In g/kWh.
                    maximum: 5000
                    minimum: 0
                    type: number
                required:
                - lower
                - upper
                type: object
                x-kubernetes-validations:
                - fieldPath: .lower
                  message: must not be above upper
                  rule: self.lower <= self.upper
              refreshInterval:
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be a duration such as 90s, 1h30m or 2d
                  rule: (self != '' && self.matches('^([0-9]{1,4}(?:[.][0-9]{1,3})?d)?([0-9]{1,5}(?:[.][0-9]{1,3})?h)?([0-9]{1,7}(?:[.][0-9]{1,3})?m)?([0-9]{1,9}(?:[.][0-9]{1,3})?s)?$'))
                - message: must be at least 1s
                  rule: '!(self != '''' && self.matches(''^([0-9]{1,4}(?:[.][0-9]{1,3})?d)?([0-9]{1,5}(?:[.][0-9]{1,3})?h)?([0-9]{1,7}(?:[.][0-9]{1,3})?m)?([0-9]{1,9}(?:[.][0-9]{1,3})?s)?$''))
                    || ((self.contains(''d'') ? int(double(self.split(''d'')[0]) * 86400000.0 + 0.5) : 0) + duration(''0s''
                    + self.substring(self.indexOf(''d'') + 1)).getMilliseconds()) >= 1000'
                description: How often to ask the source. The default suits the source and its free plan's rate limit.
              maxAge:
                maxLength: 32
                type: string
                x-kubernetes-validations:
                - message: must be a duration such as 90s, 1h30m or 2d
                  rule: (self != '' && self.matches('^([0-9]{1,4}(?:[.][0-9]{1,3})?d)?([0-9]{1,5}(?:[.][0-9]{1,3})?h)?([0-9]{1,7}(?:[.][0-9]{1,3})?m)?([0-9]{1,9}(?:[.][0-9]{1,3})?s)?$'))
                - message: must be at least 1s
                  rule: '!(self != '''' && self.matches(''^([0-9]{1,4}(?:[.][0-9]{1,3})?d)?([0-9]{1,5}(?:[.][0-9]{1,3})?h)?([0-9]{1,7}(?:[.][0-9]{1,3})?m)?([0-9]{1,9}(?:[.][0-9]{1,3})?s)?$''))
                    || ((self.contains(''d'') ? int(double(self.split(''d'')[0]) * 86400000.0 + 0.5) : 0) + duration(''0s''
                    + self.substring(self.indexOf(''d'') + 1)).getMilliseconds()) >= 1000'
                description: A reading is stale this long after its period ended or, if sooner, after a failing source last
                  answered. The default suits the source.
            type: object
            x-kubernetes-validations:
            - message: set exactly one of static, trace, electricityMaps, wattTime, neso, energyCharts, carbonAwareSdk, prometheus,
                azureConfigMap, caiso, ercot, nyiso, ieso, rte and energinet
              rule: '(has(self.static) ? 1 : 0) + (has(self.trace) ? 1 : 0) + (has(self.electricityMaps) ? 1 : 0) + (has(self.wattTime)
                ? 1 : 0) + (has(self.neso) ? 1 : 0) + (has(self.energyCharts) ? 1 : 0) + (has(self.carbonAwareSdk) ? 1 : 0)
                + (has(self.prometheus) ? 1 : 0) + (has(self.azureConfigMap) ? 1 : 0) + (has(self.caiso) ? 1 : 0) + (has(self.ercot)
                ? 1 : 0) + (has(self.nyiso) ? 1 : 0) + (has(self.ieso) ? 1 : 0) + (has(self.rte) ? 1 : 0) + (has(self.energinet)
                ? 1 : 0) == 1'
            - fieldPath: .price.prometheus.url
              message: is required unless the intensity also comes from prometheus; add it
              rule: has(self.prometheus) || !has(self.price) || !has(self.price.prometheus) || has(self.price.prometheus.url)
          status:
            description: What the operator last learned from the source.
            properties:
              source:
                maxLength: 64
                type: string
                description: Which source the spec sets.
              intensity:
                type: number
                description: The reading that jobs act on, in g/kWh. Absent when there is none, or it is stale.
              observedAt:
                format: date-time
                maxLength: 40
                type: string
                description: When the period of the newest reading began or, if the reading is an old forecast, when that
                  was made.
              estimated:
                type: boolean
                description: True while the reading is a forecast, an estimate or a repeat of a trace. Jobs mark such emissions
                  so.
              bounds:
                description: 'The lowest and highest intensity to expect: those pinned, or those of the last three days.'
                properties:
                  lower:
                    description: In g/kWh.
                    maximum: 5000
                    minimum: 0
                    type: number
                  upper:
                    description: In g/kWh.
                    maximum: 5000
                    minimum: 0
                    type: number
                required:
                - lower
                - upper
                type: object
                x-kubernetes-validations:
                - fieldPath: .lower
                  message: must not be above upper
                  rule: self.lower <= self.upper
              basis:
                maxLength: 64
                type: string
                description: 'What the figure measures: average or marginal, direct or life-cycle. Figures on two bases do
                  not compare.'
              providerUnit:
                maxLength: 64
                type: string
                description: The unit that the source sends, from which readings are converted to g/kWh.
              providerModel:
                maxLength: 64
                type: string
                description: The date of the provider's model, where it states one. A new model can shift the whole series.
              historySince:
                format: date-time
                maxLength: 40
                type: string
                description: When the stored history begins. It holds 14 days at most.
              forecastUntil:
                format: date-time
                maxLength: 40
                type: string
                description: When the provider's forecast ends. Absent when the source or the plan has none.
              expected:
                description: Absent until there are two days of history, or the provider has a forecast.
                properties:
                  start:
                    description: Of the first hour.
                    format: date-time
                    maxLength: 40
                    type: string
                  hourly:
                    description: In g/kWh, for each hour of the coming day.
                    items:
                      type: integer
                    maxItems: 48
                    minItems: 1
                    type: array
                required:
                - start
                - hourly
                type: object
              warmingUp:
                type: boolean
                description: True while bounds come from under a day of history, and so are provisional.
              notice:
                maxLength: 2048
                type: string
                description: Something to know about the provider, such as that it has deprecated its endpoint.
              price:
                description: The price, if the spec has one.
                properties:
                  source:
                    maxLength: 64
                    type: string
                    description: Which source `spec.price` sets.
                  currency:
                    maxLength: 64
                    type: string
                    description: The currency.
                  perKWh:
                    type: number
                    description: The price now. Absent when there is none.
                  knownUntil:
                    format: date-time
                    maxLength: 40
                    type: string
                    description: When the day-ahead prices that have been published end.
                  notice:
                    maxLength: 2048
                    type: string
                    description: Something to know about the provider, such as a limit on the use of its data.
                type: object
              conditions:
                description: 'Ready: there is a reading to act on. Refreshed: the last request to the source gave one. HistoryStored:
                  the history will survive a restart. PriceAvailable: there is a price for the present.'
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
                description: The generation of the spec that this status describes.
            type: object
