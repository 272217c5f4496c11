//! How much of a material is on hand over time.

use serde::Serialize;
use utoipa::ToSchema;

use crate::json::{shortened, suggestion};
use crate::model::{Amount, OperationId, Schedule, Shop, Time, first_parts, quantity};
use crate::run::results::{Number, stamp, units};

#[derive(Serialize, ToSchema)]
pub struct StockReport {
    material: String,
    /// What is there before the first of the `movements`.
    opening: Number,
    /// All from `now` on, in the order of time. Of those at one moment, what comes in is first.
    movements: Vec<Movement>,
}

#[derive(Serialize, ToSchema)]
pub struct Movement {
    time: Number,
    #[serde(skip_serializing_if = "Option::is_none")]
    time_at: Option<String>,
    kind: MovementKind,
    /// It is below 0 for what is taken.
    quantity: Number,
    /// What is on hand after it.
    on_hand: Number,
    /// The operation that makes or takes it.
    #[serde(skip_serializing_if = "Option::is_none")]
    job: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    operation: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    lot: Option<usize>,
}

/// `assumed` is a shortage that the plan counts as received, though no receipt or order covers it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum MovementKind {
    Receipt,
    Assumed,
    Produced,
    Consumed,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Change {
    time: Time,
    kind: MovementKind,
    operation: Option<OperationId>,
    amount: Amount,
}

/// The error says what is wrong with the material's id.
pub fn stock(shop: &Shop, schedule: &Schedule, id: &str) -> Result<StockReport, String> {
    let material = shop.materials.iter().position(|material| material.id == id).ok_or_else(|| {
        let hint = suggestion(id, shop.materials.iter().map(|material| material.id.as_str()));
        format!("The plan has no material {:?}. Give one of its instance's `materials`.{hint}", shortened(id))
    })?;
    let mut changes = deliveries(shop, material);
    changes.extend(uses(shop, schedule, material));
    changes.retain(|change| change.amount != 0);
    changes.sort_unstable();
    let (past, coming) = changes.split_at(changes.partition_point(|change| change.time < shop.now));
    let opening: Amount = past.iter().map(|change| change.amount).sum();
    let mut on_hand = opening;
    let movement = |change: &Change| {
        on_hand += change.amount;
        Movement {
            time: units(shop, change.time),
            time_at: stamp(shop, change.time),
            kind: change.kind,
            quantity: Number(quantity(change.amount)),
            on_hand: Number(quantity(on_hand)),
            job: change.operation.map(|operation| shop.job_of(operation).id.clone()),
            operation: change.operation.map(|operation| shop.position(operation)),
            lot: change.operation.and_then(|operation| shop.lot_number(operation)),
        }
    };
    let movements = coming.iter().map(movement).collect();
    Ok(StockReport { material: id.into(), opening: Number(quantity(opening)), movements })
}

/// The stock, which comes before all else, and the receipts.
fn deliveries(shop: &Shop, material: usize) -> Vec<Change> {
    let material = &shop.materials[material];
    let change = |time, kind, amount| Change { time, kind, operation: None, amount };
    let mut changes = Vec::new();
    for (place, (time, amount)) in material.receipts().enumerate() {
        let assumed = if material.shortage_covered_at == Some(time) { material.assumed } else { 0 };
        changes.push(change(if place == 0 { Time::MIN } else { time }, MovementKind::Receipt, amount - assumed));
        changes.push(change(time, MovementKind::Assumed, assumed));
    }
    changes
}

/// An operation takes at the start of its first part, and makes at the end of its last.
fn uses(shop: &Shop, schedule: &Schedule, material: usize) -> Vec<Change> {
    let mut ends = vec![0; shop.operations.len()];
    for scheduled in &schedule.operations {
        ends[scheduled.operation] = scheduled.end.max(ends[scheduled.operation]);
    }
    let mut changes = Vec::new();
    for scheduled in first_parts(shop, &schedule.operations).into_iter().flatten() {
        let Some(flows) = scheduled.mode(shop).map(|mode| shop.flows_of(mode)) else { continue };
        let operation = Some(scheduled.operation);
        for &(_, amount) in flows.consumes.iter().filter(|entry| entry.0 == material) {
            changes.push(Change { time: scheduled.start, kind: MovementKind::Consumed, operation, amount: -amount });
        }
        for &(_, amount) in flows.produces.iter().filter(|entry| entry.0 == material) {
            changes.push(Change { time: ends[scheduled.operation], kind: MovementKind::Produced, operation, amount });
        }
    }
    changes
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    use super::stock;
    use crate::testing::{Run, any_plant, list, number, seeded, with_products};

    fn report(run: &Run, material: &str) -> Value {
        let plan = run.planned();
        json!(stock(&plan.shop, &plan.schedule, material).unwrap())
    }

    fn levels(report: &Value) -> Value {
        let level = |it: &Value| json!([it["time"], it["kind"], it["job"], it["on_hand"]]);
        json!([report["opening"], Vec::from_iter(list(&report["movements"]).iter().map(level))])
    }

    fn joinery() -> Run {
        let legs = |quantity| json!([{"material": "leg", "quantity": quantity}]);
        Run::new(json!({"instance": {
            "materials": [{"id": "leg", "stock": 4, "receipts": [{"at": 2, "quantity": 1}]}],
            "jobs": [
                {"id": "legs", "operations": [{"machine": "lathe", "duration": 10, "produces": legs(12)}]},
                {"id": "sample", "operations": [{"machine": "bench", "duration": 9, "consumes": legs(4)}]},
                {"id": "tables", "operations": [{"machine": "bench", "duration": 9, "consumes": legs(12)}]},
            ],
        }}))
    }

    #[test]
    fn stock_falls_at_a_start_and_rises_at_an_end() {
        let wanted = json!([
            [0, "consumed", "sample", 0],
            [2, "receipt", null, 1],
            [10, "produced", "legs", 13],
            [10, "consumed", "tables", 1],
        ]);
        assert_eq!(levels(&report(&joinery(), "leg")), json!([4, wanted]));
        let later = joinery().replan(json!({"now": 9.5}));
        assert_eq!(levels(&report(&later, "leg")), json!([1, [wanted[2], wanted[3]]]));
    }

    #[test]
    fn a_shortage_is_told_from_a_receipt() {
        let short = joinery().replan(json!({"events": [{"type": "cancel_job", "job": "legs"}]}));
        let report = report(&short, "leg");
        let assumed = list(&report["movements"]).iter().filter(|it| it["kind"] == "assumed");
        assert_eq!(Vec::from_iter(assumed.map(|it| number(&it["quantity"]))), [11.0]);
    }

    #[test]
    fn an_unknown_material_is_named() {
        let plan = joinery().planned();
        assert!(stock(&plan.shop, &plan.schedule, "legs").err().unwrap().contains("Did you mean"));
    }

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn no_plan_takes_what_is_not_there(seed: u64) {
            let instance = with_products(any_plant(seed, 4), seed);
            prop_assume!(instance["shop"] == "job" && crate::instance::read_document(&instance).is_ok());
            let Ok(run) = Run::try_new(json!({"instance": instance, "stop": {"iterations": 2}})) else { return Ok(()) };
            for material in list(&instance["materials"]) {
                let report = report(&run, material["id"].as_str().unwrap());
                prop_assert!(list(&report["movements"]).iter().all(|it| number(&it["on_hand"]) >= 0.0), "{report}");
            }
        }
    }
}
