//! The one table of what each algorithm supports. Validation and `GET /v1/algorithms` both read it.

use super::construct::{dispatch, flow};
use super::published::{decrementing_set, esoo, oo_ann_ga, open_shop_exact, preemptive, pso};
use super::{Control, Found, Parameter, Parameters, Task, auto};
use crate::model::{Feature, Objective, Shop, ShopKind, named};

named!(Algorithm {
    Auto = "auto",
    EsooOcba = "esoo_ocba",
    Esoo = "esoo",
    OoAnnGa = "oo_ann_ga",
    PsoPareto = "pso_pareto",
    DecrementingSet = "decrementing_set",
    OpenShopExact = "open_shop_exact",
    Neh = "neh",
    Cds = "cds",
    Dispatch = "dispatch",
});

/// The most memory, in bytes, that a run's parameters may imply.
pub const MOST_MEMORY: f64 = 4e9;

pub struct Profile {
    pub about: &'static str,
    pub shops: &'static [ShopKind],
    pub features: &'static [Feature],
    pub objectives: &'static [Objective],
    pub most_objectives: usize,
    /// Only for preemptive open shops: the least makespan first, then one criterion.
    pub makespan_first: bool,
    /// Whether it takes `warm_start` and a `risk` other than the mean, and may insert idle time.
    pub is_steerable: bool,
    pub parameters: &'static [Parameter],
    /// The time limit when a request has no stop rule.
    pub default_seconds: Option<f64>,
    pub default_objectives: fn(&Shop) -> Vec<Objective>,
    /// The bytes that it needs beside the shop itself.
    pub memory: fn(&Shop, &Parameters) -> f64,
    /// What is wrong with a combination of parameters that are each in range.
    pub conflict: fn(&Parameters) -> Option<String>,
    pub(super) run: fn(&Task, &Control) -> Found,
}

const GENERAL: Profile = Profile {
    about: "",
    shops: ShopKind::ALL,
    features: Feature::ALL,
    objectives: Objective::OF_ONE_PLAN,
    most_objectives: Objective::ALL.len(),
    makespan_first: false,
    is_steerable: false,
    parameters: &[],
    default_seconds: None,
    default_objectives: |_| vec![Objective::Makespan],
    memory: |_, _| 0.0,
    conflict: |_| None,
    run: dispatch::solve,
};

const ORDINAL: Profile = {
    use Feature::*;
    Profile {
        shops: &[ShopKind::Job],
        features: &[RandomDurations, Breakdowns, Releases, Transfers, Setups, Calendars, LateStart, OperationReleases],
        most_objectives: 1,
        default_objectives: |_| vec![Objective::EarlinessTardiness],
        memory: esoo::memory,
        ..GENERAL
    }
};

const PREEMPTIVE: Profile = Profile {
    shops: &[ShopKind::Open],
    features: &[Feature::Preemption],
    objectives: preemptive::OBJECTIVES,
    most_objectives: 2,
    makespan_first: true,
    default_objectives: |_| vec![Objective::Makespan, Objective::TotalCompletionTime],
    memory: |shop, _| 24.0 * shop.jobs.len() as f64 * shop.machines.len() as f64,
    ..GENERAL
};

const PERMUTATION: Profile = Profile { shops: &[ShopKind::Flow], features: &[], ..GENERAL };

impl Algorithm {
    pub fn profile(self) -> Profile {
        use Feature::*;
        match self {
            Self::Auto => Profile {
                about: "The default: the strongest search for the shop and objectives at hand.",
                is_steerable: true,
                objectives: Objective::ALL,
                parameters: auto::PARAMETERS,
                default_seconds: Some(10.0),
                memory: auto::memory,
                run: auto::solve,
                ..GENERAL
            },
            Self::EsooOcba => Profile {
                about: "Evolution strategy in ordinal optimisation with optimal computing budget allocation (Yang et \
                        al. 2014), for random durations.",
                parameters: esoo::OCBA_PARAMETERS,
                conflict: esoo::conflict,
                run: esoo::solve_with_ocba,
                ..ORDINAL
            },
            Self::Esoo => Profile {
                about: "Evolution strategy in ordinal optimisation with equal replications for all plans (Horng, Lin \
                        and Yang 2012), for random durations.",
                parameters: esoo::PARAMETERS,
                run: esoo::solve,
                ..ORDINAL
            },
            Self::OoAnnGa => Profile {
                about: "Ordinal optimisation with a genetic algorithm on a neural surrogate (Horng and Man 2009), for \
                        random durations.",
                parameters: oo_ann_ga::PARAMETERS,
                memory: oo_ann_ga::memory,
                run: oo_ann_ga::solve,
                ..ORDINAL
            },
            Self::PsoPareto => Profile {
                about: "Multi-objective particle swarm with a Pareto archive (Sha and Lin 2009, 2010).",
                features: &[Releases, Transfers, Setups, Calendars, Buffers, LateStart, OperationReleases],
                parameters: pso::PARAMETERS,
                default_objectives: pso::default_objectives,
                memory: pso::memory,
                conflict: pso::conflict,
                run: pso::solve,
                ..GENERAL
            },
            Self::DecrementingSet => Profile {
                about: "Decrementing sets chosen by assignment (Liaw, report NSC 97-2221-E-324-019): the least \
                        makespan of a preemptive open shop, and a good second criterion.",
                parameters: decrementing_set::PARAMETERS,
                run: decrementing_set::solve,
                ..PREEMPTIVE
            },
            Self::OpenShopExact => Profile {
                about: "Branch and bound on the same report's linear model: the best second criterion at the least \
                        makespan, proved for small shops.",
                default_seconds: Some(30.0),
                run: open_shop_exact::solve,
                ..PREEMPTIVE
            },
            Self::Neh => Profile {
                about: "The insertion heuristic of Nawaz, Enscore and Ham, with Taillard's acceleration.",
                run: flow::solve_by_neh,
                ..PERMUTATION
            },
            Self::Cds => Profile {
                about: "The heuristic of Campbell, Dudek and Smith: Johnson's rule on two-machine surrogates.",
                run: flow::solve_by_cds,
                ..PERMUTATION
            },
            Self::Dispatch => Profile {
                about: "The best of the usual priority rules. Answers at once, for any shop.",
                parameters: dispatch::PARAMETERS,
                ..GENERAL
            },
        }
    }
}
