//! Reads random durations: an operation's own distribution, or the instance's `uncertainty`.

use crate::instance::{DistributionKind, DistributionSpec, Times, UncertaintySpec};
use crate::json::{At, Choice, Faults, entries, field};
use crate::model::Distribution;

pub fn read_distribution(at: &At<DistributionSpec>, times: &Times, faults: &mut Faults) -> Option<Distribution> {
    use DistributionKind::{Exponential, Lognormal, Normal, Triangular, Uniform};
    let kind = Choice::of(&at.distribution)?;
    let values = read_parameters(at, kind, times, faults)?;
    if matches!(kind, Uniform | Triangular) && !values.is_sorted() {
        let order = kind.parameters().join(" <= ");
        faults.add(at, format!("The {} distribution needs {order}. Swap or correct them.", kind.name()));
        return None;
    }
    Some(match (kind, &values[..]) {
        (Normal, &[mean, std_dev]) => Distribution::Normal { mean, std_dev },
        (Lognormal, &[mean, std_dev]) if std_dev > 100.0 * mean => {
            faults.add(&field!(at.std_dev), "A lognormal's `std_dev` may be at most 100 times its `mean`. Lower it.");
            return None;
        }
        (Lognormal, &[mean, std_dev]) => Distribution::Lognormal { mean, std_dev },
        (Uniform, &[min, max]) => Distribution::Uniform { min, max },
        (Exponential, &[mean]) => Distribution::Exponential { mean },
        (Triangular, &[min, mode, max]) => Distribution::Triangular { min, mode, max },
        _ => Distribution::Empirical(values),
    })
}

/// The values of the kind's parameters, in their order. It also reports those that are missing or do not belong.
fn read_parameters(
    at: &At<DistributionSpec>,
    kind: DistributionKind,
    times: &Times,
    faults: &mut Faults,
) -> Option<Vec<f64>> {
    let wanted = kind.parameters();
    let single = [("mean", &at.mean), ("std_dev", &at.std_dev), ("min", &at.min), ("mode", &at.mode), ("max", &at.max)];
    let given = single.map(|(name, value)| (name, at.child(name, value).is_given(faults)));
    for (name, is_given) in given.into_iter().chain([("samples", field!(at.samples).is_given(faults))]) {
        if wanted.contains(&name) != is_given {
            let state = if is_given { "does not belong here" } else { "is missing" };
            let detail = format!("`{name}` {state}. The {} distribution takes `{}`.", kind.name(), wanted.join("`, `"));
            faults.add(&at.child(name, &()), detail);
        }
    }
    // All are read before any is found lacking, so that each fault is reported.
    let values: Vec<Option<f64>> = if kind == DistributionKind::Empirical {
        entries!(at.samples).map(|sample| times.length(&sample, faults)).collect()
    } else {
        let own = single.into_iter().filter(|(name, _)| wanted.contains(name));
        own.map(|(name, value)| times.length(&at.child(name, value), faults)).collect()
    };
    values.into_iter().collect()
}

/// Turns a certain duration into the distribution that the instance's `uncertainty` gives it.
pub type Uncertainty = Box<dyn Fn(f64) -> Distribution>;

pub fn read_uncertainty(at: &At<UncertaintySpec>, faults: &mut Faults) -> Option<Uncertainty> {
    use DistributionKind::{Empirical, Exponential, Lognormal, Normal, Triangular, Uniform};
    let kind = Choice::of(&at.distribution)?;
    let cv = match (kind, at.cv) {
        (Exponential, None | Some(1.0)) => return Some(Box::new(|mean| Distribution::Exponential { mean })),
        (Exponential, Some(_)) => {
            let detail = "The exponential distribution always has a `cv` of 1. Leave it out, or choose lognormal.";
            faults.add(&field!(at.cv), detail);
            return None;
        }
        (_, None) if !field!(at.cv).is_given(faults) => {
            faults.add(&field!(at.cv), "`cv` is missing. Add the standard deviation divided by the mean, such as 0.2.");
            return None;
        }
        (_, cv) => cv?,
    };
    // A bounded, symmetric distribution reaches this many standard deviations to either side of its mean.
    let reach = match kind {
        Uniform => 3f64.sqrt(),
        Triangular => 6f64.sqrt(),
        _ => 0.0,
    };
    let half = cv * reach;
    if half > 1.0 {
        let most = (1000.0 / reach).floor() / 1000.0;
        let name = kind.name();
        let detail = format!("A {name} duration would go below 0. Give a `cv` of at most {most}, or choose lognormal.");
        faults.add(&field!(at.cv), detail);
    }
    Some(match kind {
        Normal => Box::new(move |mean| Distribution::Normal { mean, std_dev: cv * mean }),
        Lognormal => Box::new(move |mean| Distribution::Lognormal { mean, std_dev: cv * mean }),
        Uniform => Box::new(move |mean| Distribution::Uniform { min: mean * (1.0 - half), max: mean * (1.0 + half) }),
        Triangular => {
            Box::new(move |mode| Distribution::Triangular { min: mode * (1.0 - half), mode, max: mode * (1.0 + half) })
        }
        Exponential | Empirical => return None,
    })
}
