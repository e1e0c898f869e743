-- The name of the token that asked.
ALTER TABLE operation_log ADD COLUMN actor text;
