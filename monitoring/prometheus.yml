# A whole Prometheus config for one box:  prometheus --config.file=monitoring/prometheus.yml
# To watch from another machine, set `http: {listen: "0.0.0.0:9863"}` on the box, and name it here.
global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: mergebox  # the alerts and the dashboard know it by this name
    static_configs:
      - targets: ["127.0.0.1:9863"]
