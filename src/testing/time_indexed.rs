//! The optimum of a tiny factory, by trying every start and setup at every whole time. It reads the JSON itself and
//! uses nothing else of this crate, so that it shares no mistake with it. It knows the fields of `factory_instance`.

use serde_json::Value;

/// One bit per unit of time.
type Times = u64;
const HORIZON: u32 = 48;
/// Once the instance's last date has passed and all work has ended, a transfer and a setup are all there is to wait
/// for.
const LAST_DATE: u32 = 12;
const LONGEST_WAIT: u32 = 5;

fn span(from: u32, to: u32) -> Times {
    (1 << to) - (1 << from)
}

fn whole(value: &Value) -> Option<u32> {
    value.as_u64().map(|number| number as u32)
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn open_times(owner: &Value) -> Times {
    list(&owner["downtime"])
        .iter()
        .fold(span(0, HORIZON), |open, gap| open & !span(whole(&gap["start"]).unwrap(), whole(&gap["end"]).unwrap()))
}

/// When so much work ends that begins exactly at `start`.
fn end_of(open: Times, start: u32, work: u32) -> Option<u32> {
    (open >> start & 1 == 1)
        .then(|| (start..HORIZON).filter(|time| open >> time & 1 == 1).nth(work as usize - 1))?
        .map(|last| last + 1)
}

/// A resource's unit, and whether it is held during the setup and during the work.
type Hold = (usize, bool, bool);

#[derive(Clone)]
struct Way {
    machine: usize,
    work: u32,
    setup: u32,
    cost: u32,
    staffings: Vec<Vec<Hold>>,
}

struct Task<'a> {
    job: usize,
    fields: &'a Value,
    follows: Vec<usize>,
    ways: Vec<Way>,
}

#[derive(Clone, Copy)]
struct Run {
    start: u32,
    end: u32,
    /// When half of its work is done.
    halfway: u32,
}

#[derive(Clone)]
struct State<'a> {
    runs: Vec<Option<Run>>,
    /// Per machine and unit: when it is free, and its family.
    machines: Vec<Vec<(u32, Option<&'a str>)>>,
    busy: Vec<Times>,
    clock: u32,
    taken: u32,
    cost: u32,
}

struct Search<'a> {
    instance: &'a Value,
    objective: &'a str,
    tasks: Vec<Task<'a>>,
    /// Per unit, its resource.
    units: Vec<&'a Value>,
    /// Only values below it are sought.
    limit: u32,
}

/// The least value below `limit`, if a schedule has one.
pub fn factory_optimum(instance: &Value, objective: &str, limit: u32) -> Option<u32> {
    let units: Vec<&Value> =
        list(&instance["resources"]).iter().flat_map(|it| vec![it; whole(&it["capacity"]).unwrap() as usize]).collect();
    let mut tasks = Vec::new();
    for (job, order) in list(&instance["jobs"]).iter().enumerate() {
        let first = tasks.len();
        for (step, fields) in list(&order["operations"]).iter().enumerate() {
            let follows = match fields["follows"].as_array() {
                Some(steps) => steps.iter().map(|it| first + whole(it).unwrap() as usize).collect(),
                None => step.checked_sub(1).map(|before| first + before).into_iter().collect(),
            };
            tasks.push(Task {
                job,
                fields,
                follows,
                ways: ways(instance, &units, fields, whole(&order["quantity"]).unwrap()),
            });
        }
    }
    let places = |machine: &Value| {
        if machine["capacity"] == "unlimited" { tasks.len() } else { whole(&machine["capacity"]).unwrap_or(1) as usize }
    };
    let machines = list(&instance["machines"]).iter().map(|machine| vec![(0, None); places(machine)]).collect();
    let state =
        State { runs: vec![None; tasks.len()], machines, busy: vec![0; units.len()], clock: 0, taken: 0, cost: 0 };
    let mut search = Search { instance, objective, tasks, units, limit };
    search.extend(&state);
    (search.limit < limit).then_some(search.limit)
}

fn ways(instance: &Value, units: &[&Value], operation: &Value, operations: u32) -> Vec<Way> {
    let mut ways = Vec::new();
    for fields in operation["alternatives"].as_array().map_or(std::slice::from_ref(operation), Vec::as_slice) {
        let is_named = |machine: &Value| {
            machine["id"] == fields["machine"] || list(&machine["groups"]).contains(&fields["machine"])
        };
        for (machine, about) in list(&instance["machines"]).iter().enumerate().filter(|it| is_named(it.1)) {
            let mut staffings: Vec<Vec<Hold>> = vec![Vec::new()];
            for need in list(&fields["needs"]).iter().chain(list(&about["needs"])) {
                let (setup, work) = (need["during"] != "work", need["during"] != "setup");
                let suits = |unit: usize| {
                    units[unit]["id"] == need["resource"] || list(&units[unit]["skills"]).contains(&need["skill"])
                };
                let is_free =
                    |held: &[Hold], unit| held.iter().all(|it| it.0 != unit || !(it.1 && setup || it.2 && work));
                for _ in 0..whole(&need["amount"]).unwrap_or(1) {
                    let longer = |held: &Vec<Hold>| -> Vec<_> {
                        (0..units.len())
                            .filter(|&unit| suits(unit) && is_free(held, unit))
                            .map(|unit| [&held[..], &[(unit, setup, work)]].concat())
                            .collect()
                    };
                    staffings = staffings.iter().flat_map(longer).collect();
                }
            }
            let [duration, per_piece, setup, cost] =
                ["duration", "per_piece", "setup", "cost"].map(|name| whole(&fields[name]).unwrap_or(0));
            ways.push(Way { machine, work: duration + operations * per_piece, setup, cost, staffings });
        }
    }
    ways
}

/// Operations that run together, as one way.
struct Batch {
    members: Vec<usize>,
    way: Way,
}

impl<'a> Search<'a> {
    /// No completion of the state has a lower value. `None` if a deadline is lost.
    fn least_value(&self, state: &State) -> Option<u32> {
        let mut completions = vec![0; list(&self.instance["jobs"]).len()];
        let mut ends = Vec::new();
        let mut cost = state.cost;
        for (task, run) in self.tasks.iter().zip(&state.runs) {
            let waits_for_all = task.fields["transfer_batch"].is_null();
            let start = task.follows.iter().filter(|_| waits_for_all).map(|&it| ends[it]).fold(state.clock, u32::max);
            ends.push(run.map_or(start + task.ways.iter().map(|way| way.work).min()?, |run| run.end));
            completions[task.job] = completions[task.job].max(ends[ends.len() - 1]);
            cost += run.map_or(task.ways.iter().map(|way| way.cost).min()?, |_| 0);
        }
        let jobs = || list(&self.instance["jobs"]).iter().zip(&completions);
        jobs().all(|(job, &end)| end <= whole(&job["deadline"]).unwrap_or(HORIZON)).then(|| match self.objective {
            "makespan" => completions.iter().copied().fold(0, u32::max),
            "total_completion_time" => completions.iter().sum(),
            "total_tardiness" => jobs().map(|(job, end)| end.saturating_sub(whole(&job["due"]).unwrap())).sum(),
            _ => cost,
        })
    }

    /// Every set of waiting operations that could start next, in every way.
    fn batches(&self, state: &State) -> Vec<Batch> {
        let mut batches: Vec<Batch> = Vec::new();
        for (index, task) in self.tasks.iter().enumerate() {
            if state.runs[index].is_some() || task.follows.iter().any(|&it| state.runs[it].is_none()) {
                continue;
            }
            let others = batches.len();
            for way in &task.ways {
                for other in 0..others {
                    let members = [&batches[other].members[..], &[index]].concat();
                    let theirs = batches[other].way.clone();
                    let size: u32 = members.iter().map(|&it| whole(&self.tasks[it].fields["size"]).unwrap()).sum();
                    let fits = size <= whole(&self.instance["machines"][way.machine]["batch_size"]).unwrap_or(0);
                    if fits
                        && theirs.machine == way.machine
                        && self.tasks[members[0]].fields["family"] == task.fields["family"]
                    {
                        let staffings = theirs
                            .staffings
                            .iter()
                            .flat_map(|a| way.staffings.iter().map(move |b| [&a[..], b].concat()))
                            .collect();
                        let work = way.work.max(theirs.work);
                        let setup = way.setup.max(theirs.setup);
                        let cost = way.cost + theirs.cost;
                        batches
                            .push(Batch { members, way: Way { machine: way.machine, work, setup, cost, staffings } });
                    }
                }
                batches.push(Batch { members: vec![index], way: way.clone() });
            }
        }
        batches
    }

    /// Batches are added in the order of their starts.
    fn extend(&mut self, state: &State<'a>) {
        let Some(value) = self.least_value(state).filter(|&value| value < self.limit) else { return };
        if state.runs.iter().all(Option::is_some) {
            self.limit = value;
        }
        let latest = state.runs.iter().flatten().map(|run| run.end).fold(LAST_DATE, u32::max) + LONGEST_WAIT;
        for batch in self.batches(state) {
            let places = &state.machines[batch.way.machine];
            for place in (0..places.len()).filter(|&place| !places[..place].contains(&places[place])) {
                for held in &batch.way.staffings {
                    for start in state.clock..=latest.min(HORIZON - 1) {
                        if self
                            .least_value(&State { clock: start, ..state.clone() })
                            .is_none_or(|value| value >= self.limit)
                        {
                            break;
                        }
                        let is_last = state.runs.iter().filter(|run| run.is_none()).count() == batch.members.len();
                        if self.try_start(state, &batch, place, held, start).is_some() && is_last {
                            break;
                        }
                    }
                }
            }
        }
    }

    fn try_start(
        &mut self,
        state: &State<'a>,
        Batch { members, way }: &Batch,
        place: usize,
        held: &[Hold],
        start: u32,
    ) -> Option<()> {
        let machine = &self.instance["machines"][way.machine];
        let open = |phase: fn(&Hold) -> bool| {
            held.iter().filter(|it| phase(it)).fold(open_times(machine), |open, it| open & open_times(self.units[it.0]))
        };
        let for_setup = open(|it| it.1);
        let for_work = open(|it| it.2);
        let run = Run {
            start,
            end: end_of(for_work, start, way.work)?,
            halfway: end_of(for_work, start, way.work.div_ceil(2))?,
        };
        let mut next = State { clock: start, ..state.clone() };
        let mut arrival = 0;
        for &member in members {
            let fields = self.tasks[member].fields;
            let job = &self.instance["jobs"][self.tasks[member].job];
            arrival = [&fields["release"], &job["release"]].into_iter().filter_map(whole).fold(arrival, u32::max);
            for before in self.tasks[member].follows.iter().filter_map(|&it| state.runs[it]) {
                let transfer = whole(&fields["transfer"]).unwrap_or(0);
                let in_lots = !fields["transfer_batch"].is_null();
                arrival = arrival.max(transfer + if in_lots { before.halfway } else { before.end });
                let done_early = (for_work & span(start, (before.end + transfer).max(start))).count_ones();
                (2 * done_early <= way.work && start <= before.end + whole(&fields["max_wait"]).unwrap_or(HORIZON))
                    .then_some(())?;
            }
            (fields["interruptible"] != false || run.end - run.start == way.work).then_some(())?;
            next.taken += list(&fields["consumes"]).len() as u32;
            next.runs[member] = Some(run);
        }
        let bar = &self.instance["materials"][0];
        let received = list(&bar["receipts"])
            .iter()
            .filter(|it| whole(&it["at"]) <= Some(start))
            .filter_map(|it| whole(&it["quantity"]));
        (start >= arrival && next.taken <= whole(&bar["stock"]).unwrap_or(0) + received.sum::<u32>()).then_some(())?;

        let (free, last) = state.machines[way.machine][place];
        let own = self.tasks[members[0]].fields["family"].as_str();
        let changes = last.is_some() && own.is_some() && last != own;
        let setup = way.setup + if changes { whole(&machine["default_setup"]).unwrap_or(0) } else { 0 };
        next.machines[way.machine][place] = (run.end, own.or(last));
        next.cost += way.cost + whole(&machine["cost_rate"]).unwrap_or(0) * (setup + way.work);
        let waits_for_job = held.iter().any(|it| it.1 && it.2);
        let setups: Vec<(u32, u32)> = match setup {
            0 => (free <= start).then_some((start, start)).into_iter().collect(),
            _ => (free.max(if waits_for_job { arrival } else { 0 })..start)
                .filter_map(|from| Some((from, end_of(for_setup, from, setup).filter(|&to| to <= start)?)))
                .collect(),
        };
        let mut has_started = None;
        // Where a setup holds nobody, its time is all the same.
        for (from, to) in setups.into_iter().take(if held.iter().any(|it| it.1) { usize::MAX } else { 1 }) {
            let spans = held.iter().map(|&(unit, setup, work)| {
                (unit, span(if setup { from } else { start }, if work { run.end } else { to }))
            });
            if spans.clone().all(|(unit, times)| state.busy[unit] & times == 0) {
                let mut next = next.clone();
                spans.for_each(|(unit, times)| next.busy[unit] |= times);
                self.extend(&next);
                has_started = Some(());
            }
        }
        has_started
    }
}
