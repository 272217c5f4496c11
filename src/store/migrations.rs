//! The migrations of both databases, which `build.rs` embeds from the `migrations` folder.
//!
//! Sqlx's `migrate!` macro would do the same, but makes every build compile sqlx, SQLite and tokio a second time.

use sqlx::SqlSafeStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

/// Each file's name with its content.
type Files = &'static [(&'static str, &'static str)];

pub fn for_sqlite() -> Migrator {
    migrator(include!(concat!(env!("OUT_DIR"), "/sqlite_migrations.rs")))
}

pub fn for_postgres() -> Migrator {
    migrator(include!(concat!(env!("OUT_DIR"), "/postgres_migrations.rs")))
}

fn migrator(files: Files) -> Migrator {
    let migration = |&(name, sql): &(&str, &'static str)| {
        let (version, words) = name.strip_suffix(".sql")?.split_once('_')?;
        let description = words.replace('_', " ").into();
        Some(Migration::new(version.parse().ok()?, description, MigrationType::Simple, sql.into_sql_str(), false))
    };
    let migrations = files.iter().map(migration).collect::<Option<_>>();
    let mut migrator = Migrator::with_migrations(migrations.expect("migrations are named as 0001_words.sql"));
    // The database may be shared with other programs that use sqlx.
    migrator.dangerous_set_table_name("shopwright_migrations");
    migrator
}
