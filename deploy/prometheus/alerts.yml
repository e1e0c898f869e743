# Every replica reports these gauges, so the rules take their maximum. docs/operations.md is the runbook.
groups:
  - name: gamemaster
    rules:
      - alert: TurnsOverdue
        expr: max by (job) (gamemaster_scheduler_due_games) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Games whose turn is due and has not started: {{ $value }}"
          action: gamemaster queues list

      # A histogram appears with its first value, which increase() would miss. With one tick a day
      # that can be the whole tick, so a new series counts in full.
      - alert: TurnsStartLate
        expr: |
          histogram_quantile(0.99, sum by (job, le) (
            (gamemaster_turn_lateness_seconds_bucket unless gamemaster_turn_lateness_seconds_bucket offset 15m)
            or increase(gamemaster_turn_lateness_seconds_bucket[15m])
          )) > 30
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Over 1% of recent turns started more than 30 s after their tick
          action: gamemaster queues list

      # The status, not the counter of failures: it holds until an operator has acted.
      - alert: TurnGenerationFailed
        expr: max by (job) (gamemaster_runtime_records_by_status{status="generation_failed"}) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Games whose turn has failed for good: {{ $value }}"
          action: gamemaster jobs list --state failed

      - alert: EnginesUnreachable
        expr: max by (job) (gamemaster_runtime_records_by_status{status="engine_unreachable"}) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Games whose engine does not answer: {{ $value }}"
          action: gamemaster games list --status engine_unreachable

      - alert: EventsUnpublished
        expr: max by (job, outbox) (gamemaster_events_unpublished) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Unpublished {{ $labels.outbox }}: {{ $value }}"
          action: Check Redis, and for notifications the Lobby too

      - alert: PostgresUnreachable
        expr: max by (job) (gamemaster_postgres_up) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: PostgreSQL is down, or too slow for every replica
          action: Check PostgreSQL; the service's log has the error

      # Without a replica, none of the rules above can fire.
      - alert: GameMasterDown
        expr: absent(up{job="gamemaster"} == 1)
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No replica of the Game Master answers
          action: Read the service's log; a start fails while PostgreSQL or Redis is down

      - alert: RuntimeManagerDown
        expr: up{job="rtmanager"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The Runtime Manager does not answer, so no engine can be started, patched or stopped
          action: Read the service's log
