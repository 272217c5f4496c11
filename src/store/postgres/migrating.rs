//! Brings a Postgres database up to date, while any number of processes start at once.
//!
//! A start on a current database takes no lock. Otherwise the lock belongs to a transaction, which the server ends
//! within seconds when its process or link dies.

use std::time::{Duration, Instant};

use sqlx::migrate::{Migrate, Migrator};
use sqlx::{Connection as _, PgConnection};

use super::connection::{Connection, TIME_TO_ANSWER, within};
use crate::store::{Error, Result};

/// Released versions take the same lock, so they and this one keep out of each other's way.
const LOCK: i64 = 0x5348_4F50;
const TIME_TO_MIGRATE: Duration = Duration::from_secs(600);
const POLL_INTERVAL: Duration = Duration::from_millis(100);
const LOG_INTERVAL: Duration = Duration::from_secs(5);

pub async fn migrate(connection: &mut Connection, mut migrator: Migrator) -> Result<()> {
    migrator.set_locking(false);
    connection.allow(TIME_TO_MIGRATE).await?;
    let connection = &mut connection.inner;
    let began = Instant::now();
    let mut next_log = began + LOG_INTERVAL;
    while !within(TIME_TO_ANSWER, is_current(connection, &migrator)).await? {
        let mut transaction = within(TIME_TO_ANSWER, connection.begin()).await?;
        let lock = sqlx::query_scalar("SELECT pg_try_advisory_xact_lock($1)").bind(LOCK);
        if within(TIME_TO_ANSWER, lock.fetch_one(&mut *transaction)).await? {
            tracing::info!("migrating the database");
            within(TIME_TO_MIGRATE, migrator.run_direct(None, &mut *transaction, false)).await?;
            return within(TIME_TO_ANSWER, transaction.commit()).await;
        }
        within(TIME_TO_ANSWER, transaction.rollback()).await?;
        if Instant::now() >= next_log
            && let Some(backend) = within(TIME_TO_ANSWER, lock_holder(connection)).await?
        {
            let error = Error::MigrationLocked { backend };
            if began.elapsed() > TIME_TO_MIGRATE {
                return Err(error);
            }
            tracing::warn!(%error, "waiting to migrate the database");
            next_log = Instant::now() + LOG_INTERVAL;
        }
        tokio::time::sleep(POLL_INTERVAL).await;
    }
    Ok(())
}

/// Whether the database has exactly this program's migrations. The migrator names any other difference.
async fn is_current(connection: &mut PgConnection, migrator: &Migrator) -> Result<bool> {
    let table = migrator.table_name.as_ref();
    let has_table = sqlx::query_scalar("SELECT to_regclass($1) IS NOT NULL").bind(table);
    if !has_table.fetch_one(&mut *connection).await? {
        return Ok(false);
    }
    let applied = connection.list_applied_migrations(table).await?;
    let wanted = migrator.iter().map(|migration| (migration.version, &migration.checksum));
    Ok(applied.iter().map(|migration| (migration.version, &migration.checksum)).eq(wanted))
}

/// The process id of the backend that holds the lock.
async fn lock_holder(connection: &mut PgConnection) -> sqlx::Result<Option<i32>> {
    let sql = "SELECT pid FROM pg_locks WHERE locktype = 'advisory' AND granted AND classid = 0 AND objid::bigint = $1 \
               AND database = (SELECT oid FROM pg_database WHERE datname = current_database())";
    sqlx::query_scalar(sql).bind(LOCK).fetch_optional(connection).await
}
