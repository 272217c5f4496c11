//! One operation of a solution.

use std::collections::HashMap;

use serde::Serialize;
use serde_json::{Map, Value};
use utoipa::ToSchema;

use super::{Number, stamp, units};
use crate::json::vocabulary;
use crate::model::{Amount, Batch, JobId, OperationId, ScheduledOperation, Shop, quantity, rounded};
use crate::schedule::Pegging;

#[derive(Serialize, ToSchema)]
pub struct Row {
    pub job: String,
    /// The position in the job's route, from 0.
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
    /// Which of its job's lots, from 0, if the job has a `lot_size`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lot: Option<usize>,
    /// The pieces that it works on, if its job has a `lot_size` or loses pieces.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub quantity: Option<Number>,
    /// The route that its job takes, if the job has `routes`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<String>,
    /// The jobs that make the material which it takes, first in, first out. The rest is from stock and receipts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub supplied_by: Option<Vec<Supply>>,
}

#[derive(Serialize, ToSchema)]
pub struct Supply {
    pub material: String,
    pub job: String,
    pub quantity: Number,
}

impl Supply {
    /// One for each material and each job that makes it, however many of that job's operations do.
    fn of_taker(shop: &Shop, pegging: &Pegging, taker: OperationId) -> Vec<Self> {
        let mut totals = Vec::<((usize, JobId), Amount)>::new();
        let mut places = HashMap::new();
        for peg in pegging.of(taker) {
            let source = (peg.material, shop.operations[peg.maker].job);
            let place = *places.entry(source).or_insert_with(|| {
                totals.push((source, 0));
                totals.len() - 1
            });
            totals[place].1 += peg.amount;
        }
        let supply = |((material, job), amount): ((usize, JobId), Amount)| Self {
            material: shop.materials[material].id.clone(),
            job: shop.jobs[job].id.clone(),
            quantity: Number(quantity(amount)),
        };
        totals.into_iter().map(supply).collect()
    }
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
    pub fn new(shop: &Shop, scheduled: &ScheduledOperation, batch: &Batch, pegging: &Pegging) -> Self {
        let job = shop.job_of(scheduled.operation);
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
            job: job.id.clone(),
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
            lot: shop.lot_number(scheduled.operation),
            quantity: (job.lots.is_some() || job.has_scrap).then(|| Number(rounded(operation.pieces))),
            route: shop.route_id(scheduled.operation).map(Into::into),
            supplied_by: Some(Supply::of_taker(shop, pegging, scheduled.operation)).filter(|all| !all.is_empty()),
        }
    }
}
