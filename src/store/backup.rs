//! Copies of a SQLite database, and putting one back. A copy only gets its name once it is whole and checked.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use sqlx::sqlite::{SqliteConnectOptions, SqliteLockingMode};
use sqlx::{Connection, Executor, SqliteConnection};

use super::database::Place;

/// The endings of the files that belong to a database. A log that was left behind would be replayed onto the restored
/// one.
const PARTS: [&str; 4] = ["", "-wal", "-shm", "-journal"];

#[derive(Debug)]
pub enum Failure {
    /// Nothing was done, and the text says what to do instead.
    Refused(String),
    Failed(String),
}

impl From<std::io::Error> for Failure {
    fn from(error: std::io::Error) -> Self {
        Self::Failed(error.to_string())
    }
}

/// Writes the database as it is at one moment to a new `file`, while the service may go on.
pub async fn back_up(url: &str, file: &Path) -> Result<(), Failure> {
    let database = file_of(url, "pg_dump --format=custom --file=FILE URL")?;
    if let Some(taken) = PARTS.iter().map(|part| beside(file, part)).find(|part| part.exists()) {
        return Err(Failure::Refused(format!("{} exists; give the backup a new name", taken.display())));
    }
    let copy = TemporaryCopy::copy(&database, file).await?;
    copy.rename(file)
}

/// Replaces a database that no process has open with a backup. Returns where the old database is kept, if there was
/// one.
pub async fn restore(url: &str, backup: &Path) -> Result<Option<PathBuf>, Failure> {
    let database = file_of(url, "pg_restore --single-transaction --no-owner --dbname=URL FILE, into a new database")?;
    let database = database.canonicalize().unwrap_or(database);
    let copy = TemporaryCopy::copy(backup, &database).await?;
    if is_in_use(&database).await {
        return Err(Failure::Refused(format!("{} is in use; stop the service first", database.display())));
    }
    if let Ok(old) = database.metadata() {
        fs::set_permissions(&copy.0, old.permissions())?;
        // Only root may give a file away, and only root needs to.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, chown};
            _ = chown(&copy.0, Some(old.uid()), Some(old.gid()));
        }
    }
    let kept = beside(&database, &jiff::Timestamp::now().strftime(".replaced-%Y%m%dT%H%M%S%.3fZ").to_string());
    for part in PARTS.iter().filter(|part| beside(&database, part).exists()) {
        fs::rename(beside(&database, part), beside(&kept, part))?;
    }
    copy.rename(&database)?;
    Ok(kept.exists().then_some(kept))
}

fn file_of(url: &str, for_postgres: &str) -> Result<PathBuf, Failure> {
    match Place::of(url).map_err(|error| Failure::Refused(format!("--database-url: {error}")))? {
        Place::Sqlite(options) => Ok(options.get_filename().into()),
        Place::Postgres(_) => Err(Failure::Refused(format!("this is for SQLite; for Postgres, run {for_postgres}"))),
    }
}

fn beside(file: &Path, ending: &str) -> PathBuf {
    let mut name = file.as_os_str().to_owned();
    name.push(ending);
    name.into()
}

/// A process that has the database open keeps others from locking it, even while it is idle.
async fn is_in_use(database: &Path) -> bool {
    const SQLITE_BUSY: i32 = 5;
    let options = SqliteConnectOptions::new().filename(database).locking_mode(SqliteLockingMode::Exclusive);
    let lock = async {
        let mut connection =
            SqliteConnection::connect_with(&options.busy_timeout(std::time::Duration::from_secs(1))).await?;
        let locked = connection.execute("BEGIN EXCLUSIVE; ROLLBACK").await;
        connection.close().await.and(locked)
    };
    // Any other failure means that it is missing or damaged, which is what a restore is for.
    let code = lock.await.err().and_then(|error| error.as_database_error()?.code()?.parse::<i32>().ok());
    code.is_some_and(|code| code & 0xFF == SQLITE_BUSY)
}

/// A checked copy under a temporary name. It is deleted unless it is renamed.
struct TemporaryCopy(PathBuf);

impl TemporaryCopy {
    /// `VACUUM INTO` reads one snapshot, where SQLite's online backup begins again at every write.
    async fn copy(source: &Path, destination: &Path) -> Result<Self, Failure> {
        let refused = |why: &dyn std::fmt::Display| {
            Failure::Refused(format!("{} is no whole Shopwright database ({why}); check the name", source.display()))
        };
        let failed = |why: &dyn std::fmt::Display| {
            Failure::Failed(format!("cannot copy {} to {}: {why}", source.display(), destination.display()))
        };
        let open = |file: &Path| SqliteConnectOptions::new().filename(file);
        let permissions = source.metadata().map_err(|error| refused(&error))?.permissions();
        let mut original = SqliteConnection::connect_with(&open(source)).await.map_err(|error| refused(&error))?;
        original.execute("SELECT count(*) FROM shopwright_migrations").await.map_err(|error| refused(&error))?;

        let temporary = Self(std::path::absolute(beside(destination, &format!(".partial-{}", std::process::id())))?);
        let handle = File::create_new(&temporary.0).map_err(|error| failed(&error))?;
        // It holds what the original holds, so no more people may read it.
        if !permissions.readonly() {
            handle.set_permissions(permissions)?;
        }
        let name = temporary.0.to_str().ok_or_else(|| failed(&"the name is not UTF-8"))?;
        sqlx::query("VACUUM INTO $1").bind(name).execute(&mut original).await.map_err(|error| failed(&error))?;
        original.close().await.map_err(|error| failed(&error))?;

        let check = async {
            let mut copy = SqliteConnection::connect_with(&open(&temporary.0)).await?;
            let verdict: String = sqlx::query_scalar("PRAGMA integrity_check(1)").fetch_one(&mut copy).await?;
            copy.close().await.map(|()| verdict)
        };
        match check.await.map_err(|error| failed(&error))?.as_str() {
            "ok" => Ok(handle.sync_all().map(|()| temporary)?),
            damage => Err(refused(&damage)),
        }
    }

    fn rename(self, name: &Path) -> Result<(), Failure> {
        fs::rename(&self.0, name)?;
        // Syncing the folder makes the new name durable. Not every system can open a folder.
        if let Some(Ok(folder)) = self.0.parent().map(File::open) {
            folder.sync_all()?;
        }
        Ok(())
    }
}

impl Drop for TemporaryCopy {
    fn drop(&mut self) {
        PARTS.iter().for_each(|part| _ = fs::remove_file(beside(&self.0, part)));
    }
}
