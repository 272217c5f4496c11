//! `shopwright solve`: one run, without a server. `arguments` makes its request, and `outputs` writes its files.

mod arguments;
mod outputs;

use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use serde_json::Value;

use self::arguments::Prepared;
pub use self::arguments::{Arguments, time};
use self::outputs::Output;
use super::{Error, cores, print_json, say_warnings};
use crate::run::request::Request;
use crate::run::results::{RunResult, Solution, StoredSolution};
use crate::solvers::{self, Conclusion, Control, Progress, StopReason};
use crate::worker::thread_pool;

/// A result with all that the other commands, and the next replan, need.
#[derive(Serialize)]
struct Printed<'a> {
    #[serde(flatten)]
    result: RunResult,
    instance: &'a Value,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    departed_jobs: Vec<String>,
}

pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let outputs =
        arguments.outputs.iter().map(|path| Output::new(path, &arguments.files)).collect::<Result<Vec<_>, _>>()?;
    let Prepared { instance, departed_jobs, request } = arguments.request()?;
    say_warnings(&request.warnings);

    let control = Arc::new(Control::new(&request.task, Instant::now()));
    let request = Arc::new(request);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(Error::failed)?;
    let conclusion = runtime.block_on(watch(&request, &control))?;

    let task = &request.task;
    let solution = |index: usize| Solution::new(&task.shop, index, StoredSolution::new(task, &conclusion.front[index]));
    let result = RunResult {
        solution: Some(solution(conclusion.recommended)),
        ..RunResult::new(&request, &conclusion, &control)
    };
    print_json(&Printed { result, instance: &instance, departed_jobs })?;
    outputs.iter().try_for_each(|output| output.write(&conclusion, solution))?;
    if control.reason() == Some(StopReason::Cancelled) { Err(Error::Interrupted) } else { Ok(()) }
}

/// Solves while it shows the progress. Ctrl-C ends the search with its best so far.
async fn watch(request: &Arc<Request>, control: &Arc<Control>) -> Result<Conclusion, Error> {
    let pool = thread_pool(request.task.threads.min(cores()), false).map_err(Error::failed)?;
    let shared_request = Arc::clone(request);
    let shared_control = Arc::clone(control);
    let mut solving =
        tokio::task::spawn_blocking(move || pool.install(|| solvers::solve(&shared_request.task, &shared_control)));
    // It stays hidden unless stderr is a terminal.
    let style =
        ProgressStyle::with_template("{bar:30} {percent:>3}% {elapsed:>3} {wide_msg}").map_err(Error::failed)?;
    let bar = ProgressBar::new(1000).with_style(style);
    let interrupt = async {
        if tokio::signal::ctrl_c().await.is_ok() {
            control.cancel();
        }
        std::future::pending::<()>().await;
    };
    tokio::pin!(interrupt);
    loop {
        tokio::select! {
            conclusion = &mut solving => {
                bar.finish_and_clear();
                return conclusion.map_err(Error::failed)?.map_err(Error::failed);
            }
            () = &mut interrupt => {}
            () = tokio::time::sleep(Duration::from_millis(100)) => {
                show(&bar, request, &control.progress());
            }
        }
    }
}

fn show(bar: &ProgressBar, request: &Request, progress: &Progress) {
    let values =
        progress.values().into_iter().flat_map(|best| request.task.objectives.iter().zip(request.task.reported(&best)));
    let best: String =
        values.map(|(objective, value)| format!(", {} {}", objective.name(), (value * 1e3).round() / 1e3)).collect();
    bar.set_position((1000.0 * progress.fraction) as u64);
    bar.set_message(format!("{}{best}", progress.phase));
}
