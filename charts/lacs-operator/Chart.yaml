apiVersion: v2
name: lacs-operator
description: Runs batch jobs when the grid is clean and finishes them on time
type: application
version: 0.3.0
appVersion: 0.3.0
# ValidatingAdmissionPolicy is stable from 1.30. The -0 admits vendors' versions such as 1.30.2-eks.
kubeVersion: ">=1.30.0-0"
keywords: [carbon, batch, autoscaling]
