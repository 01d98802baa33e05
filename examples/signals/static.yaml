# A value that you set, to try the operator. Edit it and jobs decide again at once:
#   kubectl patch carbonsignal default --type merge -p '{"spec": {"static": {"intensity": 100}}}'
apiVersion: lacs.dev/v1alpha1
kind: CarbonSignal
metadata:
  name: default
spec:
  static:
    intensity: 400
  bounds: {lower: 100, upper: 400}
