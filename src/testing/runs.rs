//! Runs that go through their stored form, as a service's do, and what may happen between two of them.

use std::collections::BTreeMap;
use std::time::Instant;

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::{operations_mut, with};
use crate::analysis::evaluation::evaluate;
use crate::json::{Faults, Warning, WarningCode};
use crate::replan::replan;
use crate::run::planned::Planned;
use crate::run::request::read_stored;
use crate::run::results::{Solution, StoredSolution};
use crate::simulation::Random;
use crate::solvers::{self, Control, Failure};

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// The fields by which an event names a row's operation.
pub fn name_of(row: &Value) -> Value {
    json!({"job": row["job"], "route": row["route"], "lot": row["lot"], "operation": row["operation"]})
}

/// Says which input made the code under test panic.
struct ShownOnPanic(Value);

impl Drop for ShownOnPanic {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.0);
        }
    }
}

pub struct Run {
    pub request: Value,
    stored: String,
    /// As a client sees them.
    pub solution: Value,
    pub settings: Value,
    pub front: Vec<Vec<f64>>,
    pub warnings: Vec<Warning>,
}

impl Run {
    pub fn new(request: Value) -> Self {
        let document = with(json!({"seed": 1, "stop": {"iterations": 60}}), request);
        Self::try_new(document.clone()).unwrap_or_else(|failure| panic!("{failure}\n{document}"))
    }

    /// The request must be valid, but its run may fail.
    pub fn try_new(document: Value) -> Result<Self, Failure> {
        let _shown = ShownOnPanic(document.clone());
        let request = read_stored(document.clone(), 2).unwrap_or_else(|faults| panic!("{faults}"));
        let conclusion = solvers::solve(&request.task, &Control::new(&request.task, Instant::now()))?;
        let stored = json!(StoredSolution::new(&request.task, &conclusion.front[conclusion.recommended])).to_string();
        Ok(Self {
            solution: json!(Solution::new(&request.task.shop, 0, serde_json::from_str(&stored).unwrap())),
            front: conclusion.front.into_iter().map(|point| point.values).collect(),
            settings: request.settings.into(),
            warnings: request.warnings,
            request: document,
            stored,
        })
    }

    pub fn planned(&self) -> Planned {
        Planned::stored(&self.request.to_string(), &self.stored).unwrap()
    }

    pub fn try_replan(&self, body: &Value) -> Result<Self, Faults> {
        let _shown = [json!({"request": self.request, "rows": self.rows()}), body.clone()].map(ShownOnPanic);
        let (document, _) = replan(self.planned(), body, 2)?.into_stored();
        Ok(Self::new(document))
    }

    /// Whether a replan's run fails because it would need a forbidden changeover.
    pub fn is_stopped_by_a_changeover(&self, body: &Value) -> bool {
        let Ok(next) = replan(self.planned(), body, 2) else { return false };
        Self::try_new(next.into_stored().0).is_err_and(|failure| failure.to_string().contains("must not follow"))
    }

    /// Also asserts that the new plan is feasible for its instance, as anyone can check.
    #[track_caller]
    pub fn replan(&self, body: Value) -> Self {
        self.try_replan(&body).unwrap_or_else(|faults| panic!("{faults}\n{body}\n{}", self.instance())).checked()
    }

    /// Asserts that its plan is feasible for its instance.
    #[track_caller]
    pub fn checked(self) -> Self {
        let request = json!({"instance": self.instance(), "operations": self.rows(), "objectives": ["makespan"]});
        let verdict = json!(evaluate(&request).unwrap_or_else(|faults| panic!("{faults}\n{request}")));
        assert_eq!(verdict["violations"], json!([]), "{request}");
        self
    }

    pub fn instance(&self) -> &Value {
        &self.request["instance"]
    }

    pub fn now(&self) -> f64 {
        self.instance()["now"].as_f64().unwrap_or(0.0)
    }

    pub fn rows(&self) -> &[Value] {
        list(&self.solution["operations"])
    }

    pub fn row(&self, job: &str, position: usize) -> &Value {
        self.rows().iter().find(|row| row["job"] == job && row["operation"] == position).unwrap()
    }

    pub fn completions(&self) -> Value {
        list(&self.solution["jobs"])
            .iter()
            .map(|job| (job["id"].as_str().unwrap(), job["completion"].clone()))
            .collect()
    }

    pub fn has_warning(&self, code: WarningCode) -> bool {
        self.warnings.iter().any(|warning| warning.code == code)
    }

    pub fn warns_of(&self, words: &str) -> bool {
        self.warnings.iter().any(|warning| warning.message.contains(words))
    }
}

/// The changes among the operations that `counts` chooses by their earlier rows, from the rows alone. Each unit's
/// longest kept order is found by comparing all pairs.
pub fn changes(before: &Run, after: &Run, counts: impl Fn(&Value) -> bool) -> usize {
    let is_unlimited = |row: &Value| {
        list(&after.instance()["machines"]).iter().any(|it| it["id"] == row["machine"] && it["capacity"] == "unlimited")
    };
    let mut queues = BTreeMap::<String, Vec<[f64; 2]>>::new();
    let mut moved = 0;
    for old in before.rows().iter().filter(|row| counts(row)) {
        let Some(new) = after.rows().iter().find(|new| name_of(new) == name_of(old)) else {
            continue;
        };
        if (&old["machine"], &old["unit"]) != (&new["machine"], &new["unit"]) {
            moved += 1;
        } else if !is_unlimited(new) && new["start"] != new["end"] {
            queues
                .entry(format!("{}{}", new["machine"], new["unit"]))
                .or_default()
                .push([new, old].map(|row| number(&row["start"])));
        }
    }
    let out_of_order = |mut queue: Vec<[f64; 2]>| {
        queue.sort_by(|a, b| a.partial_cmp(b).unwrap());
        let mut longest: Vec<usize> = Vec::new();
        for own in &queue {
            longest.push(
                1 + longest
                    .iter()
                    .zip(&queue)
                    .filter(|(_, other)| other[1] <= own[1])
                    .map(|it| *it.0)
                    .max()
                    .unwrap_or(0),
            );
        }
        queue.len() - longest.into_iter().max().unwrap_or(0)
    };
    moved + queues.into_values().map(out_of_order).sum::<usize>()
}

/// Valid events of every kind, which need make no sense together. Times are whole, and `now` is the replan's.
pub fn random_events(run: &Run, now: u32, count: usize, random: &mut Random) -> Vec<Value> {
    let instance = run.instance();
    let event = |index: usize| {
        let row = run.rows().choose(random).unwrap();
        let job =
            list(&instance["jobs"]).iter().find(|job| job["id"].to_string().trim_matches('"') == row["job"]).unwrap();
        let machine = &list(&run.solution["machines"]).choose(random).unwrap()["id"];
        let at = random.random_range(0..=now);
        let later = now + random.random_range(0..12);
        let length = random.random_range(1..6);
        let own = |fields: Value| with(name_of(row), fields);
        let elsewhere = random.random_ratio(1, 4).then_some(machine);
        let resource = list(&instance["resources"]).choose(random).map(|resource| &resource["id"]);
        Some(match random.random_range(0..19) {
            0 | 1 => own(json!({"type": "started", "at": at, "machine": elsewhere})),
            2 | 3 => own(json!({"type": "finished", "at": at, "machine": elsewhere})),
            4 => own(json!({"type": "remaining", "duration": length - 1})),
            5 => own(json!({"type": "remaining", "quantity": 1})),
            6 => own(json!({"type": "restart", "duration": random.random::<bool>().then_some(length)})),
            7 => json!({"type": "down", "machine": machine, "start": at, "end": later}),
            8 => json!({"type": "down", "resource": resource?, "start": at, "end": later}),
            9 => own(json!({"type": "pin", "start": random.random::<bool>().then_some(later), "machine": null})),
            10 => own(json!({"type": "unpin"})),
            11 => {
                json!({"type": "change_job", "job": row["job"], "due": later, "release": random.random::<bool>().then_some(later)})
            }
            12 if index == 0 && list(&instance["jobs"]).len() > 1 => json!({"type": "cancel_job", "job": row["job"]}),
            13 => json!({"type": "overtime", "machine": machine, "start": at, "end": later}),
            14 => json!({"type": "overtime", "resource": resource?, "start": at, "end": later}),
            15 => {
                json!({"type": "receipt", "material": list(&instance["materials"]).first()?["id"], "at": later, "quantity": 1})
            }
            // A later event could name a lot that this removes.
            16 if row["lot"].is_null() || index + 1 == count => {
                json!({"type": "change_job", "job": row["job"], "quantity": random.random_range(1..4), "weight": length})
            }
            17 => own(json!({"type": "pin"})),
            _ => {
                let mut copy = with(
                    job.clone(),
                    json!({"id": format!("new-{now}-{index}-{}", random.random::<u16>()), "deadline": null, "after": null}),
                );
                for operation in operations_mut(&mut copy) {
                    ["fixed", "lots", "consumes", "after"].into_iter().for_each(|it| operation[it] = Value::Null);
                }
                json!({"type": "add_jobs", "jobs": [copy]})
            }
        })
    };
    (0..count).filter_map(event).collect()
}
