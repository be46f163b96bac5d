# The targets are those of compose.yaml. Elsewhere, change them and keep the jobs' names and the label.
global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: mezzanotte-web
    static_configs:
      - targets: ["web-a:9400", "web-b:9400"]
  - job_name: mezzanotte-gateway
    static_configs:
      - targets: ["gateway-a:9400", "gateway-b:9400"]
  - job_name: mezzanotte-sequencer
    static_configs:
      - targets: ["sequencer-0-a:9400", "sequencer-0-b:9400"]
        labels: {partition: "0"}
  - job_name: mezzanotte-jobs
    static_configs:
      - targets: ["worker:9400", "beat:9400"]
