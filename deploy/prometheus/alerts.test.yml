# promtool test rules alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 10s

tests:
  - name: a failover is quiet, and a partition that stays silent is not
    interval: 10s
    input_series:
      - {series: 'mezzanotte_partition_answering{partition="0", instance="a"}', values: 1 0 1 1 1 1}
      - {series: 'mezzanotte_partition_answering{partition="1", instance="a"}', values: 1 0 0 0 0 0}
    alert_rule_test:
      - {eval_time: 10s, alertname: NoLeader, exp_alerts: []}
      - eval_time: 40s
        alertname: NoLeader
        exp_alerts:
          - exp_labels: {partition: "1", severity: page}
            exp_annotations: {summary: Partition 1 takes no orders.}

  - name: an outbox that is busy is quiet, and one that is stuck is not
    interval: 10s
    input_series:
      - {series: 'mezzanotte_outbox_waiting{reader="partition-0"}', values: 5+0x20}
      - {series: 'mezzanotte_outbox_position{reader="partition-0"}', values: 0+9x20}
      - {series: 'mezzanotte_outbox_waiting{reader="partition-1"}', values: 5+0x20}
      - {series: 'mezzanotte_outbox_position{reader="partition-1"}', values: 7+0x20}
    alert_rule_test:
      - eval_time: 3m
        alertname: OutboxBacklog
        exp_alerts:
          - exp_labels: {reader: partition-1, severity: page}
            exp_annotations: {summary: The portal's decisions are not reaching partition-1.}

  - name: one sequencer of two is no standby, and one web server of two is enough
    interval: 1m
    input_series:
      - {series: 'up{job="mezzanotte-sequencer", partition="0", instance="a"}', values: 1+0x9}
      - {series: 'up{job="mezzanotte-sequencer", partition="0", instance="b"}', values: 0+0x9}
      - {series: 'up{job="mezzanotte-web", instance="c"}', values: 1+0x9}
      - {series: 'up{job="mezzanotte-web", instance="d"}', values: 0+0x9}
    alert_rule_test:
      - {eval_time: 6m, alertname: NoWebServer, exp_alerts: []}
      - eval_time: 6m
        alertname: NoStandby
        exp_alerts:
          - exp_labels: {partition: "0", severity: ticket}
            exp_annotations: {summary: Partition 0 has no standby.}
