//! Housekeeping, and the figures that describe the whole database.

use std::time::Duration;

use super::database::arguments;
use super::runs::{DELETION_BYTES, NOT_IN_FORCE};
use super::{Result, Store};

#[derive(Debug, PartialEq)]
pub struct QueueStats {
    pub queued: i64,
    pub running: i64,
    pub longest_wait_seconds: f64,
    pub pending_webhooks: i64,
}

impl Store {
    pub async fn ping(&self) -> Result<()> {
        self.database.read("SELECT id FROM runs LIMIT 1", &[]).await.map(drop)
    }

    pub async fn queue_stats(&self) -> Result<QueueStats> {
        const SELECT: &str = "SELECT (SELECT count(*) FROM runs WHERE status = 'queued') AS queued, (SELECT count(*) \
                              FROM runs WHERE status = 'running') AS running, (SELECT count(*) FROM webhooks) AS \
                              webhooks, (SELECT $now - created_at FROM runs WHERE status = 'queued' ORDER BY id LIMIT \
                              1) AS longest_wait";
        let row = self.database.read(SELECT, &[]).await?.remove(0);
        let longest_wait_seconds = row.get::<Option<i64>>("longest_wait")?.unwrap_or(0) as f64 / 1e3;
        Ok(QueueStats {
            queued: row.get("queued")?,
            running: row.get("running")?,
            longest_wait_seconds,
            pending_webhooks: row.get("webhooks")?,
        })
    }

    /// Deletes in small batches, so that other writers get their turns. Versions in force stay. Returns how many runs
    /// were deleted.
    pub async fn delete_runs_ended_before(&self, age: Duration) -> Result<usize> {
        let sql = format!(
            "DELETE FROM runs WHERE id IN (SELECT id FROM runs WHERE finished_at <= $now - $1 AND {NOT_IN_FORCE} LIMIT \
             100) RETURNING id"
        );
        let age = age.as_millis() as i64;
        let mut total = 0;
        while let count @ 1.. = self.database.write_large(DELETION_BYTES, &sql, arguments![age]).await?.len() {
            total += count;
        }
        self.delete_unused_exports().await?;
        Ok(total)
    }
}
