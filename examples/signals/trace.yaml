# A CSV file, replayed at its own timestamps. In the operator's namespace:
#   kubectl create configmap grid-trace --from-file=trace.csv --dry-run=client -o yaml | kubectl apply --server-side -f -
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
spec:
  trace:
    configMapRef: {name: grid-trace, key: trace.csv}
    repeat: yearly # so that last year's file serves this year, as an estimate
