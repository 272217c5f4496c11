//! `shopwright explain`, `load`, `stock`, `compare`, `quote`, `remedies`, `preview` and `evaluate`: questions about a
//! plan, without a server.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use super::input::{Document, in_file, planned, read_json};
use super::solve::time;
use super::{Error, print_json};
use crate::analysis::{comparison, evaluation, explanation, quote, remedies, stock, utilisation};
use crate::json::{Typed, Warning};
use crate::model::{Objective, Shop};
use crate::replan::preview;
use crate::run::planned::Planned;
use crate::{import, instance};

#[derive(clap::Subcommand)]
pub enum Question {
    /// Say why a job ends when it does, or what holds the late jobs up
    Explain {
        /// A result, as `solve` printed it
        result: PathBuf,
        /// The job's id [default: the bottlenecks of all late jobs]
        #[arg(long)]
        job: Option<String>,
        #[command(flatten)]
        instance: Instance,
    },
    /// Give the open, setup and working time of each machine and resource
    Load {
        /// A result, as `solve` printed it
        result: PathBuf,
        /// `day`, `week` or a length of time [default: day, and without a clock the whole plan]
        #[arg(long)]
        per: Option<String>,
        #[command(flatten)]
        instance: Instance,
    },
    /// Give a material's stock over time
    Stock {
        /// A result, as `solve` printed it
        result: PathBuf,
        /// The material's id
        material: String,
        #[command(flatten)]
        instance: Instance,
    },
    /// Say how a plan differs from an earlier one
    Compare {
        /// The earlier result
        before: PathBuf,
        /// The later result
        after: PathBuf,
        #[command(flatten)]
        instance: Instance,
    },
    /// Say when a new job could be done, without harm to the others
    Quote {
        /// A result, as `solve` printed it
        result: PathBuf,
        /// The job in JSON, or a whole quote request
        job: PathBuf,
        /// The moment from which to plan [default: the result's]
        #[arg(long, value_name = "TIME", value_parser = time)]
        now: Option<Value>,
        #[command(flatten)]
        instance: Instance,
    },
    /// Say what would get a late job on time, or the most late jobs
    Remedies {
        /// A result, as `solve` printed it
        result: PathBuf,
        /// The job's id [default: as many of the late jobs as possible]
        #[arg(long)]
        job: Option<String>,
        /// The longest time to search [default: 5]
        #[arg(long)]
        seconds: Option<f64>,
        #[command(flatten)]
        instance: Instance,
    },
    /// Say what is new, gone and changed in a fresh export
    Preview {
        /// The last export, in any form that `solve` reads
        last: PathBuf,
        /// The fresh export, which is read in the same way
        fresh: PathBuf,
        #[command(flatten)]
        options: import::Options,
    },
    /// Check and value anyone's schedule. Exits with 1 if it is not feasible
    Evaluate {
        /// A result, an evaluation request, or a list of rows in JSON
        schedule: PathBuf,
        /// Repeatable [default: all that the instance allows]
        #[arg(long = "objective", value_name = "OBJECTIVE", value_parser = PossibleValuesParser::new(Objective::NAMES))]
        objectives: Vec<String>,
        #[command(flatten)]
        instance: Instance,
    },
}

#[derive(clap::Args)]
pub struct Instance {
    /// The instance, in any form that `solve` reads [default: the one in the result]
    #[arg(long = "instance", value_name = "FILE")]
    path: Option<PathBuf>,
    #[command(flatten)]
    options: import::Options,
}

impl Instance {
    fn read(&self) -> Result<Option<Value>, Error> {
        self.path.clone().map(|path| Document::read(&[path], &self.options).map(Document::into_instance)).transpose()
    }

    fn plan_in(&self, result: &Path) -> Result<Planned, Error> {
        planned(result, read_json(result)?, self.read()?)
    }
}

pub fn run(question: &Question) -> Result<(), Error> {
    match question {
        Question::Explain { result, job, instance } => {
            let plan = instance.plan_in(result)?;
            print_json(&explanation::explain(&plan.shop, &plan.schedule, job.as_deref()).map_err(Error::invalid)?)
        }
        Question::Load { result, per, instance } => {
            let plan = instance.plan_in(result)?;
            print_json(&utilisation::utilisation(&plan.shop, &plan.schedule, per.as_deref()).map_err(Error::invalid)?)
        }
        Question::Stock { result, material, instance } => {
            let plan = instance.plan_in(result)?;
            print_json(&stock::stock(&plan.shop, &plan.schedule, material).map_err(Error::invalid)?)
        }
        Question::Compare { before, after, instance } => {
            print_json(&comparison::compare(&instance.plan_in(before)?, &instance.plan_in(after)?))
        }
        Question::Quote { result, job, now, instance } => {
            let mut body = read_json(job)?;
            if body["job"].is_null() {
                body = json!({"job": body});
            }
            now.iter().for_each(|now| body["now"] = now.clone());
            print_json(&quote::quote(instance.plan_in(result)?, &body).map_err(|faults| in_file(job, faults))?)
        }
        Question::Remedies { result, job, seconds, instance } => {
            let body = json!({"job": job, "seconds": seconds});
            print_json(&remedies::find(&instance.plan_in(result)?, &body, Instant::now()).map_err(Error::invalid)?)
        }
        Question::Preview { last, fresh, options } => {
            let (last, shop, _) = read_export(last, options)?;
            let (export, _, warnings) = read_export(fresh, options)?;
            print_json(&preview(&shop, &last, &export, warnings).map_err(|faults| in_file(fresh, faults))?)
        }
        Question::Evaluate { schedule, objectives, instance } => evaluate(schedule, objectives, instance),
    }
}

/// A file's instance, its shop, and the warnings about the file.
fn read_export(path: &Path, options: &import::Options) -> Result<(instance::Instance, Shop, Vec<Warning>), Error> {
    let mut document = Document::read(&[path.into()], options)?;
    let warnings = std::mem::take(&mut document.warnings);
    let content = document.into_instance();
    let (shop, _) = instance::read_document(&content).map_err(|faults| in_file(path, faults))?;
    Ok((Typed::from_json(&content).unwrap_or_default(), shop, warnings))
}

fn evaluate(path: &Path, objectives: &[String], instance: &Instance) -> Result<(), Error> {
    let mut given = read_json(path)?;
    let mut request = match &given {
        Value::Array(_) => json!({"operations": given}),
        _ if given["solution"].is_object() => {
            json!({"instance": given["instance"], "operations": given["solution"]["operations"]})
        }
        _ if given["values"].is_object() => json!({"operations": given["operations"]}),
        Value::Object(_) => given.take(),
        _ => return Err(in_file(path, "give a result, an evaluation request or a list of rows")),
    };
    instance.read()?.into_iter().for_each(|instance| request["instance"] = instance);
    if request["instance"].is_null() {
        return Err(in_file(path, "it has no `instance`; give that with --instance"));
    }
    if !objectives.is_empty() {
        request["objectives"] = json!(objectives);
    }
    let verdict = evaluation::evaluate(&request).map_err(Error::invalid)?;
    print_json(&verdict)?;
    verdict
        .violations
        .first()
        .map_or(Ok(()), |first| Err(Error::failed(format!("the schedule is not feasible. {}", first.detail))))
}
