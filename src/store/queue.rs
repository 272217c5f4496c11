//! The apalis queue. It only wakes workers, at least once; the `runs` row says what is true.

use apalis::prelude::TaskBuilder;
use serde::{Deserialize, Serialize};

use super::database::Transaction;
use super::{Error, Result};
use crate::formats::request::MOST_PRIORITY;

pub const QUEUE: &str = "runs";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Delivery {
    pub run_id: String,
    pub ticket: i64,
}

impl Transaction {
    pub async fn enqueue(&mut self, delivery: &Delivery, priority: i64) -> Result<()> {
        // The run counts its own attempts, so the queue must never give up on it.
        let task = TaskBuilder::new(serde_json::to_vec(delivery)?).max_attempts(i32::MAX as usize);
        let task = task.priority((priority + MOST_PRIORITY) as usize).build();
        match self {
            Self::Sqlite(open) => apalis_sqlite::queries::push_tasks(&mut **open, QUEUE, &[task]).await.map_err(failed),
            Self::Postgres(open) => {
                apalis_postgres::queries::push_tasks(&mut **open, QUEUE, vec![task]).await.map_err(failed)
            }
        }
    }
}

fn failed(error: impl ToString) -> Error {
    Error::Queue(error.to_string())
}
