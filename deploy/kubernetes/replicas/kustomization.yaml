# Replicas on one PostgreSQL. Needs the secrets leastaction-tokens and leastaction-postgres.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - ../base
  - autoscaler.yaml
  - disruption-budget.yaml
  # With a database of your own, drop this and change LEASTACTION_STORE.
  - postgres.yaml
patches:
  - path: deployment.yaml
configMapGenerator:
  - name: leastaction
    behavior: merge
    literals:
      - LEASTACTION_STORE=postgresql://leastaction@leastaction-postgres/leastaction
      # Calls still arrive until every node has seen that the pod is going.
      - LEASTACTION_DRAIN=5
