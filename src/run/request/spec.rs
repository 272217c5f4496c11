//! A run request as users write it, in types. `shape` says what each field means.

use serde_json::Value;

use crate::json::{Choice, Count, TimeValue, json_object};
use crate::model::{Objective, named};
use crate::run::rows::RowSpec;
use crate::solvers::{Algorithm, Align, Tradeoff};

json_object! {
    /// All of a run request but its instance, which is read apart from it.
    pub struct RequestSpec {
        pub instance_id: Option<String>,
        pub settings: Settings as inline,
        pub warm_start: Option<WarmStartSpec>,
    }
}

json_object! {
    /// The part of a request that a replan takes over from its parent.
    pub struct Settings {
        /// Its fields depend on the algorithm that it names, so it stays JSON until that is known.
        pub algorithm: Option<Value>,
        pub objectives: Option<Vec<Choice<Objective>>>,
        pub tradeoff: Option<Choice<Tradeoff>>,
        pub weights: Option<Vec<f64>>,
        pub align: Option<Choice<Align>>,
        pub stop: Option<StopSpec>,
        pub seed: Option<u64>,
        pub threads: Option<Count>,
        pub insert_idle: Option<bool>,
        pub risk: Option<RiskSpec>,
        pub change_cost: Option<f64>,
        pub freeze: Option<TimeValue>,
        pub label: Option<String>,
        pub priority: Option<f64>,
        pub webhook_url: Option<String>,
    }
}

impl Settings {
    pub fn named_algorithm(&self) -> Option<Algorithm> {
        Algorithm::named(self.algorithm.as_ref()?["name"].as_str()?)
    }

    pub fn has_freeze(&self) -> bool {
        self.freeze.as_ref().is_some_and(|length| *length != TimeValue::ZERO)
    }
}

json_object! {
    pub struct StopSpec {
        pub seconds: Option<f64>,
        pub iterations: Option<u64>,
        pub unimproved_seconds: Option<f64>,
    }
}

named!(RiskMeasure { Mean = "mean", Quantile = "quantile", Cvar = "cvar" });

json_object! {
    pub struct RiskSpec {
        pub measure: Option<Choice<RiskMeasure>>,
        pub level: Option<f64>,
    }
}

json_object! {
    pub struct WarmStartSpec {
        pub run_id: Option<String>,
        pub solution: Option<Count>,
        pub operations: Option<Vec<RowSpec>>,
    }
}
