-- The name of the installation that this database belongs to, once a service has been given one.
CREATE TABLE installation (
    is_only_row boolean PRIMARY KEY DEFAULT true CHECK (is_only_row),
    name        text NOT NULL,
    named_at    timestamptz NOT NULL DEFAULT now()
);
