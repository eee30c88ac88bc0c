apiVersion: 1
providers:
  - name: leastaction
    type: file
    options: {path: /dashboards}
