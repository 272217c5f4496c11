//! The outbox of announcements that runs have ended, or that plans have new versions.

use std::time::Duration;

use serde_json::{Value, json};

use super::database::{Transaction, arguments};
use super::{Result, Run, Store};

#[derive(Debug)]
pub struct Announcement {
    pub run_id: String,
    pub url: String,
    pub body: String,
    /// The number of tries, including this one.
    pub tries: u32,
    /// In seconds since 1970.
    pub taken_at: i64,
}

impl Transaction {
    pub(super) async fn announce(&mut self, run: &Run, url: &str) -> Result<()> {
        let body = json!({"type": format!("run.{}", run.status.name()), "timestamp": run.finished_at, "data": run});
        self.queue_webhook(&run.id, url, &body).await
    }

    /// The column `run_id` holds the message's `id`, which for a run's end is that of the run.
    pub(super) async fn queue_webhook(&mut self, id: &str, url: &str, body: &Value) -> Result<()> {
        let sql = "INSERT INTO webhooks (run_id, url, body, due_at) VALUES ($1, $2, $3, $now)";
        self.run(sql, arguments![id, url, &body.to_string()]).await.map(drop)
    }
}

impl Store {
    /// Takes up to `most` announcements that are due. Unless their delivery is recorded they fall due again after
    /// `lease`, so a crash loses none.
    pub async fn take_announcements(&self, most: usize, lease: Duration) -> Result<Vec<Announcement>> {
        // Of two processes that pick the same row, the second finds the outer condition no longer true.
        const TAKE: &str = "UPDATE webhooks SET tries = tries + 1, due_at = $now + $1 WHERE due_at <= $now AND run_id \
                            IN (SELECT run_id FROM webhooks WHERE due_at <= $now ORDER BY due_at LIMIT $2) RETURNING \
                            run_id, url, body, tries, $now / 1000 AS taken_at";
        let rows = self.database.write(TAKE, arguments![lease.as_millis() as i64, most as i64]).await?;
        let announcement = |row: &super::database::Row| {
            Ok(Announcement {
                run_id: row.get("run_id")?,
                url: row.get("url")?,
                body: row.get("body")?,
                tries: row.get::<i64>("tries")? as u32,
                taken_at: row.get("taken_at")?,
            })
        };
        rows.iter().map(announcement).collect()
    }

    /// Removes an announcement, or schedules its next try.
    pub async fn record_delivery(&self, run_id: &str, retry_in: Option<Duration>) -> Result<()> {
        match retry_in.map(|pause| pause.as_millis() as i64) {
            Some(pause) => {
                self.database
                    .write("UPDATE webhooks SET due_at = $now + $2 WHERE run_id = $1", arguments![run_id, pause])
                    .await
            }
            None => self.database.write("DELETE FROM webhooks WHERE run_id = $1", arguments![run_id]).await,
        }
        .map(drop)
    }
}
