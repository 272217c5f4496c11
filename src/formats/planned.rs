//! A run's plan with its instance: what replans, quotes and explanations start from.

use std::collections::BTreeMap;

use serde_json::value::RawValue;
use serde_json::{Map, Value};

use super::instance::{read_document, read_solved};
use super::request::{Lineage, SETTINGS};
use super::results::{StoredSolution, Values};
use super::schema::conform;
use super::{At, Faults, rows};
use crate::model::{Schedule, Shop};

pub struct Planned {
    pub instance: Value,
    pub shop: Shop,
    pub schedule: Schedule,
    pub values: Values,
    /// As its request gave them.
    pub settings: Map<String, Value>,
    pub lineage: Option<Lineage>,
    /// In JSON, as few readers need its many rows.
    warm_start: Option<Box<RawValue>>,
}

impl Planned {
    /// From a stored request and solution.
    pub fn stored(request: &str, solution: &str) -> Result<Self, String> {
        let parse = |text: &str| serde_json::from_str::<Value>(text).map_err(|error| error.to_string());
        let mut fields: BTreeMap<String, &RawValue> =
            serde_json::from_str(request).map_err(|error| error.to_string())?;
        let stored: StoredSolution = serde_json::from_str(solution).map_err(|error| error.to_string())?;
        let instance = parse(fields.remove("instance").map_or("null", RawValue::get))?;
        let shop = read_solved(&instance, stored.resolution()).map_err(|faults| faults.to_string())?;
        let warm_start = fields.remove("warm_start").map(RawValue::to_owned);
        let rest = fields.into_iter().map(|(name, value)| Ok((name, parse(value.get())?)));
        let mut rest = Value::Object(rest.collect::<Result<_, String>>()?);
        let (lineage, settings) = (Lineage::take_from(&mut rest), settings_in(&rest));
        Ok(Self {
            schedule: stored.schedule(&shop),
            values: stored.values,
            instance,
            shop,
            settings,
            lineage,
            warm_start,
        })
    }

    /// From a result, or one solution, as clients get it.
    pub fn printed(instance: Value, result: &Value) -> Result<Self, Faults> {
        let ((shop, _), mut faults, root) = (read_document(&instance)?, Faults::default(), At::root(result));
        let solution = root.get("solution").unwrap_or(root);
        let listed = solution.field("operations");
        if listed.value.is_null() {
            faults.add_at("", "There are no `operations`. Give the result of an earlier run.");
            return Err(faults);
        }
        conform(&listed, rows::ROWS, &mut faults);
        let read = rows::read(&listed, &shop, false, &mut faults);
        let mut is_listed = vec![false; shop.operations.len()];
        read.schedule.pieces.iter().for_each(|piece| is_listed[piece.operation] = true);
        let missing =
            is_listed.iter().position(|is_listed| !is_listed).map(|it| format!("it lacks {}", shop.describe(it)));
        let misplaced =
            read.schedule.pieces.iter().find(|piece| piece.mode(&shop).is_none() || piece.end < piece.start);
        let misplaced = misplaced.map(|piece| format!("{} cannot run so", shop.describe(piece.operation)));
        if let Some(why) = read.strangers.into_iter().map(|stranger| stranger.1).chain(missing).chain(misplaced).next()
        {
            faults.add(
                &listed,
                format!("This is no plan for the instance: {why}. Give the instance that it was made for."),
            );
        }
        let mut settings = settings_in(&result["settings"]);
        // A result has every default filled in, and a plain warm start's is not a replan's.
        settings.retain(|name, value| name != "change_cost" || *value != 0);
        let departed =
            result["departed_jobs"].as_array().into_iter().flatten().filter_map(|id| Some(id.as_str()?.into()));
        let lineage = Some(Lineage { departed: departed.collect(), ..Lineage::default() });
        let values = Values(solution.value["values"].as_object().cloned().unwrap_or_default());
        let planned = Self { instance, shop, schedule: read.schedule, values, settings, lineage, warm_start: None };
        faults.finish(Some(planned)).map(|read| read.0)
    }

    /// With the rows of the plan that it started from; null if there was none.
    pub fn warm_start(&self) -> Value {
        self.warm_start.as_ref().and_then(|text| serde_json::from_str(text.get()).ok()).unwrap_or_default()
    }
}

/// The fields that a replan takes over.
pub fn settings_in(document: &Value) -> Map<String, Value> {
    let given = SETTINGS.iter().filter(|field| !document[field.name].is_null());
    given.map(|field| (field.name.into(), document[field.name].clone())).collect()
}
