# For compose.yaml. Add an `alerting` section to have the alerts delivered.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: gamemaster
    static_configs:
      - targets: ["gamemaster:8097"]
  - job_name: rtmanager
    static_configs:
      - targets: ["rtmanager:8096"]
