# Every replica reports the same gauges, so the panels take their maximum.
- title: Games
  query: max by (status) (gamemaster_runtime_records_by_status)
- title: Games that need an operator
  query: max(gamemaster_games_needing_attention)
- title: Turns that are due and have not started
  query: max(gamemaster_scheduler_due_games)
- title: Turns
  unit: ops
  query: sum by (outcome) (rate(gamemaster_turn_generation_outcomes_total[$__rate_interval]))
- title: From a tick to its turn, 99th percentile
  unit: s
  query: histogram_quantile(0.99, sum by (le) (rate(gamemaster_turn_lateness_seconds_bucket[$__rate_interval])))
- title: Engine calls, 99th percentile
  unit: s
  query: histogram_quantile(0.99, sum by (op, le) (rate(gamemaster_engine_call_latency_seconds_bucket[$__rate_interval])))
- title: Jobs that have not ended
  query: max by (queue, state) (gamemaster_queue_depth)
- title: Games whose engine is down
  query: max by (state) (gamemaster_recovery_games)
- title: Engines whose state is in doubt
  query: max(rtmanager_engines_unhealthy)
- title: The Runtime Manager's operations
  unit: ops
  query: sum by (op_kind, outcome) (rate(rtmanager_operations_total[$__rate_interval]))
- title: Snapshots
  unit: ops
  query: sum by (outcome) (rate(rtmanager_snapshots_total[$__rate_interval]))
- title: Events that are not published yet
  query: max by (outbox) (gamemaster_events_unpublished)
