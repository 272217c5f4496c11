//! How a call to the database fails.

use std::time::Duration;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Database(#[from] sqlx::Error),
    #[error("migrating: {0}")]
    Migration(#[from] sqlx::migrate::MigrateError),
    #[error(
        "backend {backend} holds the lock for migrations; if its process is gone, end it with SELECT \
         pg_terminate_backend({backend})"
    )]
    MigrationLocked { backend: i32 },
    #[error("no answer within {} seconds", .0.as_secs())]
    Silent(Duration),
    #[error("{0}")]
    Url(&'static str),
    /// Trying again will not help.
    #[error("stored data cannot be read: {0}")]
    Unreadable(String),
}

pub type Result<T> = std::result::Result<T, Error>;

/// The labels of `shopwright_database_failures_total`.
pub const CAUSES: [&str; 4] = ["disk", "unreachable", "locked", "other"];

const POSTGRES_LOCK_TIMEOUT: &str = "55P03";
const POSTGRES_STATEMENT_TIMEOUT: &str = "57014";

impl Error {
    /// Whether the database may just be starting, or being set up by another process.
    pub fn may_pass(&self) -> bool {
        const POSTGRES_STARTING: &str = "57P03";
        const POSTGRES_TOO_MANY_CONNECTIONS: &str = "53300";
        const POSTGRES_IDLE_TIMEOUT: &str = "25P03";
        const SQLITE_BUSY: &str = "5";
        use sqlx::migrate::MigrateError::{Execute, ExecuteMigration};
        match self {
            Self::Database(sqlx::Error::Io(_)) | Self::Silent(_) => true,
            Self::Migration(Execute(_) | ExecuteMigration(..)) => true,
            Self::Database(sqlx::Error::Database(error)) => {
                matches!(
                    error.code().as_deref(),
                    Some(POSTGRES_STARTING | POSTGRES_TOO_MANY_CONNECTIONS | POSTGRES_IDLE_TIMEOUT | SQLITE_BUSY)
                )
            }
            _ => false,
        }
    }

    pub(super) fn count(&self) {
        /// Disk full and I/O error.
        const POSTGRES_DISK: [&str; 2] = ["53100", "58030"];
        /// Disk full, and failures to write, to sync and to grow the log's index.
        const SQLITE_DISK: [&str; 4] = ["13", "778", "1034", "4874"];
        let [disk, unreachable, locked, other] = CAUSES;
        let cause = match self {
            Self::Database(sqlx::Error::Database(error)) => match error.code().as_deref().unwrap_or_default() {
                code if POSTGRES_DISK.contains(&code) || SQLITE_DISK.contains(&code) => disk,
                POSTGRES_LOCK_TIMEOUT => locked,
                POSTGRES_STATEMENT_TIMEOUT => unreachable,
                _ => other,
            },
            Self::Database(sqlx::Error::Io(_)) | Self::Silent(_) => unreachable,
            _ => other,
        };
        metrics::counter!("shopwright_database_failures_total", "cause" => cause).increment(1);
    }
}

impl From<serde_json::Error> for Error {
    fn from(error: serde_json::Error) -> Self {
        Self::Unreadable(error.to_string())
    }
}
