-- The administrators' alarms that wait to be published. Without it, each search for them would read every
-- notification that waits for players, and a long backlog of those would hardly shrink.
-- The pruner keeps this table small enough to be read under a lock.
CREATE INDEX notifications_alarms ON notifications (published_at, run_at)
    WHERE published_at IS NULL AND NOT (
        body LIKE '%"game.turn.ready"%' OR body LIKE '%"game.finished"%' OR body LIKE '%"game.turn.rolled_back"%');
