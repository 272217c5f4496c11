//! Housekeeping, and the figures that describe the whole database.

use std::time::Duration;

use super::database::arguments;
use super::{Database, Delivery, Result, Store, now};

#[derive(Debug, PartialEq)]
pub struct Load {
    pub queued: i64,
    pub running: i64,
    pub longest_wait_seconds: f64,
    pub pending_webhooks: i64,
}

impl Store {
    pub async fn ping(&self) -> Result<()> {
        self.database.read("SELECT id FROM runs LIMIT 1", &[]).await.map(drop)
    }

    pub async fn load(&self) -> Result<Load> {
        const SELECT: &str = "SELECT (SELECT count(*) FROM runs WHERE status = 'queued') AS queued, (SELECT count(*) \
                              FROM runs WHERE status = 'running') AS running, (SELECT count(*) FROM webhooks) AS \
                              webhooks, (SELECT created_at FROM runs WHERE status = 'queued' ORDER BY id LIMIT 1) AS \
                              oldest";
        let row = self.database.read(SELECT, &[]).await?.remove(0);
        let longest_wait_seconds =
            row.get::<Option<i64>>("oldest")?.map_or(0.0, |oldest| (now() - oldest) as f64 / 1e3);
        Ok(Load {
            queued: row.get("queued")?,
            running: row.get("running")?,
            longest_wait_seconds,
            pending_webhooks: row.get("webhooks")?,
        })
    }

    /// In small batches, so that other writers get their turns. Returns how many were deleted.
    pub async fn delete_runs_ended_before(&self, age: Duration) -> Result<usize> {
        let sql = "DELETE FROM runs WHERE id IN (SELECT id FROM runs WHERE finished_at <= $1 LIMIT 100) RETURNING id";
        let (limit, mut total) = (now() - age.as_millis() as i64, 0);
        while let count @ 1.. = self.database.write(sql, arguments![limit]).await?.len() {
            total += count;
        }
        Ok(total)
    }

    /// Queues running runs that have been silent for `silence` once more. The queue notices a dead worker far sooner;
    /// this catches a run whose entry a stale worker has marked as done.
    pub async fn requeue_silent_runs(&self, silence: Duration) -> Result<usize> {
        let sql = "UPDATE runs SET ticket = ticket + 1, reported_at = $2 WHERE status = 'running' AND reported_at <= \
                   $1 RETURNING id, ticket, priority";
        let mut transaction = self.database.begin().await?;
        let rows = transaction.run(sql, arguments![now() - silence.as_millis() as i64, now()]).await?;
        for row in &rows {
            transaction
                .enqueue(&Delivery { run_id: row.get("id")?, ticket: row.get("ticket")? }, row.get("priority")?)
                .await?;
        }
        transaction.commit().await?;
        Ok(rows.len())
    }

    /// Drops the queue's finished entries, and its record of workers that are long gone.
    pub async fn sweep_queue(&self) -> Result<()> {
        let (jobs, workers, a_day_ago) = match self.database {
            Database::Sqlite { .. } => ("Jobs", "Workers", "unixepoch() - 86400"),
            Database::Postgres(_) => ("apalis.jobs", "apalis.workers", "now() - interval '1 day'"),
        };
        self.database.write(&format!("DELETE FROM {jobs} WHERE status = 'Done'"), &[]).await?;
        let is_idle = format!("id NOT IN (SELECT lock_by FROM {jobs} WHERE lock_by IS NOT NULL)");
        self.database
            .write(&format!("DELETE FROM {workers} WHERE last_seen < {a_day_ago} AND {is_idle}"), &[])
            .await
            .map(drop)
    }
}
