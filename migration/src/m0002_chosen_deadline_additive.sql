-- The deadline that a person has chosen. It counts only while it equals next_generation_at, since
-- release 0.1.0 moves that column and leaves this one as it is.
ALTER TABLE runtime_records ADD COLUMN chosen_deadline timestamptz;
