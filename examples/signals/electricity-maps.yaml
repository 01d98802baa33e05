# In the operator's namespace:
#   kubectl create secret generic electricity-maps --from-literal=token=YOUR_TOKEN
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
spec:
  electricityMaps:
    zone: DE
    tokenSecretRef: {name: electricity-maps, key: token}
