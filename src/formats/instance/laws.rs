//! Random durations: a distribution of their own, or the instance's `uncertainty`.

use super::times::Times;
use crate::formats::{At, Faults};
use crate::model::Law;

pub fn read_law(at: &At, times: &Times, faults: &mut Faults) -> Option<Law> {
    let name = at.text("distribution")?;
    let wanted: &[&str] = match name {
        "normal" | "lognormal" => &["mean", "std_dev"],
        "uniform" => &["min", "max"],
        "exponential" => &["mean"],
        "triangular" => &["min", "mode", "max"],
        "empirical" => &["samples"],
        _ => return None,
    };
    for field in ["mean", "std_dev", "min", "mode", "max", "samples"] {
        if wanted.contains(&field) != at.has(field) {
            let (state, list) =
                (if at.has(field) { "does not belong here" } else { "is missing" }, wanted.join("`, `"));
            faults.add(&at.field(field), format!("`{field}` {state}. The {name} distribution takes `{list}`."));
        }
    }
    let samples = at.field("samples");
    let places: Vec<At> = if name == "empirical" {
        samples.items().collect()
    } else {
        wanted.iter().map(|field| at.field(field)).collect()
    };
    let values: Vec<Option<f64>> = places.iter().map(|place| times.length(place, faults)).collect();
    let values: Vec<f64> = values.into_iter().collect::<Option<_>>()?;
    if matches!(name, "uniform" | "triangular") && !values.is_sorted() {
        faults.add(at, format!("The {name} distribution needs {}. Swap or correct them.", wanted.join(" <= ")));
        return None;
    }
    Some(match (name, &values[..]) {
        ("normal", &[mean, std_dev]) => Law::Normal { mean, std_dev },
        ("lognormal", &[mean, std_dev]) if std_dev > 100.0 * mean => {
            faults.add(&at.field("std_dev"), "A lognormal's `std_dev` may be at most 100 times its `mean`. Lower it.");
            return None;
        }
        ("lognormal", &[mean, std_dev]) => Law::Lognormal { mean, std_dev },
        ("uniform", &[min, max]) => Law::Uniform { min, max },
        ("exponential", &[mean]) => Law::Exponential { mean },
        ("triangular", &[min, mode, max]) => Law::Triangular { min, mode, max },
        _ => Law::Empirical(values),
    })
}

/// Gives a fixed duration its law.
pub type Uncertainty = Box<dyn Fn(f64) -> Law>;

pub fn read_uncertainty(at: &At, faults: &mut Faults) -> Option<Uncertainty> {
    let name = at.text("distribution")?;
    let cv = match (name, at.number("cv")) {
        ("exponential", None | Some(1.0)) => return Some(Box::new(|mean| Law::Exponential { mean })),
        ("exponential", Some(_)) => {
            faults.add(
                &at.field("cv"),
                "The exponential distribution always has a `cv` of 1. Leave it out, or choose lognormal.",
            );
            return None;
        }
        (_, None) if !at.has("cv") => {
            faults
                .add(&at.field("cv"), "`cv` is missing. Add the standard deviation divided by the mean, such as 0.2.");
            return None;
        }
        (_, cv) => cv?,
    };
    // A bounded, symmetric law reaches this many standard deviations to either side.
    let reach = match name {
        "uniform" => 3f64.sqrt(),
        "triangular" => 6f64.sqrt(),
        _ => 0.0,
    };
    let half = cv * reach;
    if half > 1.0 {
        let most = (1000.0 / reach).floor() / 1000.0;
        faults.add(
            &at.field("cv"),
            format!("A {name} duration would go below 0. Give a `cv` of at most {most}, or choose lognormal."),
        );
    }
    Some(match name {
        "normal" => Box::new(move |mean| Law::Normal { mean, std_dev: cv * mean }),
        "lognormal" => Box::new(move |mean| Law::Lognormal { mean, std_dev: cv * mean }),
        "uniform" => Box::new(move |mean| Law::Uniform { min: mean * (1.0 - half), max: mean * (1.0 + half) }),
        _ => Box::new(move |mode| Law::Triangular { min: mode * (1.0 - half), mode, max: mode * (1.0 + half) }),
    })
}
