# These expect one installation, scraped as the job "leastaction".
groups:
  - name: leastaction
    rules:
      - alert: LeastactionDown
        expr: absent(leastaction_ready == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No server is ready. Check the pods, then the database.

      - alert: LeastactionReplicaDown
        expr: up{job="leastaction"} == 0 or leastaction_ready == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is down or cannot use its store."

      - alert: LeastactionStoreErrors
        expr: rate(leastaction_store_errors_total[2m]) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The store keeps failing on {{ $labels.instance }}. Its disk may be full."

      # Other codes are the caller's fault, or a limit at work.
      - alert: LeastactionCallsFailing
        expr: |
          sum(rate(leastaction_calls_total{code=~"INTERNAL|UNAVAILABLE"}[5m]))
            / sum(rate(leastaction_calls_total[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of calls fail in the server."

      - alert: LeastactionQueueLong
        expr: max(leastaction_queue_depth) > 100
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} jobs are waiting. Add replicas or processors."

      - alert: LeastactionQueueStuck
        expr: |
          max(leastaction_queue_depth) > 0
            and sum(leastaction_jobs_running) == 0
            and sum(rate(leastaction_queue_wait_seconds_count[5m])) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Jobs are waiting, and no server starts them.

      # The counter appears with its first loss, which increase() alone would not see.
      - alert: LeastactionWorkersLost
        expr: |
          increase(leastaction_job_requeues_total{reason="worker_lost"}[15m]) > 0
            or (leastaction_job_requeues_total{reason="worker_lost"} > 0
                unless leastaction_job_requeues_total offset 15m)
        labels: {severity: warning}
        annotations:
          summary: A server died or froze while running jobs. It may need more memory.
