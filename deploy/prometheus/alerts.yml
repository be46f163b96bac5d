# docs/runbook.md has a section under each alert's name.
groups:
  - name: mezzanotte
    rules:
      - alert: ProcessDown
        expr: up{job=~"mezzanotte-.+"} == 0
        for: 1m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.instance }} does not answer."
      - alert: NoWebServer
        expr: absent(up{job="mezzanotte-web"} == 1)
        for: 20s
        labels: {severity: page}
        annotations:
          summary: "No web server answers, so the venue's other figures are unknown."
      - alert: NoGateway
        expr: absent(up{job="mezzanotte-gateway"} == 1)
        for: 20s
        labels: {severity: page}
        annotations:
          summary: "No FIX gateway answers."
      - alert: DatabaseDown
        expr: max(mezzanotte_healthy{check="database"}) == 0
        for: 20s
        labels: {severity: page}
        annotations:
          summary: "No web server reaches PostgreSQL."
      - alert: ValkeyDown
        expr: max(mezzanotte_healthy{check="valkey"}) == 0
        for: 20s
        labels: {severity: page}
        annotations:
          summary: "No web server reaches Valkey."
      - alert: NoLeader
        expr: max by (partition) (mezzanotte_partition_answering) == 0
        for: 20s
        labels: {severity: page}
        annotations:
          summary: "Partition {{ $labels.partition }} takes no orders."
      - alert: NoStandby
        expr: sum by (partition) (up{job="mezzanotte-sequencer"}) < 2
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: "Partition {{ $labels.partition }} has no standby."
      - alert: LeaderFlapping
        expr: max by (partition) (delta(mezzanotte_partition_epoch[10m])) > 3
        labels: {severity: page}
        annotations:
          summary: "Partition {{ $labels.partition }} keeps changing its leader."
      - alert: OrdersSlow
        expr: histogram_quantile(0.99, sum by (partition, le) (rate(mezzanotte_order_seconds_bucket[5m]))) > 0.5
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: "In partition {{ $labels.partition }}, one order in a hundred waits over half a second."
      - alert: OrdersUnanswered
        expr: sum by (partition) (increase(mezzanotte_orders_unanswered_total[5m])) > 10
        labels: {severity: page}
        annotations:
          summary: "Partition {{ $labels.partition }} is leaving orders unanswered."
      - alert: OrderBacklog
        expr: max by (partition) (mezzanotte_mailbox_waiting) > 1000
        for: 30s
        labels: {severity: page}
        annotations:
          summary: "Orders are queueing for partition {{ $labels.partition }}."
      - alert: OutboxBacklog
        expr: >-
          max by (reader) (mezzanotte_outbox_waiting) > 0
          and max by (reader) (changes(mezzanotte_outbox_position[1m])) == 0
        for: 1m
        labels: {severity: page}
        annotations:
          summary: "The portal's decisions are not reaching {{ $labels.reader }}."
      - alert: SnapshotOverdue
        expr: max by (partition) (mezzanotte_entries_since_snapshot) > 1000000
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: "A recovery of partition {{ $labels.partition }} would be slow."
      - alert: RequestsFailing
        expr: sum(rate(mezzanotte_requests_total{status=~"5.."}[5m])) / sum(rate(mezzanotte_requests_total[5m])) > 0.02
        for: 5m
        labels: {severity: page}
        annotations:
          summary: "Over 2% of requests fail."
      - alert: RequestsSlow
        expr: histogram_quantile(0.95, sum by (le) (rate(mezzanotte_request_seconds_bucket[5m]))) > 1
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: "One request in twenty takes over a second."
      - alert: JobLate
        expr: min by (name) (mezzanotte_job_lag_seconds) > 900
        for: 1m
        labels: {severity: ticket}
        annotations:
          summary: "The job {{ $labels.name }} has not finished for 15 minutes."
      - alert: MailWaiting
        expr: min(mezzanotte_mail_waiting) > 0
        for: 30m
        labels: {severity: ticket}
        annotations:
          summary: "Mail has been waiting for half an hour."
      - alert: BackupOverdue
        expr: min(mezzanotte_backup_age_seconds) > 26 * 3600
        for: 1m
        labels: {severity: ticket}
        annotations:
          summary: "No backup has been taken for over a day."
      - alert: MetricsUnread
        expr: mezzanotte_metrics_unread > 0
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.instance }} cannot read some of the venue's figures."
