//! Housekeeping, and the figures that describe the whole database.

use std::time::Duration;

use super::database::arguments;
use super::queue::orphaned;
use super::runs::{DELETION_BYTES, NOT_IN_FORCE};
use super::{Result, Store};

#[derive(Debug, PartialEq)]
pub struct QueueStats {
    /// The runs that wait for a worker, orphans included.
    pub waiting: i64,
    pub orphaned: i64,
    /// The runs that a live worker is solving.
    pub running: i64,
    pub longest_wait_seconds: f64,
    pub pending_webhooks: i64,
}

impl Store {
    pub async fn ping(&self) -> Result<()> {
        self.database.read("SELECT id FROM runs LIMIT 1", &[]).await.map(drop)
    }

    pub async fn queue_stats(&self) -> Result<QueueStats> {
        let orphaned = orphaned();
        let sql = format!(
            "SELECT count(*) FILTER (WHERE status = 'queued' OR {orphaned}) AS waiting, count(*) FILTER (WHERE \
             {orphaned}) AS orphaned, count(*) FILTER (WHERE status = 'running' AND NOT {orphaned}) AS running, $now - \
             min(CASE WHEN status = 'queued' THEN created_at WHEN {orphaned} THEN reported_at END) AS longest_wait, \
             (SELECT count(*) FROM webhooks) AS webhooks FROM runs WHERE status IN ('queued', 'running')"
        );
        let row = self.database.read(&sql, &[]).await?.remove(0);
        Ok(QueueStats {
            waiting: row.get("waiting")?,
            orphaned: row.get("orphaned")?,
            running: row.get("running")?,
            longest_wait_seconds: row.get::<Option<i64>>("longest_wait")?.unwrap_or(0) as f64 / 1e3,
            pending_webhooks: row.get("webhooks")?,
        })
    }

    /// Ends the runs whose workers died before they could obey a cancellation. Returns how many there were.
    pub async fn end_cancelled_orphans(&self) -> Result<usize> {
        let sql = format!("SELECT id FROM runs WHERE {} AND cancel_requested = 1", orphaned());
        let rows = self.database.read(&sql, &[]).await?;
        for row in &rows {
            self.cancel(row.get("id")?).await?;
        }
        Ok(rows.len())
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
