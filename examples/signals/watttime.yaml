# In the operator's namespace:
#   kubectl create secret generic watttime --from-literal=username=YOUR_NAME --from-literal=password=YOUR_PASSWORD
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
spec:
  wattTime:
    region: CAISO_NORTH
    credentialsSecretRef: {name: watttime}
