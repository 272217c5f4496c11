//! One connection to Postgres, with deadlines on both of its ends.
//!
//! This end gives up on a server that has gone silent. The server gives up a little earlier, since a statement that
//! nobody waits for would otherwise keep its backend, while this process opens the next one.

use std::time::Duration;

use sqlx::postgres::{PgArguments, PgConnectOptions, PgRow};
use sqlx::query::Query;
use sqlx::{AssertSqlSafe, Connection as _, Executor, PgConnection, Postgres};

use crate::store::{Error, Result};

pub const TIME_TO_CONNECT: Duration = Duration::from_secs(5);
const TIME_TO_PING: Duration = Duration::from_secs(1);
pub const TIME_TO_ANSWER: Duration = Duration::from_secs(10);
const TIME_FOR_A_LOCK: Duration = Duration::from_secs(8);
/// A process that freezes within a transaction loses its locks after this long, so that others can go on.
const TIME_TO_GO_ON: Duration = Duration::from_secs(4);
/// How often a busy backend looks whether its client has hung up.
const HANG_UP_CHECK_INTERVAL: Duration = Duration::from_millis(500);
/// Deadlines allow for a link of 2 Mbit/s.
const FEWEST_BYTES_A_SECOND: f64 = 250_000.0;

fn time_to_send(bytes: usize) -> Duration {
    Duration::from_secs_f64(bytes as f64 / FEWEST_BYTES_A_SECOND)
}

/// The server's limit for a call with this deadline. It is in whole seconds, so that all small calls share one.
fn statement_seconds(deadline: Duration) -> u64 {
    deadline.as_secs() - 1
}

pub async fn within<T, E: Into<Error>>(
    time: Duration,
    call: impl Future<Output = std::result::Result<T, E>>,
) -> Result<T> {
    tokio::time::timeout(time, call).await.map_err(|_| Error::Silent(time))?.map_err(Into::into)
}

/// Overrides the server's defaults. It takes statements, since PgBouncer refuses such settings at the start-up.
pub async fn configure(connection: &mut PgConnection) -> sqlx::Result<()> {
    // The store's statements wait for each other's row locks. A stricter level would fail them instead.
    // The keepalives end the backend of a dead link within a minute, where the system's default is two hours.
    let settings = format!(
        "SET default_transaction_isolation = 'read committed'; SET statement_timeout = '{}s'; SET lock_timeout = {}; \
         SET idle_in_transaction_session_timeout = {}; SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = \
         10; SET tcp_keepalives_count = 3",
        statement_seconds(TIME_TO_ANSWER),
        TIME_FOR_A_LOCK.as_millis(),
        TIME_TO_GO_ON.as_millis()
    );
    connection.execute(AssertSqlSafe(settings)).await?;
    // Postgres has this setting from version 14, and refuses it on Windows. There the timeouts alone free a backend.
    let check = format!(
        "SELECT set_config(name, '{}', false) FROM (VALUES ('client_connection_check_interval')) AS settings (name) \
         WHERE current_setting(name, true) IS NOT NULL",
        HANG_UP_CHECK_INTERVAL.as_millis()
    );
    match connection.execute(AssertSqlSafe(check)).await {
        Ok(_) | Err(sqlx::Error::Database(_)) => Ok(()),
        Err(error) => Err(error),
    }
}

pub struct Connection {
    pub(super) inner: PgConnection,
    /// The session's `statement_timeout`.
    statement_seconds: u64,
}

impl Connection {
    pub async fn open(options: &PgConnectOptions) -> Result<Self> {
        let open = async {
            let mut inner = PgConnection::connect_with(options).await?;
            configure(&mut inner).await.map(|()| Self { inner, statement_seconds: statement_seconds(TIME_TO_ANSWER) })
        };
        within(TIME_TO_CONNECT, open).await
    }

    pub async fn is_alive(&mut self) -> bool {
        within(TIME_TO_PING, self.inner.ping()).await.is_ok()
    }

    /// Runs statements without arguments or rows.
    async fn execute(&mut self, sql: String) -> Result<()> {
        within(TIME_TO_ANSWER, self.inner.execute(AssertSqlSafe(sql))).await.map(drop)
    }

    /// Lets the server work on each of the next statements for almost this long.
    pub(super) async fn allow(&mut self, deadline: Duration) -> Result<()> {
        let seconds = statement_seconds(deadline);
        if seconds != self.statement_seconds {
            self.execute(format!("SET statement_timeout = '{seconds}s'")).await?;
            self.statement_seconds = seconds;
        }
        Ok(())
    }

    /// Runs a statement with a deadline that allows for moving so many bytes.
    pub async fn fetch(&mut self, bytes: usize, query: Query<'_, Postgres, PgArguments>) -> Result<Vec<PgRow>> {
        let deadline = TIME_TO_ANSWER + time_to_send(bytes);
        self.allow(deadline).await?;
        within(deadline, query.fetch_all(&mut self.inner)).await
    }

    /// Begins a transaction that will send so many bytes. Postgres counts the time that they travel as idle.
    pub async fn begin(&mut self, bytes: usize) -> Result<()> {
        let pause = TIME_TO_GO_ON + time_to_send(bytes);
        self.execute(format!("BEGIN; SET LOCAL idle_in_transaction_session_timeout = {}", pause.as_millis())).await
    }

    pub async fn commit(&mut self) -> Result<()> {
        self.execute("COMMIT".into()).await
    }

    pub async fn close(self) {
        _ = within(TIME_TO_PING, self.inner.close()).await;
    }
}
