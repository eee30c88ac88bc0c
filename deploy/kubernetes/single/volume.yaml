apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: leastaction
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 20Gi
