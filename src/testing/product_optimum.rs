//! The optimum of a shop of `tiny_products`, by trying every route, machine and order of starts. It reads the JSON
//! itself and uses nothing else of this crate, so that it shares no mistake with it.

use serde_json::Value;

fn whole(value: &Value) -> u32 {
    value.as_u64().unwrap_or(0) as u32
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// One operation of one lot.
#[derive(Clone, Copy)]
struct Task<'a> {
    job: usize,
    step: usize,
    fields: &'a Value,
    worked: u32,
    good: u32,
}

#[derive(Clone, Default)]
struct State {
    ends: Vec<Option<u32>>,
    /// Per machine, its last task.
    last: [Option<usize>; 3],
    /// When parts come into stock, and how many.
    arrivals: Vec<(u32, u32)>,
    taken: u32,
    clock: u32,
}

/// Returns `None` if no schedule is feasible.
pub fn product_optimum(instance: &Value, objective: &str) -> Option<u32> {
    let mut choices: Vec<Vec<Task>> = vec![Vec::new()];
    for (job, order) in list(&instance["jobs"]).iter().enumerate() {
        let routes = order["routes"].as_array().map_or(std::slice::from_ref(order), Vec::as_slice);
        let (lots, good) = if order["lot_size"].is_null() { (1, 2) } else { (2, 1) };
        let tasks = |route| (0..lots).flat_map(|_| tasks_of_lot(job, route, good)).collect::<Vec<_>>();
        choices =
            choices.iter().flat_map(|own| routes.iter().map(|route| [own.clone(), tasks(route)].concat())).collect();
    }
    let part = &instance["materials"][0];
    let receipts = list(&part["receipts"]).iter().map(|it| (whole(&it["at"]), whole(&it["quantity"])));
    let arrivals: Vec<_> = receipts.chain([(0, whole(&part["stock"]))]).collect();
    let start =
        |tasks: &[Task]| State { ends: vec![None; tasks.len()], arrivals: arrivals.clone(), ..State::default() };
    choices.iter().filter_map(|tasks| least(instance, objective, tasks, &start(tasks))).min()
}

/// Only a first step has a yield, which is one half.
fn tasks_of_lot(job: usize, route: &Value, good: u32) -> impl Iterator<Item = Task<'_>> {
    list(&route["operations"]).iter().enumerate().map(move |(step, fields)| Task {
        job,
        step,
        fields,
        good,
        worked: if fields["yield"].is_null() { good } else { 2 * good },
    })
}

/// Returns `None` while any of the job's tasks waits.
fn completion(tasks: &[Task], state: &State, job: usize) -> Option<u32> {
    let mut ends = tasks.iter().zip(&state.ends).filter(|(task, _)| task.job == job);
    ends.try_fold(0, |latest, (_, end)| Some(latest.max((*end)?)))
}

fn least(instance: &Value, objective: &str, tasks: &[Task], state: &State) -> Option<u32> {
    let jobs = list(&instance["jobs"]);
    if let Some(ends) = (0..jobs.len()).map(|job| completion(tasks, state, job)).collect::<Option<Vec<u32>>>() {
        return match objective {
            "makespan" => ends.into_iter().max(),
            "total_completion_time" => Some(ends.into_iter().sum()),
            _ => Some(ends.into_iter().zip(jobs).map(|(end, job)| end.saturating_sub(whole(&job["due"]))).sum()),
        };
    }
    let waiting = (0..tasks.len()).filter(|&at| state.ends[at].is_none());
    let ways = waiting.flat_map(|at| {
        let fields = tasks[at].fields;
        let ways = fields["alternatives"].as_array().map_or(std::slice::from_ref(fields), Vec::as_slice);
        ways.iter().map(move |way| (at, way))
    });
    ways.filter_map(|(at, way)| least(instance, objective, tasks, &start_next(instance, tasks, state, at, way)?)).min()
}

/// Starts a task as early as it can, but not before the one that started last.
fn start_next(instance: &Value, tasks: &[Task], state: &State, at: usize, way: &Value) -> Option<State> {
    let task = tasks[at];
    let mut start = state.clock.max(if task.step > 0 { state.ends[at - 1]? } else { 0 });
    for link in list(&task.fields["after"]) {
        start = start.max(completion(tasks, state, task.job - 1)? + whole(&link["transfer"]));
    }
    let place = list(&instance["machines"]).iter().position(|machine| machine["id"] == way["machine"])?;
    let machine = &instance["machines"][place];
    let mut ready = whole(&way["setup"]);
    if let Some(last) = state.last[place] {
        let [from, to] = [tasks[last], task].map(|task| &instance["jobs"][task.job]["family"]);
        if list(&machine["setups"]).iter().any(|ban| ban["from"] == *from && ban["to"] == *to) {
            return None;
        }
        let is_same_operation = (tasks[last].job, tasks[last].step) == (task.job, task.step);
        let changeover = if from == to { 0 } else { whole(&machine["default_setup"]) };
        ready = state.ends[last]? + if is_same_operation { 0 } else { ready + changeover };
    }
    let mut next = state.clone();
    next.taken += list(&way["consumes"]).len() as u32 * task.worked;
    let come_by = |time: u32| state.arrivals.iter().filter(|it| it.0 <= time).map(|it| it.1).sum::<u32>();
    next.clock = (start.max(ready)..200).find(|&time| come_by(time) >= next.taken)?;
    let slowness = if machine["efficiency"].is_null() { 1 } else { 2 };
    let end = next.clock + slowness * (whole(&way["duration"]) + whole(&way["per_piece"]) * task.worked);
    next.arrivals.push((end, list(&task.fields["produces"]).len() as u32 * task.good));
    next.ends[at] = Some(end);
    next.last[place] = Some(at);
    Some(next)
}
