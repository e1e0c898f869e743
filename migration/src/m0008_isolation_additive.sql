-- The schedule of which the administrators have been told that it gives no next turn.
ALTER TABLE runtime_records ADD COLUMN reported_schedule text;

-- The name under which an alarm was first published. A repeat must not differ from the first entry,
-- whether or not the Lobby answers in time.
ALTER TABLE notifications ADD COLUMN game_name text;
