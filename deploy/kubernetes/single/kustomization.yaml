# One server, with SQLite on a volume. Needs the secret leastaction-tokens.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
  - volume.yaml
patches:
  - path: deployment.yaml
