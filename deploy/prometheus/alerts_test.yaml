# promtool test rules deploy/prometheus/alerts_test.yaml. Values are a minute apart.
rule_files: [alerts.yaml]
tests:
  - name: one replica goes, and later the other loses its store
    interval: 1m
    input_series:
      - {series: 'up{job="leastaction",instance="a"}', values: 1 0x30}
      - {series: 'up{job="leastaction",instance="b"}', values: 1x31}
      - {series: 'leastaction_ready{job="leastaction",instance="a"}', values: 1 stale}
      - {series: 'leastaction_ready{job="leastaction",instance="b"}', values: 1x10 0x20}
    alert_rule_test:
      - {eval_time: 4m, alertname: LeastactionReplicaDown}
      - {eval_time: 10m, alertname: LeastactionDown}
      - eval_time: 10m
        alertname: LeastactionReplicaDown
        exp_alerts:
          - &a_is_down
            exp_labels: {severity: warning, job: leastaction, instance: a}
            exp_annotations: {summary: a is down or cannot use its store.}
      - eval_time: 14m
        alertname: LeastactionDown
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No server is ready. Check the pods, then the database."}
      - eval_time: 17m
        alertname: LeastactionReplicaDown
        exp_alerts:
          - *a_is_down
          - exp_labels: {severity: warning, job: leastaction, instance: b}
            exp_annotations: {summary: b is down or cannot use its store.}

  - name: a restart of the database is no alarm, but lasting errors are
    interval: 1m
    input_series:
      - {series: 'leastaction_store_errors_total{instance="a"}', values: 0 40x10 50+10x10}
    alert_rule_test:
      - {eval_time: 6m, alertname: LeastactionStoreErrors}
      - eval_time: 19m
        alertname: LeastactionStoreErrors
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: The store keeps failing on a. Its disk may be full.}

  - name: bad input is no alarm, but the server's own errors are
    interval: 1m
    input_series:
      - {series: 'leastaction_calls_total{code="OK"}', values: 0+40x40}
      - {series: 'leastaction_calls_total{code="INVALID_ARGUMENT"}', values: 0+40x40}
      - {series: 'leastaction_calls_total{code="INTERNAL"}', values: 0x20 20+20x19}
    alert_rule_test:
      - {eval_time: 20m, alertname: LeastactionCallsFailing}
      - eval_time: 38m
        alertname: LeastactionCallsFailing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: 20% of calls fail in the server.}

  - name: the queue counts once, however many replicas report it
    interval: 1m
    input_series:
      - {series: 'leastaction_queue_depth{instance="a"}', values: 60x20 150x20}
      - {series: 'leastaction_queue_depth{instance="b"}', values: 60x20 150x20}
    alert_rule_test:
      - {eval_time: 20m, alertname: LeastactionQueueLong}
      - eval_time: 38m
        alertname: LeastactionQueueLong
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: 150 jobs are waiting. Add replicas or processors.}

  - name: a queue is stuck only when neither long nor short jobs run
    interval: 1m
    input_series:
      - {series: leastaction_queue_depth, values: 3x40}
      - {series: leastaction_jobs_running, values: 2x10 0x29}
      - {series: leastaction_queue_wait_seconds_count, values: 2x10 3+1x9 12x19}
    alert_rule_test:
      - {eval_time: 10m, alertname: LeastactionQueueStuck}
      - {eval_time: 20m, alertname: LeastactionQueueStuck}
      - eval_time: 35m
        alertname: LeastactionQueueStuck
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Jobs are waiting, and no server starts them."}

  - name: each lost worker is told of, the first too, and a shutdown is not
    interval: 1m
    input_series:
      - {series: 'leastaction_job_requeues_total{reason="shutdown"}', values: 0+1x50}
      - {series: 'leastaction_job_requeues_total{reason="worker_lost"}', values: _x10 1x30 2x10}
    alert_rule_test:
      - {eval_time: 8m, alertname: LeastactionWorkersLost}
      - eval_time: 12m
        alertname: LeastactionWorkersLost
        exp_alerts: &lost
          - exp_labels: {severity: warning, reason: worker_lost}
            exp_annotations:
              summary: A server died or froze while running jobs. It may need more memory.
      - {eval_time: 35m, alertname: LeastactionWorkersLost}
      - {eval_time: 45m, alertname: LeastactionWorkersLost, exp_alerts: *lost}
