//! A Gantt chart in SVG: lanes for machines, people and tools, and a colour per job.

use std::collections::HashMap;

use jiff::tz::TimeZone;

use super::lanes::{Bar, lanes};
use crate::model::{Clock, TimeUnit};
use crate::run::results::{JobResult, Row, Solution};

/// Paul Tol's light scheme: distinct for colour-blind readers, and pale enough for black labels.
const COLOURS: [&str; 7] = ["#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#99DDFF", "#44BB99", "#BBCC33"];
const LEFT: f64 = 150.0;
const WIDTH: f64 = 1200.0;
const TOP: f64 = 56.0;
const LANE: f64 = 30.0;
const LETTER: f64 = 6.6;

fn escaped(text: &str) -> String {
    let letter = |letter: char| match letter {
        '&' => "&amp;".into(),
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '"' => "&quot;".into(),
        // XML has no way to write these.
        _ if letter.is_control() || matches!(letter, '\u{FFFE}' | '\u{FFFF}') => "\u{FFFD}".into(),
        _ => letter.to_string(),
    };
    text.chars().map(letter).collect()
}

fn fitted(text: &str, width: f64) -> String {
    let room = (width / LETTER) as usize;
    match text.chars().count() {
        length if length <= room => escaped(text),
        _ if room < 5 => String::new(),
        _ => escaped(&text.chars().take(room - 1).chain(['…']).collect::<String>()),
    }
}

pub fn svg(solution: &Solution) -> String {
    let first =
        solution.operations.iter().map(|row| row.setup_start.unwrap_or(row.start).0).fold(f64::INFINITY, f64::min);
    let last = solution.operations.iter().map(|row| row.end.0).fold(0.0, f64::max);
    let begin = if first > last / 2.0 { first } else { 0.0 };
    let span = (last - begin).max(0.001);
    let x = |time: f64| LEFT + WIDTH * ((time - begin) / span).clamp(0.0, 1.0);
    let lanes = lanes(solution);
    let bottom = TOP + LANE * lanes.len() as f64;
    let bar = |from: f64, to: f64, y: f64, height: f64| {
        format!(r#"x="{:.1}" y="{y:.1}" width="{:.1}" height="{height:.1}""#, x(from), (x(to) - x(from)).max(0.4))
    };

    let title: Vec<String> =
        solution.values.0.iter().map(|(name, value)| format!("{} {value}", name.replace('_', " "))).collect();
    let title = title.join(" · ");
    let width = LEFT + WIDTH + 50.0;
    let height = bottom + 36.0;
    let mut parts = vec![format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="11" role="img">
<title>Schedule: {title}</title><rect width="100%" height="100%" fill="#fff"/>
<text x="{LEFT}" y="20" font-size="14" font-weight="bold">{title}</text>
<text x="{LEFT}" y="{}" fill="#555">Dark: setup. Grey: closed. Black outline: a late job.</text>"##,
        bottom + 22.0
    )];
    for (time, label) in ticks(solution, begin, span) {
        let x = x(time);
        let y = TOP - 8.0;
        parts.push(format!(r##"<path d="M{x:.1} {TOP}V{bottom}" stroke="#ddd"/><text x="{x:.1}" y="{y}" text-anchor="middle" fill="#555">{label}</text>"##));
    }

    let jobs: HashMap<&str, _> = solution
        .jobs
        .iter()
        .zip(COLOURS.iter().cycle())
        .map(|(job, colour)| (job.id.as_str(), (job, colour)))
        .collect();
    let mut labels = Vec::new();
    for (lane, y) in lanes.iter().zip((0..).map(|place| TOP + LANE * f64::from(place))) {
        for &Bar { row, shows_setup, shows_work, share: (place, count) } in &lane.bars {
            let (job, colour) = jobs[row.job.as_str()];
            // Whoever stays for the work too is held between the two.
            let setup_end = if shows_work { Some(row.start) } else { row.setup_end };
            let setup = row.setup_start.zip(setup_end).filter(|_| shows_setup && place == 0);
            let about = about(row, job);
            parts.extend(setup.map(|(from, to)| {
                format!(
                    r##"<rect {} fill="#555"><title>Setup for {about}</title></rect>"##,
                    bar(from.0, to.0, y + 10.0, LANE - 20.0)
                )
            }));
            if !shows_work {
                continue;
            }
            let outline = if job.tardiness.0 > 0.0 { "#000" } else { "#fff" };
            let height = (LANE - 8.0) / count as f64;
            let top = y + 4.0 + height * place as f64;
            parts.push(format!(
                r#"<rect {} fill="{colour}" stroke="{outline}" stroke-width="0.8"><title>{about}</title></rect>"#,
                bar(row.start.0, row.end.0, top, height)
            ));
            let label = fitted(&row.job, x(row.end.0) - x(row.start.0) - 4.0);
            labels.extend((!label.is_empty() && count <= 2).then(|| {
                format!(
                    r#"<text x="{:.1}" y="{}" pointer-events="none">{label}</text>"#,
                    x(row.start.0) + 3.0,
                    top + height / 2.0 + 4.0
                )
            }));
        }
        let closed = lane.owner.closed.iter().filter(|gap| gap[1].0 > begin);
        parts.extend(closed.map(|gap| {
            format!(
                r##"<rect {} fill="#e4e4e4" opacity="0.85" pointer-events="none"/>"##,
                bar(gap[0].0, gap[1].0, y, LANE)
            )
        }));
        parts.push(format!(
            r#"<text x="{}" y="{}" text-anchor="end">{}</text>"#,
            LEFT - 8.0,
            y + 19.0,
            fitted(&lane.label, LEFT - 12.0)
        ));
    }
    [parts, labels, vec!["</svg>\n".into()]].concat().join("\n")
}

/// A bar's tooltip, escaped.
fn about(row: &Row, job: &JobResult) -> String {
    let [from, to] = [(&row.start_at, row.start), (&row.end_at, row.end)]
        .map(|(stamp, time)| stamp.clone().unwrap_or(time.0.to_string()));
    let route = row.route.as_ref().map_or(String::new(), |route| format!(", route {route}"));
    let lot = row.lot.map_or(String::new(), |lot| format!(", lot {lot}"));
    let mut text = format!("{}{route}{lot}, operation {}: {from} to {to}", row.job, row.operation);
    for (key, value) in job.metadata.iter().chain(&row.metadata).flatten() {
        text += &format!(" · {key}: {}", value.as_str().map_or_else(|| value.to_string(), Into::into));
    }
    escaped(&text)
}

/// About ten round times, and their labels.
fn ticks(solution: &Solution, begin: f64, span: f64) -> Vec<(f64, String)> {
    let clock = solution.clock.as_ref().and_then(|clock| {
        let offset = jiff::fmt::temporal::Pieces::parse(&clock.start).ok()?.to_numeric_offset()?;
        let zone =
            clock.time_zone.as_ref().and_then(|name| crate::model::time_zone(name)).unwrap_or(TimeZone::fixed(offset));
        Some(Clock::new(clock.start.parse().ok()?, TimeUnit::named(clock.unit)?, zone))
    });
    let power = libm::pow(10.0, libm::log10(span / 10.0).floor());
    let round =
        [1.0, 2.0, 5.0, 10.0].into_iter().map(|factor| factor * power).find(|step| span / step <= 12.0).unwrap_or(span);
    let by_the_clock = clock.as_ref().and_then(|clock| {
        let steps = [60.0, 300.0, 900.0, 3600.0, 10_800.0, 21_600.0, 43_200.0, 86_400.0, 172_800.0, 604_800.0];
        steps.into_iter().map(|seconds| seconds / clock.unit.seconds()).find(|step| span / step <= 12.0)
    });
    let step = by_the_clock.unwrap_or(round);
    let times = (0..14).map(|count| crate::model::rounded(((begin / step).ceil() + f64::from(count)) * step));
    let label = |time: f64| {
        let zoned = clock.as_ref().and_then(|clock| clock.zoned(clock.resolution.ticks(time)));
        (time, zoned.map_or(time.to_string(), |zoned| zoned.strftime("%a %d %b %H:%M").to_string()))
    };
    times.take_while(|&time| time <= begin + span).map(label).collect()
}
