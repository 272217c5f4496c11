//! The local searches on their own, without the exhaustive search that would hide their faults on tiny shops.

use std::time::Instant;

use proptest::prelude::*;
use serde_json::{Value, json};

use super::*;
use crate::model::{Objective, rounded};
use crate::testing::{best_values, mixed_instance, plain_instance, seeded, task};

/// The value that `minimise` reaches, whether it claims a proof, and the optimum.
fn minimised(instance: Value, objective: Objective) -> (f64, bool, f64) {
    let task = task(json!({
        "instance": instance,
        "objectives": [objective.name()],
        "insert_idle": false,
        "stop": {"iterations": 150},
    }));
    let (control, bounds) = (Control::new(&task, Instant::now()), [lower_bound(&task.shop, objective)]);
    let (context, rounds) = (&Context::new(&task, &control, &bounds), &mut Rounds::new(&task));
    let seeds = seeds(context, rounds);
    let (best, is_proved) = minimise(context, rounds, &Goal::only(context, 0), &seeds, Span::Rest);
    assert_eq!(Timer::outcome(&task.shop, &best.plan).values(&task.shop, &[objective]), best.values);
    (rounded(best.values[0]), is_proved, best_values(&task.shop, &[objective])[0][0])
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn annealing_equals_brute_force(seed: u64, objective in prop::sample::select(Objective::ALL)) {
        let (found, _, optimum) = minimised(mixed_instance(seed, 3, 2), objective);
        prop_assert_eq!(found, optimum);
    }
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn the_makespan_searches_equal_brute_force(seed in 1..1000u32) {
        for (kind, jobs, machines) in [("job", 3, 3), ("open", 2, 3), ("flow", 6, 4)] {
            let (found, is_proved, optimum) = minimised(
                plain_instance(kind, jobs, machines, seed),
                Objective::Makespan,
            );
            prop_assert_eq!(found, optimum);
            prop_assert!(is_proved || kind == "flow", "propagation proves a tiny {kind} shop");
        }
    }
}
