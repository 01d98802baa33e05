# The ConfigMap that a CarbonAwareKedaScaler names under localConfigMap. The operator needs the right to get it.
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
spec:
  azureConfigMap:
    namespace: kube-system
    name: carbon-intensity
    basis: marginal
