# The jobs of every namespace with the label team=ml share 16 GPUs, and at most 32 pods.
apiVersion: lacs.dev/v1alpha1
kind: CarbonPool
metadata:
  name: gpus
spec:
  limits:
    pods: "32"
    nvidia.com/gpu: "16"
  namespaceSelector:
    matchLabels: {team: ml}
