groups:
  - name: mergebox
    rules:
      - alert: MergeboxDown
        expr: up{job="mergebox"} == 0
        for: 15s
        labels: {severity: critical}
        annotations:
          summary: "mergebox on {{ $labels.instance }} does not answer"

      - alert: MergeboxPortDown
        expr: mergebox_port_up == 0
        for: 10s
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.direction }} {{ $labels.port }} is down"

      - alert: MergeboxTrouble
        expr: mergebox_trouble == 1
        labels: {severity: warning}
        annotations:
          summary: "mergebox on {{ $labels.instance }} has trouble: {{ $labels.kind }}. See mergebox status"

      # The other reasons are the merge at work, or have an alert of their own.
      - alert: MergeboxDrops
        expr: |
          increase(mergebox_dropped_total{reason=~"overrun|feedback|malformed|stall|overflow|sysex_cut|sysex_limit|too_large"}[1m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.direction }} {{ $labels.port }} drops messages: {{ $labels.reason }}"

      # A dump takes as long as its cable makes it, and a chord at DIN rate takes 5 ms.
      - alert: MergeboxSlow
        expr: |
          histogram_quantile(0.99, rate(mergebox_latency_seconds_bucket[1m])) > 0.02
          unless on (instance, port)
          increase(mergebox_messages_total{direction="output", kind="sysex"}[1m]) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "One message in a hundred waits over 20 ms for {{ $labels.port }}"

      - alert: MergeboxWakesLate
        expr: histogram_quantile(0.99, rate(mergebox_loop_lag_seconds_bucket[1m])) > 0.005
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "mergebox on {{ $labels.instance }} wakes over 5 ms late"

      # The journal mends notes, but a dump does not survive one lost packet.
      - alert: MergeboxNetworkLossy
        expr: |
          increase(mergebox_network_packets_total{fate="lost"}[1m]) > 4
          and ignoring (fate) increase(mergebox_network_packets_total{fate="lost"}[1m])
          > ignoring (fate) increase(mergebox_network_packets_total{fate="received"}[1m]) / 100
        labels: {severity: warning}
        annotations:
          summary: "The network session {{ $labels.session }} loses over one packet in a hundred"

      # Many sequencers stop their clock between songs. That comes with a Stop, and is no loss.
      - alert: MergeboxClockLost
        expr: increase(mergebox_clock_losses_total[1m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "The clock to {{ $labels.port }} ended with no Stop"
