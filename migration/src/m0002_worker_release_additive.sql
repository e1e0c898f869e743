-- The release that a replica runs. Release 0.1.0 does not report one, and so leaves it null.
ALTER TABLE workers ADD COLUMN release text;
