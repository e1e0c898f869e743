-- An operator's hold, what else has a say in the game's deadline, and when those are looked at next.
-- All three are null for a game that only follows its schedule.
ALTER TABLE runtime_records
    ADD COLUMN hold jsonb,
    ADD COLUMN timing jsonb,
    ADD COLUMN review_at timestamptz,
    ADD COLUMN early_turns boolean NOT NULL DEFAULT false,
    -- A deadline that was set after a lock-out gets no grace for it.
    ADD COLUMN deadline_set_at timestamptz;
CREATE INDEX runtime_records_held ON runtime_records (game_id) WHERE hold IS NOT NULL;
CREATE INDEX runtime_records_review_at ON runtime_records (review_at) WHERE review_at IS NOT NULL;

-- The game's deadline when the event was committed.
ALTER TABLE game_events ADD COLUMN next_generation_at timestamptz;

-- When a replica last served, and the latest time for which none did.
CREATE TABLE uptime (
    is_only_row boolean PRIMARY KEY CHECK (is_only_row),
    served_at timestamptz NOT NULL,
    down_from timestamptz,
    down_until timestamptz,
    -- The games up to this id have had their grace for that time. It is null once all have.
    graced_through text
);
