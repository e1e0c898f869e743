# Written by scripts/freeze-release. Never edit it.
gamemaster_access_refusals_total:
  labels:
  - error_code
  type: counter
gamemaster_banish_outcomes_total:
  labels:
  - error_code
  - outcome
  type: counter
gamemaster_bodies_bytes:
  labels: []
  type: gauge
gamemaster_command_execute_outcomes_total:
  labels:
  - error_code
  - outcome
  type: counter
gamemaster_deadline_changes_total:
  labels:
  - reason
  type: counter
gamemaster_engine_call_latency_seconds:
  labels:
  - op
  type: histogram
gamemaster_engine_versions_total:
  labels: []
  type: gauge
gamemaster_events_unpublished:
  labels:
  - outbox
  type: gauge
gamemaster_feed_subscribers:
  labels: []
  type: gauge
gamemaster_games_held:
  labels: []
  type: gauge
gamemaster_games_needing_attention:
  labels: []
  type: gauge
gamemaster_health_events_consumed_total:
  labels: []
  type: counter
gamemaster_job_attempts_total:
  labels:
  - kind
  - result
  type: counter
gamemaster_job_run_seconds:
  labels:
  - kind
  - queue
  type: histogram
gamemaster_job_wait_seconds:
  labels:
  - kind
  - queue
  type: histogram
gamemaster_limits_reached_total:
  labels:
  - limit
  type: counter
gamemaster_lobby_events_published_total:
  labels:
  - event_type
  type: counter
gamemaster_membership_cache_hits_total:
  labels:
  - result
  type: counter
gamemaster_notification_publish_attempts_total:
  labels:
  - notification_type
  - result
  type: counter
gamemaster_order_put_outcomes_total:
  labels:
  - error_code
  - outcome
  type: counter
gamemaster_outbox_helped_rows_total:
  labels:
  - outbox
  type: counter
gamemaster_patch_outcomes_total:
  labels:
  - error_code
  - outcome
  - trigger
  type: counter
gamemaster_postgres_up:
  labels: []
  type: gauge
gamemaster_queue_depth:
  labels:
  - queue
  - state
  type: gauge
gamemaster_recovery_duration_seconds:
  labels: []
  type: histogram
gamemaster_recovery_games:
  labels:
  - state
  type: gauge
gamemaster_recovery_restarts_total:
  labels:
  - error_code
  - outcome
  type: counter
gamemaster_register_runtime_outcomes_total:
  labels:
  - error_code
  - outcome
  type: counter
gamemaster_repair_outcomes_total:
  labels:
  - error_code
  - kind
  - outcome
  type: counter
gamemaster_report_get_outcomes_total:
  labels:
  - error_code
  - outcome
  type: counter
gamemaster_rollout_games:
  labels:
  - state
  type: gauge
gamemaster_rollouts:
  labels:
  - state
  type: gauge
gamemaster_runtime_records_by_status:
  labels:
  - status
  type: gauge
gamemaster_scheduler_due_games:
  labels: []
  type: gauge
gamemaster_snapshot_outcomes_total:
  labels:
  - outcome
  type: counter
gamemaster_tokens_file_broken:
  labels: []
  type: gauge
gamemaster_turn_drain_timeouts_total:
  labels: []
  type: counter
gamemaster_turn_generation_outcomes_total:
  labels:
  - error_code
  - outcome
  - trigger
  type: counter
gamemaster_turn_lateness_seconds:
  labels: []
  type: histogram
gamemaster_unreadable_rows:
  labels:
  - table
  type: gauge
rtmanager_access_refusals_total:
  labels:
  - error_code
  type: counter
rtmanager_bodies_bytes:
  labels: []
  type: gauge
rtmanager_engines_unhealthy:
  labels: []
  type: gauge
rtmanager_events_published_total:
  labels:
  - type
  type: counter
rtmanager_limits_reached_total:
  labels:
  - limit
  type: counter
rtmanager_operation_duration_seconds:
  labels:
  - op_kind
  type: histogram
rtmanager_operations_total:
  labels:
  - error_code
  - op_kind
  - op_source
  - outcome
  type: counter
rtmanager_runtime_records:
  labels:
  - status
  type: gauge
rtmanager_snapshot_duration_seconds:
  labels:
  - cause
  type: histogram
rtmanager_snapshots_total:
  labels:
  - cause
  - outcome
  type: counter
rtmanager_tokens_file_broken:
  labels: []
  type: gauge
rtmanager_unreadable_rows:
  labels:
  - table
  type: gauge
