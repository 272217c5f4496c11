//! Runs, instances and results in SQLite or Postgres, with the same SQL for both.

mod attempts;
mod database;
mod instances;
mod queue;
mod results;
mod run;
mod runs;
#[cfg(test)]
mod tests;
mod upkeep;
mod webhooks;

use tokio::sync::broadcast;

pub use self::attempts::{Claim, Ending, Lease};
pub use self::database::Database;
pub use self::instances::{Instance, InstanceInfo, InstanceOutline};
pub use self::queue::{Delivery, QUEUE};
pub use self::results::Fetched;
pub use self::run::{Outline, Progress, Run, RunError, Status};
pub use self::runs::{Creation, Deletion, Filter, Idempotency, NewRun};
pub use self::webhooks::Announcement;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error("migrating: {0}")]
    Migration(#[from] sqlx::migrate::MigrateError),
    #[error("the queue: {0}")]
    Queue(String),
    #[error("{0}")]
    Url(&'static str),
    /// Trying again will not help.
    #[error("stored data cannot be read: {0}")]
    Unreadable(String),
}

impl Error {
    /// Whether the database may just be starting, or being set up by another process.
    pub fn may_pass(&self) -> bool {
        const POSTGRES_STARTING: &str = "57P03";
        const SQLITE_BUSY: &str = "5";
        use sqlx::migrate::MigrateError::{Execute, ExecuteMigration};
        match self {
            Self::Database(sqlx::Error::Io(_)) | Self::Migration(Execute(_) | ExecuteMigration(..)) => true,
            Self::Database(sqlx::Error::Database(error)) => {
                matches!(error.code().as_deref(), Some(POSTGRES_STARTING | SQLITE_BUSY))
            }
            _ => false,
        }
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Unreadable(error.to_string())
    }
}

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone)]
pub struct Store {
    pub database: Database,
    /// The ids of runs that this process has changed. Other processes' changes are found by polling.
    changes: broadcast::Sender<String>,
    /// Wakes this process's worker.
    pub enqueued: broadcast::Sender<()>,
}

impl Store {
    /// Creates and migrates the database as needed.
    pub async fn open(url: &str) -> Result<Self> {
        Ok(Self {
            database: Database::open(url).await?,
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

fn now() -> i64 {
    jiff::Timestamp::now().as_millisecond()
}

fn new_id() -> String {
    uuid::Uuid::now_v7().to_string()
}

/// Whether `text` could be an id. Any other text names nothing, and need not reach the database.
pub fn is_id(text: &str) -> bool {
    text.len() == 36 && uuid::Uuid::try_parse(text).is_ok()
}
