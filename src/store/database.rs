//! One way to run SQL on either database. Values are always bound, never written into the statement.

use std::str::FromStr;
use std::time::Duration;

use apalis_postgres::PostgresStorage;
use apalis_sqlite::SqliteStorage;
use sqlx::migrate::Migrator;
use sqlx::postgres::{PgConnectOptions, PgPoolOptions, PgRow};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteRow, SqliteSynchronous};
use sqlx::{AssertSqlSafe, Connection, PgConnection, PgPool, Postgres, Row as _, Sqlite, SqlitePool};

use super::{Error, Result};

/// How long a request waits for a connection before it is told that the database is unavailable.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub enum Database {
    /// SQLite takes one writer at a time. Queueing for its one connection is fair, where retrying on a lock is not.
    Sqlite {
        readers: SqlitePool,
        writer: SqlitePool,
    },
    Postgres(PgPool),
}

#[derive(Clone, Copy)]
pub enum Argument<'a> {
    Text(Option<&'a str>),
    Integer(i64),
}

impl<'a> From<&'a str> for Argument<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(Some(text))
    }
}

impl<'a> From<&'a String> for Argument<'a> {
    fn from(text: &'a String) -> Self {
        Self::Text(Some(text))
    }
}

impl<'a> From<Option<&'a str>> for Argument<'a> {
    fn from(text: Option<&'a str>) -> Self {
        Self::Text(text)
    }
}

impl From<i64> for Argument<'_> {
    fn from(number: i64) -> Self {
        Self::Integer(number)
    }
}

macro_rules! arguments {
    ($($value:expr),* $(,)?) => { &[$($crate::store::database::Argument::from($value)),*] };
}
pub(super) use arguments;

macro_rules! fetch {
    ($executor:expr, $sql:expr, $arguments:expr, $row:path) => {{
        let query = $arguments.iter().fold(sqlx::query(AssertSqlSafe($sql)), |query, argument| match *argument {
            Argument::Text(text) => query.bind(text),
            Argument::Integer(number) => query.bind(number),
        });
        Ok(query.fetch_all($executor).await?.into_iter().map($row).collect())
    }};
}

pub enum Row {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

impl Row {
    pub fn get<'r, T>(&'r self, column: &str) -> Result<T>
    where
        T: sqlx::Decode<'r, Sqlite> + sqlx::Type<Sqlite> + sqlx::Decode<'r, Postgres> + sqlx::Type<Postgres>,
    {
        let value = match self {
            Self::Sqlite(row) => row.try_get(column),
            Self::Postgres(row) => row.try_get(column),
        };
        value.map_err(|error| Error::Unreadable(error.to_string()))
    }

    pub fn json<T: serde::de::DeserializeOwned>(&self, column: &str) -> Result<T> {
        Ok(serde_json::from_str(self.get::<Option<&str>>(column)?.unwrap_or("null"))?)
    }
}

pub enum Transaction {
    Sqlite(sqlx::Transaction<'static, Sqlite>),
    Postgres(sqlx::Transaction<'static, Postgres>),
}

impl Transaction {
    pub async fn run(&mut self, sql: &str, arguments: &[Argument<'_>]) -> Result<Vec<Row>> {
        match self {
            Self::Sqlite(transaction) => fetch!(&mut **transaction, sql, arguments, Row::Sqlite),
            Self::Postgres(transaction) => fetch!(&mut **transaction, sql, arguments, Row::Postgres),
        }
    }

    pub async fn commit(self) -> Result<()> {
        match self {
            Self::Sqlite(transaction) => Ok(transaction.commit().await?),
            Self::Postgres(transaction) => Ok(transaction.commit().await?),
        }
    }
}

impl Database {
    pub async fn open(url: &str) -> Result<Self> {
        match url.split_once(':').map(|(scheme, _)| scheme) {
            Some("sqlite") if url.contains(":memory:") || url.contains("mode=memory") => {
                Err(Error::Url("a database in memory would lose its runs; give a file, as in sqlite://shopwright.db"))
            }
            Some("sqlite") => Self::open_sqlite(SqliteConnectOptions::from_str(url)?).await,
            Some("postgres" | "postgresql") => Self::open_postgres(PgConnectOptions::from_str(url)?).await,
            _ => Err(Error::Url("the URL must begin with sqlite:// or postgres://")),
        }
    }

    async fn open_sqlite(options: SqliteConnectOptions) -> Result<Self> {
        let options = (options.create_if_missing(true).journal_mode(SqliteJournalMode::Wal))
            .synchronous(SqliteSynchronous::Full)
            .pragma("journal_size_limit", "67108864");
        let pool =
            |size| SqlitePoolOptions::new().max_connections(size).acquire_timeout(PATIENCE).test_before_acquire(false);
        // On a full disk SQLite rolls back by itself, which leaves sqlx believing in a transaction for good.
        let writer = pool(1).acquire_timeout(6 * PATIENCE).after_release(|connection, _| {
            Box::pin(async move { Ok(connection.ping().await.is_ok() && !connection.is_in_transaction()) })
        });
        let writer = writer.connect_with(options.clone()).await?;
        // Not `SqliteStorage::setup`, which turns `synchronous` off.
        SqliteStorage::migrations().run(&writer).await?;
        own(sqlx::migrate!("migrations/sqlite")).run(&writer).await?;
        Ok(Self::Sqlite { readers: pool(4).connect_with(options).await?, writer })
    }

    async fn open_postgres(options: PgConnectOptions) -> Result<Self> {
        /// Any number of processes may start at once; this lock lets one migrate at a time.
        const MIGRATION_LOCK: i64 = 0x5348_4F50;
        let mut connection = PgConnection::connect_with(&options).await?;
        sqlx::query("SELECT pg_advisory_lock($1)").bind(MIGRATION_LOCK).execute(&mut connection).await?;
        PostgresStorage::migrations().run_direct(None, &mut connection, false).await?;
        own(sqlx::migrate!("migrations/postgres")).run_direct(None, &mut connection, false).await?;
        connection.close().await?;
        // A process that freezes within a transaction must not keep its locks from the others.
        let pool = PgPoolOptions::new().max_connections(10).acquire_timeout(PATIENCE).after_connect(|connection, _| {
            Box::pin(async move {
                sqlx::query("SET idle_in_transaction_session_timeout = '4s'").execute(connection).await.map(drop)
            })
        });
        Ok(Self::Postgres(pool.connect_with(options).await?))
    }

    pub async fn read(&self, sql: &str, arguments: &[Argument<'_>]) -> Result<Vec<Row>> {
        match self {
            Self::Sqlite { readers, .. } => fetch!(readers, sql, arguments, Row::Sqlite),
            Self::Postgres(pool) => fetch!(pool, sql, arguments, Row::Postgres),
        }
    }

    pub async fn write(&self, sql: &str, arguments: &[Argument<'_>]) -> Result<Vec<Row>> {
        match self {
            Self::Sqlite { writer, .. } => fetch!(writer, sql, arguments, Row::Sqlite),
            Self::Postgres(pool) => fetch!(pool, sql, arguments, Row::Postgres),
        }
    }

    pub async fn begin(&self) -> Result<Transaction> {
        Ok(match self {
            Self::Sqlite { writer, .. } => Transaction::Sqlite(writer.begin_with("BEGIN IMMEDIATE").await?),
            Self::Postgres(pool) => Transaction::Postgres(pool.begin().await?),
        })
    }

    /// On SQLite this also folds the write-ahead log into the file.
    pub async fn close(&self) {
        match self {
            Self::Sqlite { readers, writer } => {
                readers.close().await;
                writer.close().await;
            }
            Self::Postgres(pool) => pool.close().await,
        }
    }
}

/// The queue's migrator has the default table.
fn own(mut migrator: Migrator) -> Migrator {
    migrator.dangerous_set_table_name("shopwright_migrations");
    migrator
}
