//! Reads the text formats of benchmark instances. A size in a header is only compared with what follows, and never
//! decides how much memory is allocated.

use serde_json::{Value, json};

use super::options::{Options, choose};
use crate::instance::MOST_MODES;
use crate::json::{Faults, WarningCode, number};

/// A line of numbers, and where it stands in the file.
struct Line {
    at: usize,
    numbers: Vec<f64>,
}

/// For each job and step, each alternative's machine and duration.
type Jobs = Vec<Vec<Vec<(usize, f64)>>>;

/// One instance: its line of sizes, and the lines of numbers that follow.
#[derive(Default)]
struct Block {
    lines: Vec<Line>,
    /// Guéret and Prins give the machines first, and a row to each.
    is_by_machine: bool,
    /// The first line that begins as numbers do, but holds something else.
    stray: Option<usize>,
}

fn numbers(line: &str) -> Option<Vec<f64>> {
    let words = line.split('#').next()?.split_whitespace();
    words
        .map(|word| word.parse().ok().filter(|number: &f64| number.is_finite()))
        .collect::<Option<Vec<_>>>()
        .filter(|all| !all.is_empty())
}

pub fn is_likely(text: &str) -> bool {
    text.split(['\r', '\n'])
        .take(1000)
        .any(|line| line.len() < 200 && numbers(line).is_some_and(|numbers| numbers.len() >= 2))
}

pub fn read(text: &str, options: &Options, faults: &mut Faults) -> Result<Value, String> {
    let mut blocks = blocks(text)?;
    let names: Vec<String> = blocks.iter().map(|block| block.0.clone()).collect();
    let count = blocks.len();
    for (position, (name, _)) in (1..).zip(&mut blocks).filter(|(_, block)| block.0.is_empty() && count > 1) {
        *name = position.to_string();
    }
    let numbered = blocks.into_iter().zip(names).map(|((label, block), name)| (label, (name, block))).collect();
    let (name, block) = choose(numbered, options, faults)?;
    let (shop, jobs) = block.read(options)?;

    let mode =
        |&(machine, duration): &(usize, f64)| json!({"machine": format!("M{machine}"), "duration": number(duration)});
    let operation = |modes: &Vec<_>| {
        if modes.len() == 1 {
            mode(&modes[0])
        } else {
            json!({"alternatives": modes.iter().map(mode).collect::<Value>()})
        }
    };
    let job = |(at, steps): (usize, &Vec<_>)| {
        json!({
            "id": format!("J{at}"),
            "operations": steps.iter().map(operation).collect::<Value>(),
        })
    };
    let mut instance = json!({"shop": shop, "jobs": jobs.iter().enumerate().map(job).collect::<Value>()});
    if !name.is_empty() {
        instance["name"] = name.into();
    }
    let is_one_route =
        jobs.len() > 1 && jobs.iter().all(|steps| steps.iter().map(|modes| modes[0].0).eq(0..jobs[0].len()));
    if shop == "job" && is_one_route && options.shop.is_none() {
        faults.warn(
            WarningCode::ReadingAssumed,
            "All jobs have the same route, but the file was read as a job shop. For one order of jobs, set `shop` to \
             `flow`.",
        );
    }
    Ok(instance)
}

/// OR-Library begins an instance with `instance NAME`, and Taillard with a line that names its sizes.
fn blocks(text: &str) -> Result<Vec<(String, Block)>, String> {
    let mut blocks = vec![(String::new(), Block::default())];
    let mut count = 0;
    for (at, line) in (1..).zip(text.replace("\r\n", "\n").split(['\r', '\n'])) {
        let lower = line[..line.floor_char_boundary(200)].trim().to_lowercase();
        let named = lower.strip_prefix("instance ").map(str::trim).filter(|name| !name.contains(' '));
        if named.is_some() || lower.starts_with("nb of jobs") || lower.starts_with("number of jobs") {
            let name = named.and_then(|_| line.split_whitespace().nth(1)).unwrap_or_default();
            blocks.pop_if(|(_, block)| block.lines.is_empty());
            blocks.push((name.into(), Block::default()));
            continue;
        }
        let Some((_, block)) = blocks.last_mut() else { continue };
        block.is_by_machine |= lower.starts_with('#') && lower.contains("1st line=m");
        if let Some(numbers) = numbers(line) {
            count += numbers.len();
            block.lines.push(Line { at, numbers });
        } else if !block.lines.is_empty() && lower.starts_with(|letter: char| letter.is_ascii_digit()) {
            block.stray.get_or_insert(at);
        }
        if count > 4 * MOST_MODES {
            return Err(format!("The file has more than the limit of {} numbers. Split it.", 4 * MOST_MODES));
        }
    }
    blocks.retain(|(_, block)| !block.lines.is_empty());
    if blocks.is_empty() {
        Err("The file has no line with the numbers of jobs and machines.".into())
    } else {
        Ok(blocks)
    }
}

fn whole(number: f64, least: usize) -> Option<usize> {
    (number.fract() == 0.0 && (least as f64..=1e9).contains(&number)).then_some(number as usize)
}

impl Block {
    /// The kind of shop that the layout implies, and the jobs.
    fn read(&self, options: &Options) -> Result<(&'static str, Jobs), String> {
        let head = &self.lines[0];
        let body = &self.lines[1..];
        if let Some(at) = self.stray {
            return Err(format!("Line {at} has something that is not a number. Correct it."));
        }
        let size = |index: usize| head.numbers.get(index).and_then(|&size| whole(size, 1));
        let (Some(mut jobs), Some(mut machines)) = (size(0), size(1)) else {
            return Err(format!("Line {} must begin with the numbers of jobs and machines.", head.at));
        };
        if self.is_by_machine {
            (jobs, machines) = (machines, jobs);
        }
        let all: Vec<f64> = body.iter().flat_map(|line| &line.numbers).copied().collect();
        let cells = jobs.saturating_mul(machines);
        let shop = options.shop.as_deref();
        let format = match (options.format.as_deref(), head.numbers.len()) {
            (Some("orlib"), _) => "standard",
            (Some(format), _) => format,
            (None, 5 | 6) => "taillard",
            (None, 3) => "fjs",
            (None, _) if all.len() == cells && body.iter().all(|line| line.numbers.len() == body[0].numbers.len()) => {
                "matrix"
            }
            (None, _) if pairs(body, jobs, machines).is_err() && flexible(body, jobs, machines).is_ok() => "fjs",
            (None, _) => "standard",
        };
        let matrix = |by_machine: bool| -> Jobs {
            let cell = |job: usize, machine: usize| {
                all[if by_machine { machine * jobs + job } else { job * machines + machine }]
            };
            (0..jobs).map(|job| (0..machines).map(|machine| vec![(machine, cell(job, machine))]).collect()).collect()
        };
        match format {
            "fjs" => Ok(("job", flexible(body, jobs, machines)?)),
            "standard" => Ok(("job", pairs(body, jobs, machines)?)),
            "taillard" if all.len() == cells => Ok(("flow", matrix(true))),
            "taillard" if all.len() / 2 == cells && all.len().is_multiple_of(2) => {
                let steps = all[cells..].iter().zip(&all).map(|(&machine, &duration)| {
                    Some(vec![(whole(machine, 1).filter(|&at| at <= machines)? - 1, duration)])
                });
                let steps: Vec<_> = steps
                    .collect::<Option<_>>()
                    .ok_or(format!("The second matrix must hold machines from 1 to {machines}."))?;
                Ok(("job", steps.chunks(machines).map(<[_]>::to_vec).collect()))
            }
            "matrix" if all.len() == cells && jobs == machines && shop == Some("flow") && options.format.is_none() => {
                Err("A square matrix does not show whether its rows are jobs or machines. Set `format` to `matrix` \
                     for jobs, or `taillard` for machines."
                    .into())
            }
            "matrix" if all.len() == cells => {
                Ok(("open", matrix(self.is_by_machine || (body.len() == machines && jobs != machines))))
            }
            _ => Err(format!(
                "Line {} announces {jobs} jobs on {machines} machines, but {} numbers follow. Complete or correct the \
                 file.",
                head.at,
                all.len()
            )),
        }
    }
}

/// A line per job of `machine duration` pairs, with machines from 0, or all from 1. Full routes may wrap.
fn pairs(body: &[Line], jobs: usize, machines: usize) -> Result<Jobs, String> {
    let all: Vec<(usize, f64)> =
        body.iter().flat_map(|line| line.numbers.iter().map(|&number| (line.at, number))).collect();
    let routes: Vec<&[(usize, f64)]> = match body.len() == jobs {
        true => all.chunk_by(|a, b| a.0 == b.0).collect(),
        false if all.len() == jobs.saturating_mul(2 * machines) => all.chunks(2 * machines).collect(),
        false => {
            return Err(format!(
                "The file announces {jobs} jobs, but has {} lines for them. Complete or correct it.",
                body.len()
            ));
        }
    };
    let first = usize::from(routes.iter().all(|route| route.iter().step_by(2).all(|machine| machine.1 != 0.0)));
    let step = |pair: &[(usize, f64)]| match (pair, whole(pair[0].1, 0).filter(|&machine| machine < machines + first)) {
        (&[_, (_, duration)], Some(machine)) => Ok(vec![(machine, duration)]),
        _ => Err(format!(
            "Line {} must hold pairs of a machine, {first} to {}, and a duration. Correct it.",
            pair[0].0,
            machines + first - 1
        )),
    };
    routes.into_iter().map(|route| route.chunks(2).map(step).collect()).collect()
}

/// Per job its number of steps, and per step its number of alternatives and their pairs, with machines from 1.
fn flexible(body: &[Line], jobs: usize, machines: usize) -> Result<Jobs, String> {
    let mut all = body.iter().flat_map(|line| line.numbers.iter().map(|&number| (line.at, number)));
    let mut next = |what: &str, most: Option<usize>| match all.next() {
        Some((_, number)) if most.is_none_or(|most| whole(number, 1).is_some_and(|number| number <= most)) => {
            Ok(number)
        }
        Some((at, number)) => Err(format!("Line {at}: {number} cannot be {what}. Correct it.")),
        None => Err(format!("The file ends where {what} should follow. Complete it.")),
    };
    let mut read = Jobs::new();
    for _ in 0..jobs {
        let mut steps = Vec::new();
        for _ in 0..next("a number of operations", Some(usize::MAX))? as usize {
            let count = next("a number of alternatives", Some(machines))? as usize;
            let mode = |_| Ok((next("a machine", Some(machines))? as usize, next("a duration", None)?));
            steps.push((0..count).map(mode).collect::<Result<_, String>>()?);
        }
        read.push(steps);
    }
    match all.next() {
        Some((at, _)) => {
            Err(format!("Line {at} goes on after the {jobs} jobs announced. Correct the file's first line."))
        }
        None => Ok(read),
    }
}
