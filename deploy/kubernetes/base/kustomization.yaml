# What the two layouts share. Apply ../single or ../replicas, not this.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
images:
  # Set newName to the registry that you pushed the image to.
  - name: leastaction
    newTag: 0.1.0
configMapGenerator:
  - name: leastaction
    literals:
      - LEASTACTION_LOG_FORMAT=json
      - LEASTACTION_TOKEN_FILE=/etc/leastaction/tokens
