# The autoscaler owns the number of replicas.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: leastaction
spec:
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  template:
    spec:
      containers:
        - name: server
          env:
            - name: PGPASSWORD
              valueFrom:
                secretKeyRef: {name: leastaction-postgres, key: password}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: leastaction
