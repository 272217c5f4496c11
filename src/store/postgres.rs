//! Connections to Postgres, on which nothing waits without a deadline.
//!
//! sqlx's pool talks to a connection when it takes it back. One that has gone silent would keep its place for good.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::migrate::Migrator;
use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{Error, Result};

const MOST_CONNECTIONS: usize = 9;
const TIME_TO_CONNECT: Duration = Duration::from_secs(5);
const TIME_TO_PING: Duration = Duration::from_secs(1);
const TIME_TO_ANSWER: Duration = Duration::from_secs(10);
const TIME_TO_MIGRATE: Duration = Duration::from_secs(600);
/// A process that freezes within a transaction loses its locks after this long, so that others can go on.
const TIME_TO_GO_ON: Duration = Duration::from_secs(4);
const LONGEST_IDLE: Duration = Duration::from_secs(600);
/// Deadlines allow for a link of 2 Mbit/s.
const FEWEST_BYTES_A_SECOND: f64 = 250_000.0;

fn time_to_send(bytes: usize) -> Duration {
    Duration::from_secs_f64(bytes as f64 / FEWEST_BYTES_A_SECOND)
}

async fn within<T, E: Into<Error>>(time: Duration, call: impl Future<Output = std::result::Result<T, E>>) -> Result<T> {
    tokio::time::timeout(time, call).await.map_err(|_| Error::Silent(time))?.map_err(Into::into)
}

/// Gives up on a call that moves so many bytes, once it has taken too long for them.
pub async fn in_time<T>(bytes: usize, call: impl Future<Output = sqlx::Result<T>>) -> Result<T> {
    within(TIME_TO_ANSWER + time_to_send(bytes), call).await
}

pub struct Pool {
    options: PgConnectOptions,
    /// The idle connections, each with the time since when. The last is used first, so that spare ones can expire.
    idle: Mutex<Vec<(PgConnection, Instant)>>,
    places: Arc<Semaphore>,
}

/// A connection in use. Unless it is released it is closed, which also rolls its transaction back.
pub struct Session {
    pub connection: PgConnection,
    pool: Arc<Pool>,
    _place: OwnedSemaphorePermit,
}

impl Session {
    pub fn release(self) {
        self.pool.idle().push((self.connection, Instant::now()));
    }
}

impl Pool {
    pub async fn open(options: PgConnectOptions, migrator: Migrator) -> Result<Arc<Self>> {
        /// Any number of processes may start at once; this lock lets one migrate at a time.
        const MIGRATION_LOCK: i64 = 0x5348_4F50;
        // PgBouncer refuses the parameter, and no column holds a float.
        let options = options.extra_float_digits(None);
        let mut connection = within(TIME_TO_CONNECT, PgConnection::connect_with(&options)).await?;
        let migrate = async {
            sqlx::query("SELECT pg_advisory_lock($1)").bind(MIGRATION_LOCK).execute(&mut connection).await?;
            migrator.run_direct(None, &mut connection, false).await?;
            Ok::<_, Error>(connection.close().await?)
        };
        within(TIME_TO_MIGRATE, migrate).await?;
        Ok(Arc::new(Self { options, idle: Mutex::default(), places: Semaphore::new(MOST_CONNECTIONS).into() }))
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(PgConnection, Instant)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn session(self: &Arc<Self>) -> Result<Session> {
        let take = async {
            let place = Arc::clone(&self.places).acquire_owned().await.or(Err(sqlx::Error::PoolClosed))?;
            Ok::<_, sqlx::Error>(Session {
                connection: self.connection().await?,
                pool: Arc::clone(self),
                _place: place,
            })
        };
        within(TIME_TO_CONNECT, take).await
    }

    async fn connection(&self) -> sqlx::Result<PgConnection> {
        self.idle().retain(|(_, since)| since.elapsed() < LONGEST_IDLE);
        let last = self.idle().pop();
        if let Some((mut connection, _)) = last {
            if within(TIME_TO_PING, connection.ping()).await.is_ok() {
                return Ok(connection);
            }
            // Whatever ended this connection has most likely ended all the others.
            self.idle().clear();
        }
        let mut connection = PgConnection::connect_with(&self.options).await?;
        let sql = format!("SET idle_in_transaction_session_timeout = {}", TIME_TO_GO_ON.as_millis());
        connection.execute(AssertSqlSafe(sql)).await?;
        Ok(connection)
    }

    /// Begins a transaction that will send so many bytes. Postgres counts the time that they travel as idle.
    pub async fn begin(self: &Arc<Self>, bytes: usize) -> Result<Session> {
        let mut session = self.session().await?;
        let pause = TIME_TO_GO_ON + time_to_send(bytes);
        let sql = format!("BEGIN; SET LOCAL idle_in_transaction_session_timeout = {}", pause.as_millis());
        in_time(0, session.connection.execute(AssertSqlSafe(sql))).await?;
        Ok(session)
    }

    /// Calls `hear` at each notification, on a connection of its own, until that fails.
    pub async fn listen(&self, channel: &str, hear: impl Fn()) -> Result<()> {
        const LONGEST_QUIET: Duration = Duration::from_secs(30);
        let pool = PgPoolOptions::new().max_connections(1).connect_lazy_with(self.options.clone());
        let mut listener = within(TIME_TO_CONNECT, PgListener::connect_with(&pool)).await?;
        in_time(0, listener.listen(channel)).await?;
        loop {
            match tokio::time::timeout(LONGEST_QUIET, listener.recv()).await {
                Ok(notification) => notification.map(|_| hear())?,
                Err(_) => _ = in_time(0, listener.execute("SELECT 1")).await?,
            }
        }
    }

    pub async fn close(&self) {
        let idle = std::mem::take(&mut *self.idle());
        for (connection, _) in idle {
            _ = within(TIME_TO_PING, connection.close()).await;
        }
    }
}
