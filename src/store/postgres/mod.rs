//! The pool of connections to Postgres. `connection` gives each call its deadlines, and `migrating` comes first.
//!
//! sqlx's pool talks to a connection when it takes it back. One that has gone silent would keep its place for good.

mod connection;
mod migrating;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use sqlx::Executor;
use sqlx::migrate::Migrator;
use sqlx::postgres::{PgConnectOptions, PgListener, PgPoolOptions};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use self::connection::{Connection, TIME_TO_ANSWER, TIME_TO_CONNECT, configure, within};
use super::Result;

/// A spare connection is closed after this long, so that a process holds many only while it is busy.
const LONGEST_IDLE: Duration = Duration::from_secs(3);

pub struct Pool {
    options: PgConnectOptions,
    /// The idle connections, each with the time since when. The last is used first, so that spare ones can expire.
    idle: Mutex<Vec<(Connection, Instant)>>,
    places: Arc<Semaphore>,
}

/// A connection in use. Unless it is released it is closed, which also rolls its transaction back.
pub struct Session {
    pub connection: Connection,
    pool: Arc<Pool>,
    _place: OwnedSemaphorePermit,
}

impl Session {
    pub fn release(self) {
        self.pool.idle().push((self.connection, Instant::now()));
    }
}

impl Pool {
    /// One of the `most_connections` is kept for [`Self::listen`].
    pub async fn open(options: PgConnectOptions, migrator: Migrator, most_connections: usize) -> Result<Arc<Self>> {
        // PgBouncer refuses the parameter, and no column holds a float.
        let options = options.extra_float_digits(None);
        let mut connection = Connection::open(&options).await?;
        migrating::migrate(&mut connection, migrator).await?;
        let idle = Mutex::new(vec![(connection, Instant::now())]);
        Ok(Arc::new(Self { options, idle, places: Semaphore::new(most_connections - 1).into() }))
    }

    fn idle(&self) -> MutexGuard<'_, Vec<(Connection, Instant)>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn session(self: &Arc<Self>) -> Result<Session> {
        let take = async {
            let place = Arc::clone(&self.places).acquire_owned().await.or(Err(sqlx::Error::PoolClosed))?;
            self.connection().await.map(|connection| Session { connection, pool: Arc::clone(self), _place: place })
        };
        within(TIME_TO_CONNECT, take).await
    }

    async fn connection(&self) -> Result<Connection> {
        let last = self.idle().pop();
        self.idle().retain(|(_, since)| since.elapsed() < LONGEST_IDLE);
        if let Some((mut connection, _)) = last {
            if connection.is_alive().await {
                return Ok(connection);
            }
            // Whatever ended this connection has most likely ended all the others.
            self.idle().clear();
        }
        Connection::open(&self.options).await
    }

    /// Calls `hear` at each notification, on a connection of its own, until that fails.
    pub async fn listen(&self, channel: &str, hear: impl Fn()) -> Result<()> {
        const LONGEST_QUIET: Duration = Duration::from_secs(30);
        let pool =
            PgPoolOptions::new().max_connections(1).after_connect(|connection, _| Box::pin(configure(connection)));
        let pool = pool.connect_lazy_with(self.options.clone());
        let mut listener = within(TIME_TO_CONNECT, PgListener::connect_with(&pool)).await?;
        within(TIME_TO_ANSWER, listener.listen(channel)).await?;
        loop {
            match tokio::time::timeout(LONGEST_QUIET, listener.recv()).await {
                Ok(notification) => notification.map(|_| hear())?,
                Err(_) => _ = within(TIME_TO_ANSWER, listener.execute("SELECT 1")).await?,
            }
        }
    }

    pub async fn close(&self) {
        let idle = std::mem::take(&mut *self.idle());
        for (connection, _) in idle {
            connection.close().await;
        }
    }
}
