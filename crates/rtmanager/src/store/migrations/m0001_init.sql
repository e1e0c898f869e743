CREATE TABLE runtime_records (
    game_id         text COLLATE "C" PRIMARY KEY,
    status          text NOT NULL CHECK (status IN ('running', 'stopped', 'removed')),
    container_id    text CHECK ((container_id IS NULL) = (status = 'removed')),
    image_ref       text NOT NULL,
    engine_endpoint text NOT NULL,
    state_path      text NOT NULL,
    -- inspect_unhealthy has been published, and its cause still holds.
    unhealthy       boolean NOT NULL,
    -- Stopped by a restart or patch that has not started the next engine yet.
    replacing       boolean NOT NULL,
    created_at      timestamptz NOT NULL,
    started_at      timestamptz NOT NULL,
    stopped_at      timestamptz,
    removed_at      timestamptz,
    last_op_at      timestamptz NOT NULL
);
CREATE INDEX runtime_records_status_last_op_at ON runtime_records (status, last_op_at);

CREATE TABLE operation_log (
    id            bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    game_id       text COLLATE "C" NOT NULL,
    op_kind       text NOT NULL,
    op_source     text NOT NULL,
    source_ref    text,
    image_ref     text,
    container_id  text,
    stop_reason   text,
    outcome       text NOT NULL CHECK (outcome IN ('success', 'failure')),
    error_code    text,
    error_message text,
    started_at    timestamptz NOT NULL,
    finished_at   timestamptz NOT NULL
);
CREATE INDEX operation_log_game_id ON operation_log (game_id, id);

-- Apart from the records, since a port is reserved before its game's first start.
CREATE TABLE engine_ports (
    port        integer PRIMARY KEY,
    game_id     text COLLATE "C" NOT NULL UNIQUE,
    reserved_at timestamptz NOT NULL DEFAULT now()
);

-- Stream entries that are committed and not yet published.
CREATE TABLE outbox (
    id    bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    entry jsonb NOT NULL
);
