//! Limited-memory BFGS with a backtracking line search.

use std::collections::VecDeque;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

pub fn add_scaled(target: &mut [f64], factor: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(target, source)| *target += factor * source);
}

/// A step, and the change in the gradient that it caused.
type Secant = (Vec<f64>, Vec<f64>);

/// Descends from `point` while `go_on` allows the next step, or until no step helps.
pub fn minimise(
    mut point: Vec<f64>,
    value_and_gradient: impl Fn(&[f64]) -> (f64, Vec<f64>),
    go_on: impl Fn(usize) -> bool,
) -> Vec<f64> {
    const MEMORY: usize = 10;
    const SUFFICIENT_DECREASE: f64 = 1e-4;
    let mut secants: VecDeque<Secant> = VecDeque::new();
    let (mut value, mut gradient) = value_and_gradient(&point);
    for _ in (0..).take_while(|&step| go_on(step)) {
        let direction = descent(&gradient, &secants);
        let slope = dot(&direction, &gradient);
        let accepted = (0..30).map(|halvings| 1.0 / f64::from(1 << halvings)).find_map(|length| {
            let mut next = point.clone();
            add_scaled(&mut next, length, &direction);
            let (next_value, next_gradient) = value_and_gradient(&next);
            (next_value < value + SUFFICIENT_DECREASE * length * slope).then_some((next, next_value, next_gradient))
        });
        let Some((next, next_value, next_gradient)) = accepted else { break };
        let difference = |new: &[f64], old: &[f64]| new.iter().zip(old).map(|(new, old)| new - old).collect::<Vec<_>>();
        let secant = (difference(&next, &point), difference(&next_gradient, &gradient));
        // Negative curvature would turn the next direction uphill, and old secants would keep the steps short.
        if dot(&secant.0, &secant.1) > 0.0 {
            secants.push_front(secant);
            secants.truncate(MEMORY);
        } else {
            secants.clear();
        }
        point = next;
        value = next_value;
        gradient = next_gradient;
    }
    point
}

/// The two-loop recursion; the newest secant is first.
fn descent(gradient: &[f64], secants: &VecDeque<Secant>) -> Vec<f64> {
    let mut direction: Vec<f64> = gradient.iter().map(|slope| -slope).collect();
    let mut shares = Vec::new();
    for (step, change) in secants {
        shares.push(dot(step, &direction) / dot(step, change));
        add_scaled(&mut direction, -shares[shares.len() - 1], change);
    }
    if let Some((step, change)) = secants.front() {
        let scale = dot(step, change) / dot(change, change);
        direction.iter_mut().for_each(|value| *value *= scale);
    }
    for ((step, change), share) in secants.iter().zip(shares).rev() {
        let correction = share - dot(change, &direction) / dot(step, change);
        add_scaled(&mut direction, correction, step);
    }
    direction
}

#[cfg(test)]
mod tests {
    #[test]
    fn finds_the_floor_of_rosenbrocks_valley() {
        let valley = |point: &[f64]| {
            let off = 1.0 - point[0];
            let rise = point[1] - point[0] * point[0];
            (off * off + 100.0 * rise * rise, vec![-2.0 * off - 400.0 * point[0] * rise, 200.0 * rise])
        };
        let point = super::minimise(vec![-1.2, 1.0], valley, |step| step < 100);
        assert!(point.iter().all(|x| (x - 1.0).abs() < 1e-4), "{point:?}");
    }
}
