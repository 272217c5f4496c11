//! A run's result: its best so far while it runs, and then its last.

use super::database::{Transaction, arguments};
use super::{Error, Result, Store};
use crate::run::results::{FORMAT_VERSION, StoredResult};

/// Selects the result of the run `$1` with the point `$2`, or with the recommended one if that is negative.
const OF_RESULT: &str = "FROM results JOIN runs ON runs.id = results.run_id JOIN requests ON requests.run_id = \
                         results.run_id LEFT JOIN solutions ON solutions.run_id = results.run_id AND point = CASE WHEN \
                         $2 < 0 THEN recommended ELSE $2 END WHERE results.run_id = $1";

/// Documents in JSON, which the caller parses away from the async threads.
pub struct Fetched {
    pub is_cancelled: bool,
    pub request: String,
    pub summary: String,
    pub index: usize,
    /// `None` if the front has no such point.
    pub solution: Option<String>,
}

impl Transaction {
    pub(super) async fn replace_result(&mut self, id: &str, result: &StoredResult) -> Result<()> {
        self.run("DELETE FROM results WHERE run_id = $1", arguments![id]).await?;
        let sql = "INSERT INTO results (run_id, format_version, recommended, summary) VALUES ($1, $2, $3, $4)";
        self.run(sql, arguments![id, FORMAT_VERSION, result.recommended as i64, &result.summary]).await?;
        for (point, solution) in (0i64..).zip(&result.solutions) {
            self.run(
                "INSERT INTO solutions (run_id, point, document) VALUES ($1, $2, $3)",
                arguments![id, point, solution],
            )
            .await?;
        }
        // Sending the results may have taken longer than a worker may be silent.
        self.run("UPDATE runs SET reported_at = $now WHERE id = $1", arguments![id]).await.map(drop)
    }
}

impl Store {
    /// Fetches a result with the solution at `index`, or else the recommended one. It is one statement, so that the
    /// parts belong together.
    pub async fn result(&self, id: &str, index: Option<u32>) -> Result<Option<Fetched>> {
        const SELECT: &str = "SELECT status, format_version, recommended, summary, requests.document AS request, \
                              solutions.document AS solution";
        let sql = format!("{SELECT} {OF_RESULT}");
        let bytes = self.size_of_result(id, index).await?;
        let Some(row) = self.database.read_large(bytes, &sql, arguments![id, index.map_or(-1, i64::from)]).await?.pop()
        else {
            return Ok(None);
        };
        let version: i64 = row.get("format_version")?;
        if version > FORMAT_VERSION {
            return Err(Error::Unreadable(format!(
                "the result has format {version}, from a newer release; upgrade this process"
            )));
        }
        Ok(Some(Fetched {
            is_cancelled: row.get::<&str>("status")? == super::Status::Cancelled.name(),
            request: row.get("request")?,
            summary: row.get("summary")?,
            index: index.map_or(row.get("recommended")?, i64::from) as usize,
            solution: row.get("solution")?,
        }))
    }

    /// The bytes that [`Store::result`] would fetch.
    pub async fn size_of_result(&self, id: &str, index: Option<u32>) -> Result<usize> {
        const SELECT: &str = "SELECT octet_length(summary) + octet_length(requests.document) + \
                              COALESCE(octet_length(solutions.document), 0) AS bytes";
        self.database.measure(&format!("{SELECT} {OF_RESULT}"), arguments![id, index.map_or(-1, i64::from)]).await
    }

    pub async fn size_of_request(&self, id: &str) -> Result<usize> {
        self.database
            .measure("SELECT octet_length(document) AS bytes FROM requests WHERE run_id = $1", arguments![id])
            .await
    }

    pub async fn request(&self, id: &str) -> Result<Option<String>> {
        let sql = "SELECT document FROM requests WHERE run_id = $1";
        let rows = self.database.read_large(self.size_of_request(id).await?, sql, arguments![id]).await?;
        rows.first().map(|row| row.get("document")).transpose()
    }
}
