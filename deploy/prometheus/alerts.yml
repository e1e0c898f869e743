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

      # A gauge, not a counter of failures, so that it holds until an operator has acted.
      - alert: GamesNeedAttention
        expr: max by (job) (gamemaster_games_needing_attention) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Games that stand still until someone acts: {{ $value }}"
          action: gamemaster games list --status generation_failed, and --status engine_unreachable

      # Their engines are run by someone else, or by a Runtime Manager that cannot be asked.
      - alert: EnginesUnreachable
        expr: max by (job) (gamemaster_recovery_games{state="unmanaged"}) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Games whose engine does not answer, and which recovery cannot restart: {{ $value }}"
          action: gamemaster games list --status engine_unreachable

      # In a large fleet some game is always recovering, so only a lack of progress counts.
      - alert: RecoveryStalled
        expr: |
          max by (job) (gamemaster_recovery_games{state="recovering"}) > 0
          unless sum by (job) (increase(gamemaster_recovery_restarts_total{outcome="success"}[5m])) > 0
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "Games that wait for a restart while none succeeds: {{ $value }}"
          action: Check the Runtime Manager, its engines' network, and that AUTO_RECOVERY is on

      - alert: EnginesUnhealthy
        expr: max by (job) (rtmanager_engines_unhealthy) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Engines that are unhealthy, or whose node is not ready: {{ $value }}"
          action: The game's logs name a lost node and the remedy; see docs/kubernetes.md

      # During an upgrade an older replica may meet a newer one's rows, but not for this long.
      - alert: RowsUnreadable
        expr: max by (job, table) (gamemaster_unreadable_rows or rtmanager_unreadable_rows) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Rows of {{ $labels.table }} that this release cannot read: {{ $value }}"
          action: The dashboard's overview and the service's log name them

      - alert: TokensFileBroken
        expr: max by (job) (gamemaster_tokens_file_broken or rtmanager_tokens_file_broken) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: A tokens file cannot be used, so withdrawn tokens still work and a restart would fail
          action: The service's log names the line

      - alert: RolloutHalted
        expr: max by (job) (gamemaster_rollouts{state="halted"}) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "Rollouts that have halted: {{ $value }}"
          action: Read gamemaster rollouts show, and resume, revert or cancel it

      # Turns go on without their snapshots, so nothing else shows this until one is needed.
      - alert: SnapshotsFailing
        expr: sum by (job, cause) (increase(rtmanager_snapshots_total{outcome="failure"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A snapshot before a {{ $labels.cause }} could not be stored"
          action: The Runtime Manager's log names the game and the cause, such as a full store

      # The series appears with its first value, so a new one counts in full.
      - alert: NotificationsDropped
        expr: |
          sum by (job) (
            (gamemaster_notification_publish_attempts_total{result="dropped"}
              unless gamemaster_notification_publish_attempts_total{result="dropped"} offset 15m)
            or increase(gamemaster_notification_publish_attempts_total{result="dropped"}[15m])
          ) > 0
        labels: {severity: warning}
        annotations:
          summary: Players were not notified, since the Lobby does not know their game
          action: The service's log names the games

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

      # One game that has used up its own share needs nobody, so those limits are left out.
      - alert: LimitReached
        expr: sum by (job, limit) (increase(gamemaster_limits_reached_total{limit!~"game_.*"}[5m]) or increase(rtmanager_limits_reached_total[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "A replica keeps reaching its limit on {{ $labels.limit }}"
          action: docs/limits.md says how to raise it

      # This also counts the snapshots that never reached the Runtime Manager.
      - alert: TurnsWithoutSnapshots
        expr: sum by (job) (increase(gamemaster_snapshot_outcomes_total{outcome="failure"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: A turn was played without its snapshot, and cannot be rolled back
          action: The service's log names the game and the cause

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
          summary: The Runtime Manager does not answer, so no engine can be started, recovered, patched or stopped
          action: Read the service's log
