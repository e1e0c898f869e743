-- Where each game's engine listens, in one spelling, so that a registration can find another game
-- on the same engine. An index on runtime_records would be written again with every turn.
-- It is not unique, since release 0.1.0 let games share an engine.
CREATE TABLE engine_addresses (
    game_id text COLLATE "C" PRIMARY KEY,
    -- Null until a replica has worked it out from the game's engine_endpoint.
    address text COLLATE "C"
);

-- Triggers keep the rows, so that they also cover the games that a replica of 0.1.0 registers.
CREATE FUNCTION reset_engine_address() RETURNS trigger LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
BEGIN
    IF TG_OP = 'DELETE' THEN
        DELETE FROM engine_addresses WHERE game_id = OLD.game_id;
    ELSE
        INSERT INTO engine_addresses VALUES (NEW.game_id) ON CONFLICT (game_id) DO UPDATE SET address = NULL;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER engine_added_or_removed AFTER INSERT OR DELETE ON runtime_records
    FOR EACH ROW EXECUTE FUNCTION reset_engine_address();
CREATE TRIGGER engine_moved AFTER UPDATE OF engine_endpoint ON runtime_records
    FOR EACH ROW WHEN (OLD.engine_endpoint <> NEW.engine_endpoint) EXECUTE FUNCTION reset_engine_address();

INSERT INTO engine_addresses SELECT game_id FROM runtime_records
WHERE status IN ('starting', 'running', 'generation_in_progress', 'generation_failed', 'engine_unreachable');
CREATE INDEX engine_addresses_address ON engine_addresses (address);
