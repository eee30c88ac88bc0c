# Helm values for prometheus-adapter, which gives the queue's depth to the autoscaler.
rules:
  external:
    - seriesQuery: leastaction_queue_depth{namespace!=""}
      resources:
        overrides:
          namespace: {resource: namespace}
      # Every replica reports the same queue, so a sum would count it once for each.
      metricsQuery: max(<<.Series>>{<<.LabelMatchers>>})
