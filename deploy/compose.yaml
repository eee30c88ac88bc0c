# A server on PostgreSQL; with --profile monitoring, Prometheus and Grafana too.
# It needs .env and secrets/tokens beside it: see docs/deployment.md.
name: leastaction

services:
  server:
    image: leastaction:0.1.0
    build: ..
    environment:
      LEASTACTION_STORE: postgresql://leastaction@postgres/leastaction
      LEASTACTION_TOKEN_FILE: /run/secrets/tokens
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env}
    secrets: [tokens]
    ports: ["127.0.0.1:50051:50051", "127.0.0.1:8080:8080"]
    depends_on:
      postgres: {condition: service_healthy}
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    # Docker's default, 10 s, is less than the 15 s that the server may take.
    stop_grace_period: 20s
    restart: unless-stopped

  postgres:
    image: postgres:15-bookworm
    environment:
      POSTGRES_USER: leastaction
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in deploy/.env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, leastaction]
      interval: 5s
      retries: 12
    restart: unless-stopped

  prometheus:
    profiles: [monitoring]
    image: prom/prometheus:v2.53.0
    command: [--config.file=/config/prometheus.yaml, --storage.tsdb.path=/prometheus]
    volumes: ["./prometheus:/config:ro", "prometheus:/prometheus"]
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped

  grafana:
    profiles: [monitoring]
    image: grafana/grafana:11.1.0
    volumes:
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/leastaction.yaml:ro
      - ./grafana/provider.yaml:/etc/grafana/provisioning/dashboards/leastaction.yaml:ro
      - ./grafana/dashboard.json:/dashboards/leastaction.json:ro
      - grafana:/var/lib/grafana
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped

secrets:
  tokens: {file: ./secrets/tokens}

volumes:
  grafana: {}
  postgres: {}
  prometheus: {}
