apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: leastaction
spec:
  maxUnavailable: 1
  # While the database is away no replica is ready, and that should not block a node's drain.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: leastaction
