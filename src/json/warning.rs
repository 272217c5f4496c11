//! What was accepted, but may not be what the user meant.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Faults;
use crate::model::{OperationId, Shop};

/// Says what a warning is about, for programs. A code keeps its meaning, and later releases may add codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum WarningCode {
    // About a file.
    EncodingGuessed,
    FilePartIgnored,
    RowsLeftOut,
    ColumnsIgnored,
    MetadataCut,
    ReadingAssumed,
    OptionIgnored,
    // About an instance.
    FieldHasNoEffect,
    SimilarNames,
    TimesRounded,
    ClockChangesIgnored,
    AmbiguousReference,
    MaterialShort,
    // About work that has begun.
    AssumedFinished,
    RunningOverdue,
    NeverBooked,
    OffRoute,
    OverlappingActuals,
    JobsOvertook,
    FinishedBeforeStarted,
    PrerequisiteDropped,
    // About a request.
    SettingHasNoEffect,
    ObjectiveAdded,
    DueDatesIgnored,
    OperationsNotSplit,
    WarmStartRowsIgnored,
    TooFewReplications,
    // About a replan.
    EventHasNoEffect,
    QuantityChangedAlone,
    PiecesNotMade,
    LotsDropped,
    WorkPlannedAnew,
    AllWorkDone,
    PinPassed,
    PinReleased,
    MaxWaitReleased,
    DeadlineReleased,
    FreezeShortened,
    AlgorithmReplaced,
    // About a plan in force.
    FactVoid,
    SettingsDropped,
    FreezeDelayed,
    ExportOverrules,
    ExportNotFollowed,
    NotInForce,
    // About an evaluation.
    UnitsAssumed,
    NotSimulated,
    // The warning was stored by a release that had no codes, or by a later one with a code that this one lacks.
    #[serde(other)]
    Unclassified,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Warning {
    pub code: WarningCode,
    /// The same words as in `warnings`. They may change between releases.
    pub message: String,
    /// The ids of the jobs that it is about, up to 1,000.
    pub jobs: Vec<String>,
    /// The ids of the machines that it is about, up to 1,000.
    pub machines: Vec<String>,
}

fn add_id(ids: &mut Vec<String>, id: &str) {
    const MOST_IDS: usize = 1000;
    // A repeated id is most often the last one.
    if ids.len() < MOST_IDS && !ids.iter().rev().any(|known| known == id) {
        ids.push(id.into());
    }
}

impl Warning {
    pub fn new(code: WarningCode, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), jobs: Vec::new(), machines: Vec::new() }
    }

    pub fn about_job(mut self, id: &str) -> Self {
        add_id(&mut self.jobs, id);
        self
    }

    pub fn about_machine(mut self, id: &str) -> Self {
        add_id(&mut self.machines, id);
        self
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        other.jobs.iter().for_each(|id| add_id(&mut self.jobs, id));
        other.machines.iter().for_each(|id| add_id(&mut self.machines, id));
    }

    /// The words alone, as `warnings` lists them.
    pub fn messages(warnings: &[Self]) -> Vec<String> {
        warnings.iter().map(|warning| warning.message.clone()).collect()
    }

    /// Stored warnings with their details. Up to format 3, only the messages were stored.
    pub fn restore(messages: &[String], details: Vec<Self>) -> Vec<Self> {
        if details.len() == messages.len() {
            return details;
        }
        messages.iter().map(|message| Self::new(WarningCode::Unclassified, message)).collect()
    }
}

/// Gathers the cases of one kind, so that they make one warning.
#[derive(Default)]
pub struct Cases {
    /// The descriptions of the first few.
    described: Vec<String>,
    count: usize,
    jobs: Vec<String>,
    machines: Vec<String>,
}

impl Cases {
    const MOST_DESCRIBED: usize = 5;

    pub fn add(&mut self, describe: impl FnOnce() -> String) -> &mut Self {
        self.count += 1;
        self.described.extend((self.described.len() < Self::MOST_DESCRIBED).then(describe));
        self
    }

    pub fn add_operation(&mut self, shop: &Shop, operation: OperationId) -> &mut Self {
        self.add(|| shop.describe(operation)).about_job(&shop.job_of(operation).id)
    }

    pub fn about_job(&mut self, id: &str) -> &mut Self {
        add_id(&mut self.jobs, id);
        self
    }

    pub fn about_machine(&mut self, id: &str) -> &mut Self {
        add_id(&mut self.machines, id);
        self
    }

    /// Warns, unless there is no case.
    pub fn warn(self, faults: &mut Faults, code: WarningCode, what: &str, remedy: &str) {
        if self.count == 0 {
            return;
        }
        let more = self.count - self.described.len();
        let more = if more > 0 { format!("; and {more} more") } else { String::new() };
        let message = format!("{what}: {}{more}. {remedy}", self.described.join("; ")).trim_end().into();
        faults.add_warning(Warning { code, message, jobs: self.jobs, machines: self.machines });
    }
}
