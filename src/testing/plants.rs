//! Small random shops of every kind, in which any features may meet. Times are whole hours.

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde_json::{Value, json};

use super::with;
use crate::model::ShopKind;
use crate::simulation::{Random, random};

const STAGES: usize = 3;
const FAMILIES: [&str; 3] = ["red", "white", "blue"];
const EVERY_DAY: [&str; 7] = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"];

/// The features that a shop may have. Each shop gets its own share of them, so that both sparse and full mixes occur.
const FEATURES: [&str; 21] = [
    "after",
    "alternatives",
    "batches",
    "buffers",
    "changeovers",
    "downtime",
    "follows",
    "head counts",
    "materials",
    "needs",
    "own setups",
    "releases",
    "shifts",
    "skipped steps",
    "transfer batches",
    "transfers",
    "uninterruptible",
    "units",
    "unlimited",
    "waits",
    "machine needs",
];

/// A shop of any kind without fixed work or deadlines, which events add later. A few have no feasible plan.
pub fn any_plant(seed: u64, jobs: usize) -> Value {
    let mut random = random(seed, &[]);
    let kind = *ShopKind::ALL.choose(&mut random).unwrap();
    let share = *[0.15, 0.35, 0.6, 1.0].choose(&mut random).unwrap();
    let mut features: Vec<&str> = FEATURES.into_iter().filter(|_| random.random_bool(share)).collect();
    let refused: &[&str] = match kind {
        ShopKind::Job => &["buffers"],
        ShopKind::Flow if features.contains(&"buffers") => &["follows", "batches", "transfer batches"],
        ShopKind::Flow => &["follows", "batches"],
        ShopKind::Open => &["buffers", "follows", "waits", "transfer batches"],
    };
    features.retain(|feature| !refused.contains(feature));
    let mut plant = Generator { random, kind, features };
    json!({
        "shop": kind.name(),
        "preemptive": kind == ShopKind::Open && plant.random.random_ratio(1, 5),
        "clock": {"start": "2027-03-26T05:00:00+01:00", "unit": "hours", "time_zone": "Europe/Berlin"},
        "machines": (0..2 * STAGES).map(|number| plant.machine(number)).collect::<Value>(),
        "resources": [plant.person("setter"), plant.person("helper"), plant.crew(), json!({"id": "tool"})],
        "materials": [{"id": "bar", "stock": 1, "receipts": [{"at": 6, "quantity": 1}, {"at": 14, "quantity": 1000}]}],
        "jobs": (0..jobs).map(|number| plant.job(number)).collect::<Value>(),
    })
}

struct Generator {
    random: Random,
    kind: ShopKind,
    features: Vec<&'static str>,
}

impl Generator {
    /// True once in so many times, if the shop has the feature.
    fn uses(&mut self, feature: &str, once_in: u32) -> bool {
        assert!(FEATURES.contains(&feature));
        self.features.contains(&feature) && self.random.random_ratio(1, once_in)
    }

    fn hours(&mut self, feature: &str, once_in: u32, range: std::ops::Range<u32>) -> Option<u32> {
        self.uses(feature, once_in).then(|| self.random.random_range(range))
    }

    fn family(&mut self) -> Option<&'static str> {
        FAMILIES.choose(&mut self.random).copied().filter(|_| self.random.random_ratio(5, 6))
    }

    fn downtime(&mut self) -> Option<Value> {
        let start = self.hours("downtime", 3, 0..20)?;
        Some(json!([{"start": start, "end": start + self.random.random_range(1..6)}]))
    }

    /// All shifts share the hours from 08:00 to 18:00, which hold any operation.
    fn shifts(&mut self) -> Option<Value> {
        let days = &EVERY_DAY[..self.random.random_range(5..=7)];
        let [from, to] = [["06:00", "18:00"], ["08:00", "22:00"], ["06:00", "04:00"]].choose(&mut self.random).unwrap();
        self.uses("shifts", 2).then(|| json!([{"days": days, "from": from, "to": to}]))
    }

    /// Two are there by day, and one by night.
    fn head_counts(&mut self) -> Option<Value> {
        let by_day = json!({"days": EVERY_DAY, "from": "06:00", "to": "18:00", "capacity": 2});
        let by_night = json!({"days": EVERY_DAY, "from": "18:00", "to": "06:00", "capacity": 1});
        self.uses("head counts", 1).then(|| json!([by_day, by_night]))
    }

    fn person(&mut self, id: &str) -> Value {
        json!({"id": id, "skills": ["setting"], "shifts": self.shifts(), "downtime": self.downtime()})
    }

    fn crew(&mut self) -> Value {
        json!({"id": "crew", "capacity": 2, "shifts": self.head_counts(), "downtime": self.downtime()})
    }

    fn machine(&mut self, number: usize) -> Value {
        let id = format!("M{number}");
        if self.uses("unlimited", 6) {
            return json!({"id": id, "capacity": "unlimited", "downtime": self.downtime()});
        }
        let has_units = self.uses("units", 3);
        let listed = self.hours("changeovers", 3, 0..6);
        let during = ["setup", "setup", "work", "both"].choose(&mut self.random);
        json!({
            "id": id,
            "capacity": has_units.then_some(2),
            "shifts": self.head_counts().filter(|_| has_units).or_else(|| self.shifts()),
            "downtime": self.downtime(),
            "batch_size": self.uses("batches", 3).then_some(3),
            "buffer": self.hours("buffers", 2, 0..2).filter(|_| number >= 2),
            "default_setup": self.hours("changeovers", 2, 1..4),
            "setups": listed.map(|duration| json!([{"from": "red", "to": "white", "duration": duration}])),
            "initial_family": self.family(),
            "needs": self.uses("machine needs", 2).then(|| json!([{"skill": "setting", "during": during}])),
        })
    }

    fn job(&mut self, number: usize) -> Value {
        let after =
            (number > 0 && self.uses("after", 3)).then(|| [format!("J{}", self.random.random_range(0..number))]);
        json!({
            "id": format!("J{number}"),
            "quantity": 2,
            "family": self.family(),
            "release": self.hours("releases", 3, 1..10),
            "due": self.random.random_range(5..60),
            "weight": self.random.random_range(1..4),
            "after": after,
            "operations": (0..STAGES).map(|position| self.operation(position)).collect::<Value>(),
        })
    }

    fn operation(&mut self, position: usize) -> Value {
        let stage = if self.kind == ShopKind::Flow { position } else { self.random.random_range(0..STAGES) };
        let is_skipped = self.uses("skipped steps", 6);
        let own = match self.uses("alternatives", 3) {
            true => json!({"alternatives": [self.work(2 * stage, is_skipped), self.work(2 * stage + 1, is_skipped)]}),
            false => self.work(2 * stage, is_skipped),
        };
        let follows: Option<Vec<usize>> =
            (position > 0 && self.uses("follows", 3)).then(|| (0..position).filter(|_| self.random.random()).collect());
        let has_predecessor = follows.as_ref().map_or(position > 0, |follows| !follows.is_empty());
        let transfer = self.hours("transfers", 3, 1..3).filter(|_| has_predecessor);
        let max_wait = self.hours("waits", 3, 0..6).filter(|_| has_predecessor && follows.is_none());
        let rest = json!({
            "follows": follows,
            "transfer": transfer,
            "max_wait": max_wait.map(|hours| hours + transfer.unwrap_or(0)),
            "transfer_batch": (has_predecessor && self.uses("transfer batches", 3)).then_some(1),
            "release": self.hours("releases", 8, 1..15),
            "size": self.hours("batches", 2, 1..3),
            "interruptible": self.uses("uninterruptible", 3).then_some(false),
            "consumes": self.uses("materials", 4).then(|| json!([{"material": "bar", "quantity": 1}])),
        });
        with(own, rest)
    }

    fn work(&mut self, machine: usize, is_skipped: bool) -> Value {
        let machine = format!("M{machine}");
        if is_skipped {
            return json!({"machine": machine, "duration": 0});
        }
        let during = ["setup", "work", "both"].choose(&mut self.random);
        let need = match self.random.random_range(0..3) {
            0 => json!({"resource": "crew", "amount": self.random.random_range(1..=2), "during": during}),
            1 => json!({"resource": "tool", "during": during}),
            _ => json!({"skill": "setting", "during": during}),
        };
        let work = match self.random.random() {
            true => json!({"duration": self.random.random_range(1..6)}),
            false => json!({"per_piece": self.random.random_range(1..3)}),
        };
        let setup = self.hours("own setups", 3, 1..4);
        with(work, json!({"machine": machine, "setup": setup, "needs": self.uses("needs", 3).then_some([need])}))
    }
}
