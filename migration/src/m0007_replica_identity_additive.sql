-- Under a publication, PostgreSQL refuses to update or delete in a table whose rows a subscriber
-- could not find. These two have no key by design, so the whole row stands for one. Both are small.
ALTER TABLE job_tallies REPLICA IDENTITY FULL;
ALTER TABLE activity REPLICA IDENTITY FULL;
