//! Makes a run request of a file and the flags.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use crate::cli::{EXIT_CODES, Error};
use crate::formats::{files, json};
use crate::model::Objective;
use crate::solvers::{Algorithm, Align, Tradeoff};

const OUTPUT: &str = "The result goes to stdout as JSON. Ctrl-C ends the search and prints the best so far.";
const EXAMPLES: &str = "Examples:
  shopwright solve orders.csv --objective total_weighted_tardiness --output plan.xlsx --output plan.svg
  shopwright solve ta001.txt --shop flow --algorithm pso_pareto --set swarm_size=40 --output 'plan-{index}.svg'";

#[derive(clap::Args)]
#[group(id = "solve")]
#[command(after_help = format!("{OUTPUT}\n\n{EXAMPLES}\n\n{EXIT_CODES}"))]
pub struct Arguments {
    /// An instance or run request in JSON, a table (CSV, xlsx) or a benchmark file; - reads stdin
    pub file: PathBuf,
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
    /// Also write the solution as .csv, .xlsx, .svg or .json; repeatable. With {index} in it, each point of a front
    #[arg(long = "output", short, value_name = "FILE")]
    pub outputs: Vec<String>,
    #[command(flatten)]
    options: files::Options,
}

fn assignment(text: &str) -> Result<(String, Value), &'static str> {
    let (name, value) = text.split_once('=').ok_or("give a name and a value, such as swarm_size=40")?;
    Ok((name.into(), value.parse().unwrap_or_else(|_| value.into())))
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("give a number")
}

fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let mut read_from = |source: &mut dyn Read| source.take(json::MOST_BYTES as u64 + 1).read_to_end(&mut bytes);
    let outcome = if path == "-" {
        read_from(&mut std::io::stdin())
    } else {
        std::fs::File::open(path).and_then(|mut file| read_from(&mut file))
    };
    match outcome {
        Ok(size) if size <= json::MOST_BYTES => Ok(bytes),
        Ok(_) => Err(Error::invalid(format!(
            "{} is larger than the limit of {} MiB",
            path.display(),
            json::MOST_BYTES >> 20
        ))),
        Err(error) => Err(Error::invalid(format!("cannot read {}: {error}", path.display()))),
    }
}

impl Arguments {
    /// Flags replace what a request in the file says.
    pub fn request(&self) -> Result<(Value, Vec<String>), Error> {
        let (document, mut warnings) = files::read(&read(&self.file)?, &self.options).map_err(Error::invalid)?;
        if !document["instance_id"].is_null() || !document["warm_start"]["run_id"].is_null() {
            return Err(Error::invalid(
                "`instance_id` and `warm_start.run_id` need a server; put the instance in the file, and use \
                 --warm-start",
            ));
        }
        if !document["webhook_url"].is_null() {
            warnings.push("`webhook_url` is only called by a server.".into());
        }
        let mut request = if document["instance"].is_null() { json!({"instance": document}) } else { document };
        if self.algorithm.as_ref().is_some_and(|name| request["algorithm"]["name"] != **name) {
            request["algorithm"] = json!({"name": self.algorithm});
        }
        if request["algorithm"].is_object() || request["algorithm"].is_null() {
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
            ("warm_start", self.warm_start.as_deref().map(warm_start).transpose()?),
        ];
        flags
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?)))
            .for_each(|(name, value)| request[name] = value);
        Ok((request, warnings))
    }
}

/// From a result, or from one solution.
fn warm_start(path: &Path) -> Result<Value, Error> {
    let earlier = json::parse(&read(path)?).map_err(|cause| Error::invalid(format!("{}: {cause}", path.display())))?;
    let rows = earlier.get("solution").unwrap_or(&earlier).get("operations");
    let rows = rows.ok_or_else(|| {
        Error::invalid(format!("{} has no `operations`; give the result of an earlier run", path.display()))
    })?;
    Ok(json!({"operations": rows}))
}
