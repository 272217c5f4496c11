//! One way to run SQL on either database. Values are always bound, never written into the statement.
//!
//! In a statement, `$now` is the database's time in milliseconds since 1970: hosts' clocks may differ. `$unless_locked`
//! ends a `SELECT` of rows to update, which then leaves out those that another transaction is changing.

use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use sqlx::postgres::{PgConnectOptions, PgRow};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteRow, SqliteSynchronous};
use sqlx::{AssertSqlSafe, Connection, Executor, Postgres, Row as _, Sqlite, SqlitePool};

use super::postgres::{Pool, Session};
use super::{Error, Result, migrations};

/// How long a request waits for a connection to SQLite before it is told that the database is unavailable.
const PATIENCE: Duration = Duration::from_secs(5);

#[derive(Clone)]
pub enum Database {
    /// SQLite takes one writer at a time. Queueing for its one connection is fair, where retrying on a lock is not.
    Sqlite {
        readers: SqlitePool,
        writer: SqlitePool,
    },
    Postgres(Arc<Pool>),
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

fn size(arguments: &[Argument<'_>]) -> usize {
    arguments.iter().map(|argument| if let Argument::Text(Some(text)) = argument { text.len() } else { 0 }).sum()
}

macro_rules! bound {
    ($sql:expr, $arguments:expr) => {
        $arguments.iter().fold(sqlx::query(AssertSqlSafe($sql)), |query, argument| match *argument {
            Argument::Text(text) => query.bind(text),
            Argument::Integer(number) => query.bind(number),
        })
    };
}

async fn on_sqlite(
    executor: impl Executor<'_, Database = Sqlite>,
    sql: &str,
    arguments: &[Argument<'_>],
) -> Result<Vec<Row>> {
    let sql = sql.replace("$now", "CAST(round(unixepoch('subsec') * 1000) AS INTEGER)").replace("$unless_locked", "");
    Ok(bound!(sql, arguments).fetch_all(executor).await?.into_iter().map(Row::Sqlite).collect())
}

async fn on_postgres(session: &mut Session, bytes: usize, sql: &str, arguments: &[Argument<'_>]) -> Result<Vec<Row>> {
    let sql = (sql.replace("$now", "(extract(epoch FROM statement_timestamp()) * 1000)::bigint"))
        .replace("$unless_locked", "FOR UPDATE SKIP LOCKED");
    let rows = session.connection.fetch(bytes + size(arguments), bound!(sql, arguments)).await?;
    Ok(rows.into_iter().map(Row::Postgres).collect())
}

async fn in_own_session(pool: &Arc<Pool>, bytes: usize, sql: &str, arguments: &[Argument<'_>]) -> Result<Vec<Row>> {
    let mut session = pool.session().await?;
    let rows = on_postgres(&mut session, bytes, sql, arguments).await?;
    session.release();
    Ok(rows)
}

async fn begin_on_postgres(pool: &Arc<Pool>, bytes: usize) -> Result<Transaction> {
    let mut session = pool.session().await?;
    session.connection.begin(bytes).await?;
    Ok(Transaction::Postgres(session))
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

/// Dropping it rolls it back.
pub enum Transaction {
    Sqlite(sqlx::Transaction<'static, Sqlite>),
    Postgres(Session),
}

impl Transaction {
    pub async fn run(&mut self, sql: &str, arguments: &[Argument<'_>]) -> Result<Vec<Row>> {
        match self {
            Self::Sqlite(transaction) => on_sqlite(&mut **transaction, sql, arguments).await,
            Self::Postgres(session) => on_postgres(session, 0, sql, arguments).await,
        }
        .inspect_err(Error::count)
    }

    /// Runs a statement that must find a row.
    pub async fn one(&mut self, sql: &str, arguments: &[Argument<'_>]) -> Result<Row> {
        self.run(sql, arguments).await?.pop().ok_or_else(|| Error::Unreadable(format!("there is no row for: {sql}")))
    }

    pub async fn commit(self) -> Result<()> {
        match self {
            Self::Sqlite(transaction) => transaction.commit().await.map_err(Error::from),
            Self::Postgres(mut session) => session.connection.commit().await.map(|()| session.release()),
        }
        .inspect_err(Error::count)
    }
}

/// Where a URL leads.
pub enum Place {
    Sqlite(Box<SqliteConnectOptions>),
    Postgres(Box<PgConnectOptions>),
}

impl Place {
    pub fn of(url: &str) -> Result<Self> {
        match url.split_once(':').map(|(scheme, _)| scheme) {
            Some("sqlite") if url.contains(":memory:") || url.contains("mode=memory") => {
                Err(Error::Url("a database in memory would lose its runs; give a file, as in sqlite://shopwright.db"))
            }
            Some("sqlite") => Ok(Self::Sqlite(SqliteConnectOptions::from_str(url)?.into())),
            Some("postgres" | "postgresql") => Ok(Self::Postgres(PgConnectOptions::from_str(url)?.into())),
            _ => Err(Error::Url("the URL must begin with sqlite:// or postgres://")),
        }
    }
}

impl Database {
    pub async fn open(url: &str, most_connections: usize) -> Result<Self> {
        match Place::of(url)? {
            Place::Sqlite(options) => Self::open_sqlite(*options).await,
            Place::Postgres(options) => {
                Pool::open(*options, migrations::for_postgres(), most_connections).await.map(Self::Postgres)
            }
        }
    }

    async fn open_sqlite(options: SqliteConnectOptions) -> Result<Self> {
        let options = (options.create_if_missing(true).journal_mode(SqliteJournalMode::Wal))
            .synchronous(SqliteSynchronous::Full)
            .pragma("journal_size_limit", "67108864");
        let pool =
            |size| SqlitePoolOptions::new().max_connections(size).acquire_timeout(PATIENCE).test_before_acquire(false);
        // The writer stays open, which is how a restore knows that the database is in use.
        // On a full disk SQLite rolls back by itself, which leaves sqlx believing in a transaction for good.
        let writer = pool(1).acquire_timeout(6 * PATIENCE).idle_timeout(None).max_lifetime(None).after_release(
            |connection, _| {
                Box::pin(async move { Ok(connection.ping().await.is_ok() && !connection.is_in_transaction()) })
            },
        );
        let writer = writer.connect_with(options.clone()).await?;
        migrations::for_sqlite().run(&writer).await?;
        Ok(Self::Sqlite { readers: pool(4).connect_with(options).await?, writer })
    }

    pub async fn read(&self, sql: &str, arguments: &[Argument<'_>]) -> Result<Vec<Row>> {
        self.read_large(0, sql, arguments).await
    }

    /// Reads with a deadline that allows for an answer of this many bytes.
    pub async fn read_large(&self, bytes: usize, sql: &str, arguments: &[Argument<'_>]) -> Result<Vec<Row>> {
        match self {
            Self::Sqlite { readers, .. } => on_sqlite(readers, sql, arguments).await,
            Self::Postgres(pool) => in_own_session(pool, bytes, sql, arguments).await,
        }
        .inspect_err(Error::count)
    }

    /// Returns the sum of the statement's one column, `bytes`.
    pub async fn measure(&self, sql: &str, arguments: &[Argument<'_>]) -> Result<usize> {
        let sql = format!("SELECT CAST(COALESCE(sum(bytes), 0) AS BIGINT) AS bytes FROM ({sql}) AS parts");
        self.read(&sql, arguments).await?.iter().map(|row| Ok(row.get::<i64>("bytes")? as usize)).sum()
    }

    pub async fn write(&self, sql: &str, arguments: &[Argument<'_>]) -> Result<Vec<Row>> {
        self.write_large(0, sql, arguments).await
    }

    /// Writes with a deadline that allows for this many bytes beyond those of the arguments.
    pub async fn write_large(&self, bytes: usize, sql: &str, arguments: &[Argument<'_>]) -> Result<Vec<Row>> {
        match self {
            Self::Sqlite { writer, .. } => on_sqlite(writer, sql, arguments).await,
            Self::Postgres(pool) => in_own_session(pool, bytes, sql, arguments).await,
        }
        .inspect_err(Error::count)
    }

    /// Begins a transaction that will send about this many bytes.
    pub async fn begin(&self, bytes: usize) -> Result<Transaction> {
        match self {
            Self::Sqlite { writer, .. } => {
                writer.begin_with("BEGIN IMMEDIATE").await.map(Transaction::Sqlite).map_err(Error::from)
            }
            Self::Postgres(pool) => begin_on_postgres(pool, bytes).await,
        }
        .inspect_err(Error::count)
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
