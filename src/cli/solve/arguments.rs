//! Makes a run request of a file and the flags.

use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use crate::cli::input::{Document, in_file, planned, read_json};
use crate::cli::{EXIT_CODES, Error, cores, say_warnings};
use crate::import;
use crate::json::{Typed, Warning, WarningCode};
use crate::model::Objective;
use crate::replan::{Replan, replan};
use crate::run::request::{self, Request};
use crate::solvers::{Algorithm, Align, Tradeoff};

const OUTPUT: &str = "The result goes to stdout as JSON. Ctrl-C ends the search and prints the best so far.";
const EXAMPLES: &str = "Examples:
  shopwright solve orders.csv --objective total_weighted_tardiness --output plan.xlsx --output plan.svg
  shopwright solve monday.json --events breakdown.json --now 2027-03-02T08:00:00+01:00 > tuesday.json
  shopwright solve ta001.txt --shop flow --algorithm pso_pareto --set swarm_size=40 --output 'plan-{index}.svg'";

#[derive(clap::Args)]
#[group(id = "solve")]
#[command(after_help = format!("{OUTPUT}\n\n{EXAMPLES}\n\n{EXIT_CODES}"))]
pub struct Arguments {
    /// An instance or run request in JSON, a workbook, CSV files or their folder, or a benchmark file; or an earlier
    /// result, to replan it. - reads stdin
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// [default: auto]
    #[arg(long, value_parser = PossibleValuesParser::new(Algorithm::NAMES))]
    algorithm: Option<String>,
    /// A parameter of the algorithm; repeatable
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    parameters: Vec<(String, Value)>,
    /// What to minimise; repeat it for a Pareto front
    #[arg(long = "objective", value_name = "OBJECTIVE", value_parser = PossibleValuesParser::new(Objective::NAMES))]
    objectives: Vec<String>,
    /// How to weigh several objectives
    #[arg(long, value_parser = PossibleValuesParser::new(Tradeoff::NAMES))]
    tradeoff: Option<String>,
    /// For a weighted trade-off, one per objective in their order; repeatable
    #[arg(long = "weight", value_name = "NUMBER", value_parser = finite)]
    weights: Vec<f64>,
    /// `late` plans backward from the due dates [default: early]
    #[arg(long, value_parser = PossibleValuesParser::new(Align::NAMES))]
    align: Option<String>,
    /// The time limit [default: 10 for auto]
    #[arg(long, value_parser = finite)]
    seconds: Option<f64>,
    /// A limit that repeats exactly on any machine
    #[arg(long)]
    iterations: Option<u64>,
    /// [default: all cores]
    #[arg(long)]
    threads: Option<u32>,
    /// [default: random, and reported]
    #[arg(long)]
    seed: Option<u64>,
    /// Start from the solution in this file, as an earlier `solve` printed it
    #[arg(long, value_name = "FILE")]
    warm_start: Option<PathBuf>,
    /// Replan the earlier result, or the --warm-start: a list of events in JSON, or a whole replan request
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// For a replan: the moment from which to plan, as a number or a date
    #[arg(long, value_name = "TIME", value_parser = time)]
    now: Option<Value>,
    /// What the earlier plan starts within this time from now keeps its machine and order
    #[arg(long, value_name = "LENGTH", value_parser = time)]
    freeze: Option<Value>,
    /// What one change against the earlier plan must gain in the first objective
    #[arg(long, value_name = "NUMBER", value_parser = finite)]
    change_cost: Option<f64>,
    /// Also write the solution as .csv, .xlsx, .svg or .json; repeatable. With {index} in it, each point of a front
    #[arg(long = "output", short, value_name = "FILE")]
    pub outputs: Vec<String>,
    #[command(flatten)]
    options: import::Options,
}

fn assignment(text: &str) -> Result<(String, Value), &'static str> {
    let (name, value) = text.split_once('=').ok_or("give a name and a value, such as swarm_size=40")?;
    Ok((name.into(), value.parse().unwrap_or_else(|_| value.into())))
}

pub fn time(text: &str) -> Result<Value, std::convert::Infallible> {
    Ok(finite(text).map_or(text.into(), crate::json::number))
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("give a number")
}

/// A validated request, with what its printed result must carry for the next replan.
pub struct Prepared {
    pub request: Request,
    pub instance: Value,
    pub departed_jobs: Vec<String>,
}

impl Arguments {
    /// Flags replace what the files say.
    pub fn request(&self) -> Result<Prepared, Error> {
        let read = Document::read(&self.files, &self.options)?;
        let refusal = read.refusal();
        let Document { content: mut document, mut warnings, .. } = read;
        let is_result = document["solution"].is_object();
        let mut made = if is_result || self.events.is_some() || self.now.is_some() {
            let Replan { instance, lineage, request, .. } = self.replan(document, is_result)?;
            Prepared { request, instance: instance.into_json(), departed_jobs: lineage.departed }
        } else {
            if !document["instance_id"].is_null() || !document["warm_start"]["run_id"].is_null() {
                return Err(Error::invalid(
                    "`instance_id` and `warm_start.run_id` need a server; put the instance in the file, and use \
                     --warm-start",
                ));
            }
            if document["instance"].is_null() {
                document = Value::from_iter([("instance", document)]);
            }
            self.apply_flags(&mut document);
            if let Some(path) = &self.warm_start {
                document["warm_start"] = warm_start(path)?;
            }
            let request =
                request::read(&document, cores()).inspect_err(|_| say_warnings(&warnings)).map_err(refusal)?;
            Prepared { request, instance: document["instance"].take(), departed_jobs: Vec::new() }
        };
        if made.request.settings.contains_key("webhook_url") {
            warnings.push(Warning::new(WarningCode::SettingHasNoEffect, "`webhook_url` is only called by a server."));
        }
        made.request.warnings.splice(..0, warnings);
        Ok(made)
    }

    fn replan(&self, mut document: Value, is_result: bool) -> Result<Replan, Error> {
        let parent = match (&self.warm_start, is_result) {
            (None, true) => planned(&self.files[0], document, None)?,
            (Some(path), _) => {
                let instance = if document["instance"].is_null() { document } else { document["instance"].take() };
                planned(path, read_json(path)?, Some(instance))?
            }
            (None, false) => {
                return Err(Error::invalid(
                    "--events and --now need a plan; give an earlier result as the file, or --warm-start",
                ));
            }
        };
        let mut body = match &self.events {
            None => json!({}),
            Some(path) => match read_json(path)? {
                events @ Value::Array(_) => json!({"events": events}),
                Value::Object(fields) if !fields.contains_key("solution") => Value::Object(fields),
                _ => return Err(in_file(path, "give a list of events, or a replan request without `solution`")),
            },
        };
        if self.algorithm.is_none() && body["algorithm"].is_null() && !self.parameters.is_empty() {
            body["algorithm"] = parent.settings.algorithm.clone().unwrap_or_default();
        }
        self.apply_flags(&mut body);
        replan(parent, &body, cores()).map_err(Error::invalid)
    }

    fn apply_flags(&self, request: &mut Value) {
        if self.algorithm.as_ref().is_some_and(|name| request["algorithm"]["name"] != **name) {
            request["algorithm"] = json!({"name": self.algorithm});
        }
        if request.get("algorithm").is_none_or(|algorithm| algorithm.is_object() || algorithm.is_null()) {
            self.parameters.iter().for_each(|(name, value)| request["algorithm"][name] = value.clone());
        }
        let has_limit = self.seconds.is_some() || self.iterations.is_some();
        let flags = [
            ("objectives", (!self.objectives.is_empty()).then(|| json!(self.objectives))),
            ("tradeoff", self.tradeoff.as_deref().map(Value::from)),
            ("weights", (!self.weights.is_empty()).then(|| json!(self.weights))),
            ("align", self.align.as_deref().map(Value::from)),
            ("stop", has_limit.then(|| json!({"seconds": self.seconds, "iterations": self.iterations}))),
            ("threads", self.threads.map(Value::from)),
            ("seed", self.seed.map(Value::from)),
            ("now", self.now.clone()),
            ("freeze", self.freeze.clone()),
            ("change_cost", self.change_cost.map(Value::from)),
        ];
        flags
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
            .for_each(|(name, value)| request[name] = value);
    }
}

/// Reads a warm start from a result, or from one solution.
fn warm_start(path: &Path) -> Result<Value, Error> {
    let earlier = read_json(path)?;
    let rows = earlier.get("solution").unwrap_or(&earlier).get("operations");
    let rows = rows.ok_or_else(|| {
        Error::invalid(format!("{} has no `operations`; give the result of an earlier run", path.display()))
    })?;
    Ok(json!({"operations": rows}))
}
