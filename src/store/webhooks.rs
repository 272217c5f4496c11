//! The outbox of announcements that runs have ended, or that plans have new versions.

use std::time::Duration;

use serde_json::{Value, json};

use super::database::{Argument, Row, Transaction, arguments};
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

/// When to try a failed announcement again.
pub struct Retry {
    pub pause: Duration,
    /// The pause that the receiver asked for. It also holds for the other announcements to its URL.
    pub asked_for: Option<Duration>,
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
    /// The ids and URLs of the announcements that have been due longest, except those to the `busy_urls` and the
    /// `busy_origins`. An origin is how URLs begin, up to and with the character behind the host and port.
    pub async fn due_announcements(
        &self,
        most: usize,
        busy_urls: &[&str],
        busy_origins: &[&str],
    ) -> Result<Vec<(String, String)>> {
        let mut conditions = String::new();
        let mut values = vec![Argument::from(most as i64)];
        for &url in busy_urls {
            values.push(url.into());
            conditions += &format!(" AND url <> ${}", values.len());
        }
        for &origin in busy_origins {
            values.push(origin.into());
            conditions += &format!(" AND substr(url || '/', 1, length(${0})) <> ${0}", values.len());
        }
        let sql = format!("SELECT run_id, url FROM webhooks WHERE due_at <= $now{conditions} ORDER BY due_at LIMIT $1");
        self.database.read(&sql, &values).await?.iter().map(|row| Ok((row.get("run_id")?, row.get("url")?))).collect()
    }

    /// Takes those of the announcements that no other process has taken. Unless their delivery is recorded they fall
    /// due again after `lease`, so a crash loses none.
    pub async fn take_announcements(&self, ids: &[&str], lease: Duration) -> Result<Vec<Announcement>> {
        let mut values = vec![Argument::from(lease.as_millis() as i64)];
        values.extend(ids.iter().map(|&id| Argument::from(id)));
        let places: Vec<_> = (2..=values.len()).map(|number| format!("${number}")).collect();
        let sql = format!(
            "UPDATE webhooks SET tries = tries + 1, due_at = $now + $1 WHERE run_id IN (SELECT run_id FROM webhooks \
             WHERE due_at <= $now AND run_id IN ({}) $unless_locked) RETURNING run_id, url, body, tries, $now / 1000 \
             AS taken_at",
            places.join(", ")
        );
        let announcement = |row: &Row| {
            Ok(Announcement {
                run_id: row.get("run_id")?,
                url: row.get("url")?,
                body: row.get("body")?,
                tries: row.get::<i64>("tries")? as u32,
                taken_at: row.get("taken_at")?,
            })
        };
        self.database.write(&sql, &values).await?.iter().map(announcement).collect()
    }

    /// Removes an announcement, or schedules its next try.
    pub async fn record_delivery(&self, announcement: &Announcement, retry: Option<Retry>) -> Result<()> {
        let Announcement { run_id, url, .. } = announcement;
        let Some(Retry { pause, asked_for }) = retry else {
            return self.database.write("DELETE FROM webhooks WHERE run_id = $1", arguments![run_id]).await.map(drop);
        };
        let pause = pause.max(asked_for.unwrap_or_default()).as_millis() as i64;
        let sql = "UPDATE webhooks SET due_at = $now + $2 WHERE run_id = $1";
        self.database.write(sql, arguments![run_id, pause]).await?;
        if let Some(pause) = asked_for {
            let sql = "UPDATE webhooks SET due_at = $now + $2 WHERE run_id IN (SELECT run_id FROM webhooks WHERE url = \
                       $1 AND due_at < $now + $2 $unless_locked)";
            self.database.write(sql, arguments![url, pause.as_millis() as i64]).await?;
        }
        Ok(())
    }
}
