# Needs an adapter that serves the metric; see deploy/prometheus/adapter-values.yaml.
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: leastaction
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: leastaction}
  minReplicas: 3
  # Each takes up to 9 of PostgreSQL's connections.
  maxReplicas: 10
  metrics:
    # External, because the queue belongs to no pod: one replica for every 4 waiting jobs.
    - type: External
      external:
        metric: {name: leastaction_queue_depth}
        target: {type: AverageValue, averageValue: "4"}
  behavior:
    # A replica that goes hands its jobs back, and they start over. This is the longest job.
    scaleDown:
      stabilizationWindowSeconds: 600
      policies:
        - {type: Pods, value: 1, periodSeconds: 120}
