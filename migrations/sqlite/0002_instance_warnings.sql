-- What the reader of the instance's file warned of, as a list in JSON.
ALTER TABLE instances ADD COLUMN warnings TEXT NOT NULL DEFAULT '[]';
