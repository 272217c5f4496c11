//! Keeps runs, instances and results in SQLite or Postgres, with the same SQL for both.
//!
//! - `database` runs statements on either, with `postgres` for its connections, `migrations` and `error`.
//! - `runs`, `instances` and `results` serve clients. `new_run` is what they give, and `run` what they see.
//! - `queue`, `attempts` and `webhooks` serve workers.
//! - `plans` keeps the plans in force, for both.
//! - `upkeep` and `backup` serve operators.

mod attempts;
pub mod backup;
mod database;
mod error;
mod instances;
mod migrations;
mod new_run;
pub mod plans;
mod postgres;
mod queue;
mod results;
mod run;
mod runs;
#[cfg(test)]
mod tests;
mod upkeep;
mod webhooks;

use std::sync::{Mutex, PoisonError};

use tokio::sync::broadcast;
use uuid::{ContextV7, Timestamp, Uuid};

pub use self::attempts::Ending;
pub use self::database::Database;
use self::database::{Row, Transaction};
pub use self::error::{CAUSES, Error, Result};
pub use self::instances::{InstanceInfo, InstanceOutline, InstanceRecord};
pub use self::new_run::{NewRun, Parent};
pub use self::queue::{Claim, LONGEST_SILENCE, Lease, Start, Waiting};
pub use self::results::Fetched;
pub use self::run::{Outline, Progress, Run, RunError, Status};
pub use self::runs::{Creation, Deletion, Filter, Idempotency};
pub use self::webhooks::{Announcement, Retry};

pub const DEFAULT_CONNECTIONS: usize = 10;

#[derive(Clone)]
pub struct Store {
    pub database: Database,
    /// The ids of runs that this process has changed. Other processes' changes are found by polling.
    changes: broadcast::Sender<String>,
    /// Wakes this process's worker.
    pub enqueued: broadcast::Sender<()>,
}

impl Store {
    /// Creates and migrates the database as needed. The limit on connections is for Postgres, and is at least 2.
    pub async fn open(url: &str, most_connections: usize) -> Result<Self> {
        Ok(Self {
            database: Database::open(url, most_connections).await?,
            changes: broadcast::channel(1024).0,
            enqueued: broadcast::channel(1).0,
        })
    }

    /// Watches one run. Begin before reading it, so that no change falls in between.
    pub fn watch(&self, id: &str) -> Watch {
        Watch { id: id.into(), changes: self.changes.subscribe() }
    }

    fn changed(&self, id: &str) {
        // Nobody may be listening.
        _ = self.changes.send(id.into());
    }

    async fn new_id(&self) -> Result<(String, i64)> {
        id_at(&self.database.read(NOW, &[]).await?[0])
    }
}

impl Transaction {
    async fn new_id(&mut self) -> Result<(String, i64)> {
        id_at(&self.run(NOW, &[]).await?[0])
    }
}

const NOW: &str = "SELECT $now AS now";
const AFTER_EVERY_ID: &str = "g";

/// A new id, and the database's time that is in it, so that the order of ids is that of creation on every host. The
/// row is the answer to [`NOW`].
fn id_at(row: &Row) -> Result<(String, i64)> {
    static ORDER: Mutex<ContextV7> = Mutex::new(ContextV7::new());
    let now: i64 = row.get("now")?;
    let order = ORDER.lock().unwrap_or_else(PoisonError::into_inner);
    let time = Timestamp::from_unix(&*order, now as u64 / 1000, (now % 1000) as u32 * 1_000_000);
    Ok((Uuid::new_v7(time).to_string(), now))
}

pub struct Watch {
    id: String,
    changes: broadcast::Receiver<String>,
}

impl Watch {
    /// Returns when this process changes the run, and otherwise in time to notice that another has.
    pub async fn next(&mut self) {
        let here = async { while self.changes.recv().await.is_ok_and(|id| id != self.id) {} };
        _ = tokio::time::timeout(std::time::Duration::from_millis(200), here).await;
    }
}

/// Whether `text` could be an id. Any other text names nothing, and need not reach the database.
pub fn is_id(text: &str) -> bool {
    text.len() == 36 && Uuid::try_parse(text).is_ok()
}
