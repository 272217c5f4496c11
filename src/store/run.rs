//! A run, as clients poll it.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::database::Row;
use super::{Error, InstanceOutline, Result};
use crate::json::vocabulary;
use crate::run::results::Values;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Queued,
    Running,
    Succeeded,
    Failed,
    Cancelled,
}

impl Status {
    pub fn name(self) -> &'static str {
        ["queued", "running", "succeeded", "failed", "cancelled"][self as usize]
    }

    pub fn has_ended(self) -> bool {
        !matches!(self, Self::Queued | Self::Running)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Outline {
    #[schema(value_type = vocabulary::AlgorithmName)]
    pub algorithm: String,
    #[schema(value_type = Vec<vocabulary::Objective>)]
    pub objectives: Vec<String>,
    pub instance: InstanceOutline,
    /// The run that this one replans. It may have been deleted since.
    #[serde(default)]
    pub parent_id: Option<String>,
    /// What a replan's request says has happened.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Progress {
    /// From 0 to 1.
    pub fraction: f64,
    pub phase: String,
    pub best: Option<Values>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct RunError {
    #[schema(value_type = vocabulary::RunErrorCode)]
    pub code: String,
    pub detail: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Run {
    pub id: String,
    /// The id of the first run in its chain of replans, which may be its own.
    pub plan_id: String,
    pub status: Status,
    #[serde(flatten)]
    pub outline: Outline,
    pub label: Option<String>,
    pub priority: i64,
    pub created_at: String,
    pub started_at: Option<String>,
    pub finished_at: Option<String>,
    /// How often it has been started. A start that a stopping worker hands back does not count.
    pub attempt: i64,
    pub progress: Progress,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<RunError>,
}

pub(super) const COLUMNS: &str = "id, COALESCE(plan_id, id) AS plan_id, status, label, priority, outline, progress, \
     error, created_at, started_at, finished_at, attempt";

impl Run {
    pub(super) fn from_row(row: &Row) -> Result<Self> {
        let status: Status = serde_json::from_value(row.get::<&str>("status")?.into())?;
        let mut progress = row.json::<Option<_>>("progress")?.unwrap_or(Progress {
            fraction: 0.0,
            phase: "starting".into(),
            best: None,
        });
        if status != Status::Running {
            progress.phase = status.name().into();
        }
        let moment = |column| row.get::<Option<i64>>(column)?.map(stamp).transpose();
        Ok(Self {
            id: row.get("id")?,
            plan_id: row.get("plan_id")?,
            status,
            outline: row.json("outline")?,
            label: row.get("label")?,
            priority: row.get("priority")?,
            created_at: stamp(row.get("created_at")?)?,
            started_at: moment("started_at")?,
            finished_at: moment("finished_at")?,
            attempt: row.get("attempt")?,
            progress,
            error: row.json("error")?,
        })
    }
}

pub(super) fn stamp(milliseconds: i64) -> Result<String> {
    let stamp =
        jiff::Timestamp::from_millisecond(milliseconds).map_err(|error| Error::Unreadable(error.to_string()))?;
    Ok(format!("{stamp:.3}"))
}
