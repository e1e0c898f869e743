-- The Idempotency-Key of a patch, by which a repeat finds the first request's result.
ALTER TABLE operation_log ADD COLUMN request_key text;
