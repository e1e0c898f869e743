-- A random number that each commit draws for its events. After a restore or lost commits a position
-- is used again, and the nonce tells the new event from the lost one. It is null for what release
-- 0.1.0 stored, and for what is stored while a replica of that release is live.
ALTER TABLE game_events ADD COLUMN nonce bigint;
ALTER TABLE notifications ADD COLUMN nonce bigint;

-- How often the Lobby has answered that it does not know the notification's game.
ALTER TABLE notifications ADD COLUMN lobby_refusals integer NOT NULL DEFAULT 0;

-- The nonces of the pruned events at which a feed's cursor can still stand: each game's last one,
-- and each that ended a player's feed.
CREATE TABLE pruned_events (
    game_id  text COLLATE "C" NOT NULL,
    position bigint NOT NULL,
    nonce    bigint NOT NULL,
    PRIMARY KEY (game_id, position)
);

CREATE FUNCTION keep_pruned_nonces() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    INSERT INTO pruned_events
    SELECT game_id, position, nonce
    FROM (SELECT game_id, position, nonce, max(position) OVER (PARTITION BY game_id) AS last FROM old_events) AS gone
    WHERE nonce IS NOT NULL AND (position = last OR EXISTS (
        SELECT FROM player_mappings WHERE game_id = gone.game_id AND banished_position = gone.position OFFSET 0))
    ON CONFLICT (game_id, position) DO UPDATE SET nonce = excluded.nonce;

    DELETE FROM pruned_events WHERE ctid = ANY(ARRAY(
        SELECT place FROM (SELECT game_id, max(position) AS last FROM old_events GROUP BY game_id) AS gone, LATERAL (
            SELECT ctid AS place FROM pruned_events AS kept
            WHERE game_id = gone.game_id AND position < last AND NOT EXISTS (
                SELECT FROM player_mappings WHERE game_id = kept.game_id AND banished_position = kept.position OFFSET 0)
            OFFSET 0) AS superseded));
    RETURN NULL;
END $$;
CREATE TRIGGER keep_pruned_nonces AFTER DELETE ON game_events
    REFERENCING OLD TABLE AS old_events EXECUTE FUNCTION keep_pruned_nonces();
