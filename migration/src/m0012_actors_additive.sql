-- The name of the token that asked, or `recovery`, or `rollout:ID`.
ALTER TABLE operation_log ADD COLUMN actor text;
ALTER TABLE jobs ADD COLUMN actor text;

-- When the job first fell due. Unlike run_at, a retry does not move it.
ALTER TABLE jobs ADD COLUMN due_at timestamptz;

-- The audit log without its routine turns, which so cost it no index entry. Building it keeps
-- writers out, so on a large log that is left to the operator, who can do it concurrently.
DO $$
BEGIN
    IF pg_relation_size('operation_log') < 128 * 1024 * 1024 THEN
        CREATE INDEX IF NOT EXISTS operation_log_notable ON operation_log (id)
            WHERE op_kind <> 'turn_generation' OR outcome <> 'success';
    END IF;
END $$;

-- What the pruner takes from `activity` stays here by the minute, for the charts of a day and a week.
CREATE TABLE past_activity (
    at        timestamptz PRIMARY KEY,
    succeeded bigint NOT NULL,
    failed    bigint NOT NULL,
    turns     bigint NOT NULL,
    late_sum  float8 NOT NULL,
    late_max  float8
);

-- A trigger does it, so that the pruner of an older release loses nothing either.
CREATE FUNCTION keep_activity() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    INSERT INTO past_activity AS kept
    SELECT date_trunc('minute', at), sum(succeeded), sum(failed), sum(turns), sum(late_sum), max(late_max)
    FROM old_activity GROUP BY 1 ORDER BY 1
    ON CONFLICT (at) DO UPDATE
    SET succeeded = kept.succeeded + excluded.succeeded, failed = kept.failed + excluded.failed,
        turns = kept.turns + excluded.turns, late_sum = kept.late_sum + excluded.late_sum,
        late_max = greatest(kept.late_max, excluded.late_max);
    RETURN NULL;
END $$;
CREATE TRIGGER keep_activity AFTER DELETE ON activity
    REFERENCING OLD TABLE AS old_activity EXECUTE FUNCTION keep_activity();
