//! `backup` and `restore`.

use std::path::PathBuf;

use super::settings::DatabaseSetting;
use super::{Error, say};
use crate::store::backup::{self, Failure};

#[derive(clap::Args)]
pub struct Arguments {
    /// The backup, such as monday.db
    file: PathBuf,
    #[command(flatten)]
    database: DatabaseSetting,
}

pub fn back_up(Arguments { file, database }: &Arguments) -> Result<(), Error> {
    wait_for(backup::back_up(&database.database_url, file))?;
    say(&format!("Wrote {}.", file.display()));
    Ok(())
}

pub fn restore(Arguments { file, database }: &Arguments) -> Result<(), Error> {
    let kept = wait_for(backup::restore(&database.database_url, file))?;
    say(&format!("Restored {}.", file.display()));
    if let Some(kept) = kept {
        say(&format!("The database that it replaced is kept as {}.", kept.display()));
    }
    Ok(())
}

fn wait_for<T>(work: impl Future<Output = Result<T, Failure>>) -> Result<T, Error> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(Error::failed)?;
    runtime.block_on(work).map_err(|failure| match failure {
        Failure::Refused(why) => Error::Invalid(why),
        Failure::Failed(why) => Error::Failed(why),
    })
}
