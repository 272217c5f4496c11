//! One operation of a solution.

use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::{Number, stamp, units};
use crate::json::vocabulary;
use crate::model::{Batch, ScheduledOperation, Shop};

#[derive(Serialize, ToSchema)]
pub struct Row {
    pub job: String,
    /// The position in the job, from 0.
    pub operation: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub operation_id: Option<String>,
    pub machine: String,
    pub start: Number,
    pub end: Number,
    /// The working time of the setup before it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup: Option<Number>,
    /// When that setup begins, if it holds people or tools; else the latest time at which it can.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup_start: Option<Number>,
    /// It is held until then, even if it could start sooner.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_before: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub start_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub end_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub not_before_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup_start_at: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup_end: Option<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub setup_end_at: Option<String>,
    /// Which of its machine's units, from 0, where that has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unit: Option<u32>,
    /// A number that the members of a batch share.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub batch: Option<u32>,
    /// Its position in `alternatives`, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alternative: Option<u16>,
    /// One entry per unit held, where it has needs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub resources: Option<Vec<Held>>,
    /// The operation's own metadata. The job's is given with the job.
    #[schema(value_type = Option<vocabulary::Metadata>)]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub metadata: Option<Map<String, Value>>,
}

#[derive(Serialize, ToSchema)]
pub struct Held {
    /// The id of the resource.
    pub id: String,
    /// Which of its units, from 0.
    pub unit: u32,
    #[schema(value_type = vocabulary::During)]
    pub during: &'static str,
}

impl Row {
    pub fn new(shop: &Shop, scheduled: &ScheduledOperation, batch: &Batch) -> Self {
        let operation = &shop.operations[scheduled.operation];
        let assignment = scheduled.assignment();
        let hold = Some(scheduled.not_before).filter(|&hold| hold > 0);
        let setup = Some(scheduled.setup).filter(|&setup| setup > 0);
        let (setup_start, setup_end) = setup.map(|_| batch.setup_span(shop)).unzip();
        let number = |time| units(shop, time);
        let stamp = |time| stamp(shop, time);
        let held = |resource_use: &crate::model::ResourceUse| {
            let unit = &shop.units[resource_use.unit];
            Held { id: shop.resources[unit.owner].id.clone(), unit: unit.number, during: resource_use.during.name() }
        };
        Self {
            job: shop.job_of(scheduled.operation).id.clone(),
            operation: shop.position(scheduled.operation),
            operation_id: operation.id.clone(),
            machine: shop.machines[scheduled.machine].id.clone(),
            start: number(scheduled.start),
            end: number(scheduled.end),
            setup: setup.map(number),
            setup_start: setup_start.map(number),
            not_before: hold.map(number),
            start_at: stamp(scheduled.start),
            end_at: stamp(scheduled.end),
            not_before_at: hold.and_then(stamp),
            setup_start_at: setup_start.and_then(stamp),
            setup_end: setup_end.map(number),
            setup_end_at: setup_end.and_then(stamp),
            unit: assignment.unit,
            batch: assignment.batch,
            alternative: scheduled.mode(shop).and_then(|mode| mode.alternative),
            resources: assignment.held.as_ref().map(|all| all.iter().map(held).collect()),
            metadata: operation.metadata.as_deref().cloned(),
        }
    }
}
