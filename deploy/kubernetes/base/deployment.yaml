apiVersion: apps/v1
kind: Deployment
metadata:
  name: leastaction
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: leastaction
  template:
    metadata:
      labels:
        app.kubernetes.io/name: leastaction
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "9464"
    spec:
      automountServiceAccountToken: false
      # The Service would otherwise add LEASTACTION_* variables, which is where settings come from.
      enableServiceLinks: false
      # The server ends within LEASTACTION_DRAIN + 15 seconds.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: server
          image: leastaction
          envFrom:
            - configMapRef:
                name: leastaction
          ports:
            - {name: grpc, containerPort: 50051}
            - {name: http, containerPort: 8080}
            - {name: metrics, containerPort: 9464}
          # The metrics port never has TLS or tokens, so the probes work with any access settings.
          startupProbe:
            httpGet: {path: /healthz, port: metrics}
            periodSeconds: 2
            failureThreshold: 120
          livenessProbe:
            httpGet: {path: /healthz, port: metrics}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: metrics}
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 2
          # The CPU limit also sets the server's threads and workers.
          resources:
            requests: {cpu: "2", memory: 2Gi}
            limits: {cpu: "2", memory: 4Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: tokens, mountPath: /etc/leastaction, readOnly: true}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tokens
          secret:
            secretName: leastaction-tokens
            defaultMode: 288 # 0440
        - name: tmp
          emptyDir:
            sizeLimit: 1Gi
