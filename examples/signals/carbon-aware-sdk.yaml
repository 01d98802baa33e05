# The Web API of a Carbon Aware SDK that runs in the cluster. Its replies do not state a basis, so say it here.
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
spec:
  carbonAwareSdk:
    url: http://carbon-aware-sdk.carbon.svc:8080
    location: westeurope
    basis: marginal
