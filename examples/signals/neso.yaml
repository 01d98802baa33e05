# London. Give a postcode in place of regionId, or `neso: {}` for Great Britain as a whole.
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
spec:
  neso:
    regionId: 13
