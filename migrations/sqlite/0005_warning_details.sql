-- The code, jobs and machines of each of an instance's warnings, as a list in JSON.
ALTER TABLE instances ADD COLUMN warning_details TEXT NOT NULL DEFAULT '[]';
