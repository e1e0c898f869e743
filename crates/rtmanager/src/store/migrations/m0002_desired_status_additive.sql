-- Whether a game's engine is meant to run, and how its last one died.

ALTER TABLE runtime_records
    ADD COLUMN desired_status       text NOT NULL DEFAULT 'running',
    ADD COLUMN stop_reason          text,
    ADD COLUMN stop_requested_at    timestamptz,
    ADD COLUMN removed_container_id text;

-- What was meant after the operation. Release 0.1.0 leaves it null, which is how its rows are known.
ALTER TABLE operation_log ADD COLUMN desired_status text;

CREATE TABLE engine_exits (
    game_id      text COLLATE "C" PRIMARY KEY,
    container_id text NOT NULL,
    image_ref    text NOT NULL,
    cause        text NOT NULL,
    exit_code    bigint,
    ended_at     timestamptz NOT NULL,
    output       text NOT NULL
);

-- Release 0.1.0 shows what is meant only in its log: by a start, or by a stop that has a reason.
-- The stop within a restart has none. A stream entry that was read again is logged but not carried
-- out, so only its first row counts.
CREATE FUNCTION is_start_or_stop_on_request(logged operation_log) RETURNS boolean
LANGUAGE sql STABLE SET search_path FROM CURRENT AS $$
    SELECT logged.outcome = 'success'
       AND (logged.op_kind = 'start' OR logged.stop_reason IS NOT NULL)
       AND NOT (logged.op_source = 'lobby_stream' AND EXISTS (
           SELECT 1 FROM operation_log AS earlier
           WHERE earlier.game_id = logged.game_id AND earlier.id < logged.id
             AND (earlier.op_kind, earlier.op_source, earlier.source_ref)
                 = (logged.op_kind, logged.op_source, logged.source_ref)))
$$;

-- An engine that does not run is meant to only if the log shows that it ended unasked. Where the
-- log has been emptied it counts as stopped, since reviving a stopped game is the worse mistake.
UPDATE runtime_records AS record
SET desired_status = 'stopped',
    stop_reason = latest.stop_reason,
    stop_requested_at = coalesce(latest.finished_at, record.stopped_at, record.last_op_at)
FROM runtime_records AS ended
LEFT JOIN LATERAL (
    SELECT id, stop_reason, finished_at FROM operation_log AS logged
    WHERE logged.game_id = ended.game_id
      AND (is_start_or_stop_on_request(logged) OR logged.op_kind = 'reconcile_adopt')
    ORDER BY id DESC LIMIT 1
) AS latest ON true
WHERE record.game_id = ended.game_id AND ended.status <> 'running'
  AND (latest.id IS NULL OR latest.stop_reason IS NOT NULL);

-- A manager of release 0.1.0 may run beside this one, or again after it. Its log rows then keep the
-- new columns true, in the transaction that writes them.
CREATE FUNCTION follow_older_manager() RETURNS trigger
LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF is_start_or_stop_on_request(NEW) THEN
        UPDATE runtime_records
        SET desired_status = CASE NEW.op_kind WHEN 'start' THEN 'running' ELSE 'stopped' END,
            stop_reason = NEW.stop_reason,
            stop_requested_at = CASE NEW.op_kind WHEN 'stop' THEN NEW.finished_at END
        WHERE game_id = NEW.game_id;
    END IF;
    RETURN NULL;
END
$$;

CREATE TRIGGER follow_older_manager AFTER INSERT ON operation_log FOR EACH ROW
    WHEN (NEW.desired_status IS NULL AND NEW.outcome = 'success')
    EXECUTE FUNCTION follow_older_manager();
