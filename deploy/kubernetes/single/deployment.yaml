apiVersion: apps/v1
kind: Deployment
metadata:
  name: leastaction
spec:
  replicas: 1
  # A server locks its SQLite file, so the old pod must end before the new one starts.
  strategy:
    type: Recreate
  template:
    spec:
      containers:
        - name: server
          volumeMounts:
            - {name: data, mountPath: /data}
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: leastaction
