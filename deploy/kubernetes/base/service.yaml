# Metrics need no token, so their port is left out. Prometheus scrapes each pod.
apiVersion: v1
kind: Service
metadata:
  name: leastaction
spec:
  selector:
    app.kubernetes.io/name: leastaction
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: kubernetes.io/h2c}
    - {name: http, port: 8080, targetPort: http, appProtocol: http}
