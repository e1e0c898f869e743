# promtool test rules deploy/prometheus/alerts.test.yml
rule_files: [alerts.yml]

tests:
  - name: a backlog that lasts is one alert for all replicas, and a tick's short one is none
    interval: 1m
    input_series:
      - {series: 'gamemaster_scheduler_due_games{job="gm", instance="a"}', values: 0 9000 0 0 7x6 0}
      - {series: 'gamemaster_scheduler_due_games{job="gm", instance="b"}', values: 0 9000 0 0 7x6 0}
    alert_rule_test:
      - {alertname: TurnsOverdue, eval_time: 8m}
      - alertname: TurnsOverdue
        eval_time: 9m
        exp_alerts:
          - exp_labels: {job: gm, severity: critical}
            exp_annotations:
              summary: "Games whose turn is due and has not started: 7"
              action: gamemaster queues list
      - {alertname: TurnsOverdue, eval_time: 11m}

  - name: a late tick alerts for a while, and a punctual one does not
    interval: 1m
    input_series:
      - {series: 'gamemaster_turn_lateness_seconds_bucket{job="gm", le="30"}', values: 100x19 200x30}
      - {series: 'gamemaster_turn_lateness_seconds_bucket{job="gm", le="60"}', values: 100x19 210x30}
      - {series: 'gamemaster_turn_lateness_seconds_bucket{job="gm", le="+Inf"}', values: 100x19 210x30}
    alert_rule_test:
      - {alertname: TurnsStartLate, eval_time: 5m}
      - alertname: TurnsStartLate
        eval_time: 22m
        exp_alerts: &late
          - exp_labels: {job: gm, severity: warning}
            exp_annotations:
              summary: Over 1% of recent turns started more than 30 s after their tick
              action: gamemaster queues list
      - {alertname: TurnsStartLate, eval_time: 40m}

  - name: the first tick after a start counts too
    interval: 1m
    input_series:
      - {series: 'gamemaster_turn_lateness_seconds_bucket{job="gm", le="30"}', values: _x20 0x30}
      - {series: 'gamemaster_turn_lateness_seconds_bucket{job="gm", le="60"}', values: _x20 10x30}
      - {series: 'gamemaster_turn_lateness_seconds_bucket{job="gm", le="+Inf"}', values: _x20 10x30}
    alert_rule_test:
      - {alertname: TurnsStartLate, eval_time: 22m, exp_alerts: *late}
      - {alertname: TurnsStartLate, eval_time: 40m}

  - name: engines that keep dying and coming back, and the turns that they owe, alert nobody
    interval: 1m
    input_series:
      - {series: 'gamemaster_recovery_games{job="gm", instance="a", state="recovering"}', values: 3x30}
      - {series: 'gamemaster_recovery_games{job="gm", instance="a", state="unmanaged"}', values: 0 1 0x28}
      - {series: 'gamemaster_games_needing_attention{job="gm", instance="a"}', values: 0x30}
      - {series: 'gamemaster_recovery_restarts_total{job="gm", instance="a", outcome="success"}', values: 0+2x30}
    alert_rule_test:
      - {alertname: GamesNeedAttention, eval_time: 20m}
      - {alertname: EnginesUnreachable, eval_time: 20m}
      - {alertname: RecoveryStalled, eval_time: 20m}

  - name: games that need a person are one alert, until they are repaired
    interval: 1m
    input_series:
      - {series: 'gamemaster_recovery_games{job="gm", instance="a", state="recovering"}', values: 0x12}
      - {series: 'gamemaster_games_needing_attention{job="gm", instance="a"}', values: 0 0 2x8 0}
      - {series: 'gamemaster_recovery_restarts_total{job="gm", instance="a", outcome="success"}', values: 0x12}
    alert_rule_test:
      - {alertname: GamesNeedAttention, eval_time: 2m}
      - alertname: GamesNeedAttention
        eval_time: 3m
        exp_alerts:
          - exp_labels: {job: gm, severity: critical}
            exp_annotations:
              summary: "Games that stand still until someone acts: 2"
              action: gamemaster games list --status generation_failed, and --status engine_unreachable
      - {alertname: EnginesUnreachable, eval_time: 10m}
      - {alertname: RecoveryStalled, eval_time: 10m}
      - {alertname: GamesNeedAttention, eval_time: 11m}

  - name: an engine that recovery cannot restart alerts, beside others that it can
    interval: 1m
    input_series:
      - {series: 'gamemaster_recovery_games{job="gm", instance="a", state="recovering"}', values: 2x12}
      - {series: 'gamemaster_recovery_games{job="gm", instance="a", state="unmanaged"}', values: 0 0 1x8 0}
      - {series: 'gamemaster_games_needing_attention{job="gm", instance="a"}', values: 0x12}
      - {series: 'gamemaster_recovery_restarts_total{job="gm", instance="a", outcome="success"}', values: 0+1x12}
    alert_rule_test:
      - {alertname: EnginesUnreachable, eval_time: 6m}
      - alertname: EnginesUnreachable
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: gm, severity: critical}
            exp_annotations:
              summary: "Games whose engine does not answer, and which recovery cannot restart: 1"
              action: gamemaster games list --status engine_unreachable
      - {alertname: EnginesUnreachable, eval_time: 11m}

  - name: recovery alerts when it gets nowhere, until a restart succeeds
    interval: 1m
    input_series:
      - {series: 'gamemaster_recovery_games{job="gm", instance="a", state="recovering"}', values: 4x30}
      - {series: 'gamemaster_games_needing_attention{job="gm", instance="a"}', values: 0x30}
      - {series: 'gamemaster_recovery_restarts_total{job="gm", instance="a", outcome="success"}', values: 7x14 8x15}
    alert_rule_test:
      - {alertname: RecoveryStalled, eval_time: 9m}
      - alertname: RecoveryStalled
        eval_time: 10m
        exp_alerts:
          - exp_labels: {job: gm, severity: critical}
            exp_annotations:
              summary: "Games that wait for a restart while none succeeds: 4"
              action: Check the Runtime Manager, its engines' network, and that AUTO_RECOVERY is on
      - {alertname: RecoveryStalled, eval_time: 15m}

  - name: the first dropped notification alerts for a while, and one that is only tried again does not
    interval: 1m
    input_series:
      - {series: 'gamemaster_notification_publish_attempts_total{job="gm", result="error"}', values: 0+2x50}
      - {series: 'gamemaster_notification_publish_attempts_total{job="gm", result="dropped"}', values: _x20 1x30}
    alert_rule_test:
      - {alertname: NotificationsDropped, eval_time: 19m}
      - alertname: NotificationsDropped
        eval_time: 21m
        exp_alerts:
          - exp_labels: {job: gm, severity: warning}
            exp_annotations:
              summary: "Players were not notified, since the Lobby does not know their game"
              action: The service's log names the games
      - {alertname: NotificationsDropped, eval_time: 40m}

  - name: only the outbox that does not drain alerts
    interval: 1m
    input_series:
      - {series: 'gamemaster_events_unpublished{job="gm", outbox="game_events"}', values: 0 40 0 12 0 3 1}
      - {series: 'gamemaster_events_unpublished{job="gm", outbox="notifications"}', values: 0+10x6}
    alert_rule_test:
      - {alertname: EventsUnpublished, eval_time: 5m}
      - alertname: EventsUnpublished
        eval_time: 6m
        exp_alerts:
          - exp_labels: {job: gm, outbox: notifications, severity: warning}
            exp_annotations:
              summary: "Unpublished notifications: 60"
              action: Check Redis, and for notifications the Lobby too

  - name: PostgreSQL alerts while no replica can read it
    interval: 1m
    input_series:
      - {series: 'gamemaster_postgres_up{job="gm", instance="a"}', values: 0x10}
      - {series: 'gamemaster_postgres_up{job="gm", instance="b"}', values: 1x4 0x3 1 1}
    alert_rule_test:
      - {alertname: PostgresUnreachable, eval_time: 6m}
      - alertname: PostgresUnreachable
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: gm, severity: critical}
            exp_annotations:
              summary: PostgreSQL is down, or too slow for every replica
              action: Check PostgreSQL; the service's log has the error
      - {alertname: PostgresUnreachable, eval_time: 9m}

  - name: one replica of the Game Master is enough
    interval: 1m
    input_series:
      - {series: 'up{job="gamemaster", instance="a"}', values: 0x10}
      - {series: 'up{job="gamemaster", instance="b"}', values: 1x4 0x5}
      - {series: 'up{job="rtmanager", instance="c"}', values: 1 0x9}
    alert_rule_test:
      - {alertname: GameMasterDown, eval_time: 4m}
      - alertname: GameMasterDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: No replica of the Game Master answers
              action: Read the service's log; a start fails while PostgreSQL or Redis is down
      - {alertname: RuntimeManagerDown, eval_time: 4m}
      - alertname: RuntimeManagerDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: rtmanager, instance: c, severity: warning}
            exp_annotations:
              summary: The Runtime Manager does not answer, so no engine can be started, recovered, patched or stopped
              action: Read the service's log

  - name: a shared limit that is reached for long alerts, and one game's own does not
    interval: 1m
    input_series:
      - {series: 'gamemaster_limits_reached_total{job="gm", limit="feeds"}', values: 0+5x20}
      - {series: 'gamemaster_limits_reached_total{job="gm", limit="game_bytes"}', values: 0+5x20}
      - {series: 'gamemaster_limits_reached_total{job="gm", limit="bodies"}', values: 0 9x20}
    alert_rule_test:
      - {alertname: LimitReached, eval_time: 5m}
      - alertname: LimitReached
        eval_time: 15m
        exp_alerts:
          - exp_labels: {job: gm, limit: feeds, severity: warning}
            exp_annotations:
              summary: A replica keeps reaching its limit on feeds
              action: docs/limits.md says how to raise it

  - name: an unreadable row of either service alerts until it is mended, and a passing one does not
    interval: 1m
    input_series:
      - {series: 'gamemaster_unreadable_rows{job="gm", instance="old", table="jobs"}', values: 0 2x7 0x3}
      - {series: 'gamemaster_unreadable_rows{job="gm", instance="new", table="jobs"}', values: 0x12}
      - {series: 'gamemaster_unreadable_rows{job="gm", instance="old", table="game_events"}', values: 0 0 0 0 0 9 9 9 0x4}
      - {series: 'rtmanager_unreadable_rows{job="rtm", instance="a", table="outbox"}', values: 0 1x7 0x3}
    alert_rule_test:
      - {alertname: RowsUnreadable, eval_time: 5m}
      - alertname: RowsUnreadable
        eval_time: 7m
        exp_alerts:
          - exp_labels: {job: gm, table: jobs, severity: critical}
            exp_annotations:
              summary: "Rows of jobs that this release cannot read: 2"
              action: The dashboard's overview and the service's log name them
          - exp_labels: {job: rtm, table: outbox, severity: critical}
            exp_annotations:
              summary: "Rows of outbox that this release cannot read: 1"
              action: The dashboard's overview and the service's log name them
      - {alertname: RowsUnreadable, eval_time: 10m}

  - name: a broken tokens file alerts until it is mended
    interval: 1m
    input_series:
      - {series: 'gamemaster_tokens_file_broken{job="gm", instance="a"}', values: 0x6}
      - {series: 'rtmanager_tokens_file_broken{job="rtm", instance="a"}', values: 0 1 1 1 0x3}
    alert_rule_test:
      - {alertname: TokensFileBroken, eval_time: 1m}
      - alertname: TokensFileBroken
        eval_time: 3m
        exp_alerts:
          - exp_labels: {job: rtm, severity: warning}
            exp_annotations:
              summary: A tokens file cannot be used, so withdrawn tokens still work and a restart would fail
              action: The service's log names the line
      - {alertname: TokensFileBroken, eval_time: 5m}

  - name: a halted rollout alerts until an operator acts, and a paused one does not
    interval: 1m
    input_series:
      - {series: 'gamemaster_rollouts{job="gm", state="paused"}', values: 1x10}
      - {series: 'gamemaster_rollouts{job="gm", state="halted"}', values: 0 0 0 1 1 1 1 0x3}
    alert_rule_test:
      - {alertname: RolloutHalted, eval_time: 2m}
      - alertname: RolloutHalted
        eval_time: 5m
        exp_alerts:
          - exp_labels: {job: gm, severity: warning}
            exp_annotations:
              summary: "Rollouts that have halted: 1"
              action: Read gamemaster rollouts show, and resume, revert or cancel it
      - {alertname: RolloutHalted, eval_time: 8m}

  - name: a snapshot that fails alerts for an hour, and those that are stored do not
    interval: 1m
    input_series:
      - {series: 'rtmanager_snapshots_total{job="rtm", instance="a", cause="turn", outcome="success"}', values: 0+5x80}
      - {series: 'rtmanager_snapshots_total{job="rtm", instance="a", cause="turn", outcome="failure"}', values: 0x9 1x70}
      - {series: 'rtmanager_snapshots_total{job="rtm", instance="a", cause="patch", outcome="failure"}', values: 0x80}
    alert_rule_test:
      - {alertname: SnapshotsFailing, eval_time: 9m}
      - alertname: SnapshotsFailing
        eval_time: 60m
        exp_alerts:
          - exp_labels: {job: rtm, cause: turn, severity: warning}
            exp_annotations:
              summary: A snapshot before a turn could not be stored
              action: The Runtime Manager's log names the game and the cause, such as a full store
      - {alertname: SnapshotsFailing, eval_time: 75m}

  - name: a turn without its snapshot alerts, unless its engine is not ours to copy
    interval: 1m
    input_series:
      - {series: 'gamemaster_snapshot_outcomes_total{job="gm", outcome="skipped"}', values: 0+5x20}
      - {series: 'gamemaster_snapshot_outcomes_total{job="gm", outcome="failure"}', values: 0x9 1x10}
    alert_rule_test:
      - {alertname: TurnsWithoutSnapshots, eval_time: 9m}
      - alertname: TurnsWithoutSnapshots
        eval_time: 12m
        exp_alerts:
          - exp_labels: {job: gm, severity: warning}
            exp_annotations:
              summary: A turn was played without its snapshot, and cannot be rolled back
              action: The service's log names the game and the cause

  - name: an engine in doubt alerts once it has lasted, and once for all managers
    interval: 1m
    input_series:
      - {series: 'rtmanager_engines_unhealthy{job="rtm", instance="a"}', values: 0 1 1 0 2x10}
      - {series: 'rtmanager_engines_unhealthy{job="rtm", instance="b"}', values: 0 1 1 0 2x10}
    alert_rule_test:
      - {alertname: EnginesUnhealthy, eval_time: 7m}
      - alertname: EnginesUnhealthy
        eval_time: 10m
        exp_alerts:
          - exp_labels: {job: rtm, severity: warning}
            exp_annotations:
              summary: "Engines that are unhealthy, or whose node is not ready: 2"
              action: The game's logs name a lost node and the remedy; see docs/kubernetes.md
