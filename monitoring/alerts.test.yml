# promtool test rules monitoring/alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 5s

tests:
  - name: a daemon that misses one scrape is not down
    interval: 5s
    input_series:
      - {series: 'up{job="mergebox", instance="pi"}', values: 1 0 1x5 0x10}
    alert_rule_test:
      - {eval_time: 25s, alertname: MergeboxDown}
      - eval_time: 1m
        alertname: MergeboxDown
        exp_alerts:
          - exp_labels: {job: mergebox, instance: pi, severity: critical}
            exp_annotations: {summary: mergebox on pi does not answer}

  - name: a quick replug is no alert
    interval: 5s
    input_series:
      - {series: 'mergebox_port_up{port="keys", direction="input"}', values: 1 0 1x5 0x10}
    alert_rule_test:
      - {eval_time: 5s, alertname: MergeboxPortDown}
      - eval_time: 1m
        alertname: MergeboxPortDown
        exp_alerts:
          - exp_labels: {port: keys, direction: input, severity: critical}
            exp_annotations: {summary: The input keys is down}

  - name: only a fault counts as a drop
    interval: 5s
    input_series:
      - series: 'mergebox_dropped_total{port="synth", direction="output", reason="clock"}'
        values: 0+100x40
      - series: 'mergebox_dropped_total{port="synth", direction="output", reason="overflow"}'
        values: 0x10 1x30
    alert_rule_test:
      - {eval_time: 30s, alertname: MergeboxDrops}
      - eval_time: 1m
        alertname: MergeboxDrops
        exp_alerts:
          - exp_labels: {port: synth, direction: output, reason: overflow, severity: warning}
            exp_annotations: {summary: "The output synth drops messages: overflow"}
      - {eval_time: 3m, alertname: MergeboxDrops}

  - name: an output is slow, unless it carries a dump
    interval: 5s
    input_series:
      - {series: 'mergebox_latency_seconds_bucket{port="fast", le="0.02"}', values: 0+100x40}
      - {series: 'mergebox_latency_seconds_bucket{port="fast", le="+Inf"}', values: 0+100x40}
      - {series: 'mergebox_latency_seconds_bucket{port="slow", le="0.02"}', values: 0+95x40}
      - {series: 'mergebox_latency_seconds_bucket{port="slow", le="0.05"}', values: 0+100x40}
      - {series: 'mergebox_latency_seconds_bucket{port="slow", le="+Inf"}', values: 0+100x40}
      - series: 'mergebox_messages_total{port="slow", direction="output", kind="sysex"}'
        values: 0x30 1x10
    alert_rule_test:
      - eval_time: 2m
        alertname: MergeboxSlow
        exp_alerts:
          - exp_labels: {port: slow, severity: warning}
            exp_annotations: {summary: One message in a hundred waits over 20 ms for slow}
      - {eval_time: 3m, alertname: MergeboxSlow}

  - name: a machine that wakes late
    interval: 5s
    input_series:
      - series: 'mergebox_loop_lag_seconds_bucket{instance="pi", le="0.005"}'
        values: 0+50x24 1245+45x30
      - {series: 'mergebox_loop_lag_seconds_bucket{instance="pi", le="0.01"}', values: 0+50x55}
      - {series: 'mergebox_loop_lag_seconds_bucket{instance="pi", le="+Inf"}', values: 0+50x55}
    alert_rule_test:
      - {eval_time: 2m, alertname: MergeboxWakesLate}
      - eval_time: 4m
        alertname: MergeboxWakesLate
        exp_alerts:
          - exp_labels: {instance: pi, severity: warning}
            exp_annotations: {summary: mergebox on pi wakes over 5 ms late}

  - name: a lossy link, beside a busy one that loses as many
    interval: 5s
    input_series:
      - {series: 'mergebox_network_packets_total{session="wifi", fate="received"}', values: 0+50x40}
      - {series: 'mergebox_network_packets_total{session="wifi", fate="lost"}', values: 0x12 1+1x27}
      - {series: 'mergebox_network_packets_total{session="busy", fate="received"}', values: 0+500x40}
      - {series: 'mergebox_network_packets_total{session="busy", fate="lost"}', values: 0+1x40}
    alert_rule_test:
      - {eval_time: 70s, alertname: MergeboxNetworkLossy}
      - eval_time: 3m
        alertname: MergeboxNetworkLossy
        exp_alerts:
          - exp_labels: {session: wifi, fate: lost, severity: warning}
            exp_annotations: {summary: The network session wifi loses over one packet in a hundred}

  - name: a lost clock
    interval: 5s
    input_series:
      - {series: 'mergebox_clock_losses_total{port="synth"}', values: 3x10 4x30}
    alert_rule_test:
      - {eval_time: 30s, alertname: MergeboxClockLost}
      - eval_time: 1m
        alertname: MergeboxClockLost
        exp_alerts:
          - exp_labels: {port: synth, severity: critical}
            exp_annotations: {summary: The clock to synth ended with no Stop}

  - name: a failed reload, until it is mended
    interval: 5s
    input_series:
      - {series: 'mergebox_trouble{instance="pi", kind="reload_failed"}', values: 0x5 1x20 0x20}
      - {series: 'mergebox_trouble{instance="pi", kind="save_failed"}', values: 0x47}
    alert_rule_test:
      - {eval_time: 20s, alertname: MergeboxTrouble}
      - eval_time: 2m
        alertname: MergeboxTrouble
        exp_alerts:
          - exp_labels: {instance: pi, kind: reload_failed, severity: warning}
            exp_annotations: {summary: "mergebox on pi has trouble: reload_failed. See mergebox status"}
      - {eval_time: 3m, alertname: MergeboxTrouble}
