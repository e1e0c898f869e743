-- Which snapshots belong to the game as it is played now. It is null until the first is taken.
ALTER TABLE runtime_records ADD COLUMN save_history jsonb;

-- What an operation was given, and the values that it replaced.
ALTER TABLE operation_log ADD COLUMN details jsonb;

-- A substitute's feed begins after this position. It is null for a player who was registered.
ALTER TABLE player_mappings ADD COLUMN joined_after bigint;

-- What a player's feed cursor still says of a game that they no longer have a race in. The game
-- and the user are named only while the player can read on in it. After a purge the row holds
-- numbers alone, under a hash of the user's id.
CREATE TABLE past_players (
    user_key     text COLLATE "C" NOT NULL,
    last_span    bigint NOT NULL,
    spans        jsonb NOT NULL,
    joined_after bigint NOT NULL,
    head         bigint NOT NULL,
    head_digest  bigint NOT NULL,
    has_nonce    boolean NOT NULL,
    game_id      text COLLATE "C",
    user_id      text COLLATE "C",
    PRIMARY KEY (user_key, last_span)
);
CREATE INDEX past_players_game_id ON past_players (game_id) WHERE game_id IS NOT NULL;
