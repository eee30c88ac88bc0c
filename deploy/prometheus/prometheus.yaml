# For Compose. Its DNS gives an address for each container of the service.
global:
  scrape_interval: 15s
  evaluation_interval: 15s
rule_files: [alerts.yaml]
scrape_configs:
  - job_name: leastaction
    dns_sd_configs:
      - {names: [server], type: A, port: 9464}
