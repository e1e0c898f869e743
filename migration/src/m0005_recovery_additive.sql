-- The container that the Runtime Manager named once a turn call's end was unknown.
ALTER TABLE runtime_records ADD COLUMN call_container jsonb;

-- What recovery remembers of a game, when it looks at the game next, and when it restarts it.
-- All three are null for a game that is well.
ALTER TABLE runtime_records
    ADD COLUMN recovery jsonb,
    ADD COLUMN examine_at timestamptz,
    ADD COLUMN restart_at timestamptz;
CREATE INDEX runtime_records_in_recovery ON runtime_records (game_id) WHERE recovery IS NOT NULL;
CREATE INDEX runtime_records_examine_at ON runtime_records (examine_at) WHERE examine_at IS NOT NULL;
CREATE INDEX runtime_records_restart_at ON runtime_records (restart_at) WHERE restart_at IS NOT NULL;
