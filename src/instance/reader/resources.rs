//! Reads people and tools, and what is needed of them.

use std::collections::{BTreeMap, HashMap};

use super::{Reader, spelling};
use crate::instance::shape::MOST_NEEDS;
use crate::instance::{AlternativeSpec, Instance, MOST_MACHINES, NeedSpec, OperationSpec};
use crate::json::{At, Choice, Count, Name, field, shortened};
use crate::model::{During, IdRange, MachineId, Need, Pool, Resource, Team, UnitId};
use crate::schedule::first_staffing;

/// The most units that all modes together may hold, and that all pools together may list. It bounds a result's size.
const MOST_RESOURCE_USES: usize = 5_000_000;

#[derive(Default)]
pub struct Staff {
    pub resource_numbers: HashMap<String, usize>,
    /// The resources that have each skill.
    skills: BTreeMap<String, Vec<usize>>,
    /// The number of each pool, by whether it is a skill's and by its name.
    pool_numbers: HashMap<(bool, String), usize>,
    /// The number of each team. It is `None` for needs that cannot all be met.
    team_numbers: HashMap<Vec<Need>, Option<u32>>,
    resource_uses: usize,
}

impl Reader<'_> {
    pub(super) fn read_resources(&mut self, instance: &At<Instance>) {
        if !instance.resources.is_empty() && !self.declares_machines {
            self.create_named_machines(instance);
        }
        for at in instance.resources().take(MOST_MACHINES) {
            let owner = self.shop.resources.len();
            let first = self.shop.units.len();
            if let Some(id) = at.id.given()
                && self.staff.resource_numbers.insert(id.into(), owner).is_some()
            {
                self.faults.add(&field!(at.id), "Another resource has the same id. Rename or remove one.");
            }
            for skill in at.skills.iter().filter_map(Name::given) {
                let able = self.staff.skills.entry(skill.into()).or_default();
                able.extend((able.last() != Some(&owner)).then_some(owner));
            }
            let units = self.read_units(&at.with(&at.value.hours), at.capacity, owner, first);
            self.shop.units.extend(units);
            self.shop
                .resources
                .push(Resource { id: at.id.to_string(), units: IdRange::new(first..self.shop.units.len()) });
        }
        spelling::warn_among("skills", self.staff.skills.keys(), |warning, _| warning, self.faults);
    }

    /// The machines' units are numbered before those of the resources. So where only operations name the machines,
    /// those are created first.
    fn create_named_machines(&mut self, instance: &Instance) {
        let operations = instance.jobs.iter().flat_map(|job| &job.operations);
        for id in operations.flat_map(OperationSpec::named_machines) {
            if self.shop.machines.len() < MOST_MACHINES && !self.machine_numbers.contains_key(id.as_str()) {
                self.create_machine(id);
            }
        }
    }

    pub(super) fn read_needs<'n>(&mut self, needs: impl Iterator<Item = At<'n, NeedSpec>>) -> Vec<Need> {
        needs.take(MOST_NEEDS).filter_map(|at| self.read_need(&at)).collect()
    }

    fn read_need(&mut self, at: &At<NeedSpec>) -> Option<Need> {
        let is_skill = field!(at.skill).is_given(self.faults);
        if field!(at.resource).is_given(self.faults) == is_skill {
            if !self.faults.has_one_at(at) {
                self.faults.add(at, "A need names either a `resource` or a `skill`. Give one of the two.");
            }
            return None;
        }
        let pool = self.pool(&if is_skill { field!(at.skill) } else { field!(at.resource) }, is_skill)?;
        let amount = Count::of(at.amount).unwrap_or(1).max(1);
        let Pool { name, units } = &self.shop.pools[pool];
        if amount > units.len() {
            let detail = format!(
                "It needs {amount} of {name}, which has {}. Lower `amount`, or raise a `capacity`.",
                units.len()
            );
            self.faults.add(&field!(at.amount), detail);
            return None;
        }
        Some(Need { pool, amount, during: Choice::of(&at.during).unwrap_or(During::Both) })
    }

    fn pool(&mut self, at: &At<Option<Name>>, is_skill: bool) -> Option<usize> {
        let id = at.as_deref()?;
        let key = (is_skill, id.to_owned());
        if let Some(&pool) = self.staff.pool_numbers.get(&key) {
            return Some(pool);
        }
        let name = shortened(id);
        let able = match is_skill {
            true => self.staff.skills.get(id).cloned().ok_or_else(|| {
                let hint = self.faults.suggest(&name, self.staff.skills.keys().map(String::as_str));
                format!("Nobody has the skill {name:?}. Add it to the `skills` of one of the `resources`.{hint}")
            }),
            false => self.staff.resource_numbers.get(id).map(|&number| vec![number]).ok_or_else(|| {
                let hint = self.faults.suggest(&name, self.shop.resources.iter().map(|it| it.id.as_str()));
                format!("Resource {name:?} is not in `resources`. Declare it there.{hint}")
            }),
        };
        let able = able.inspect_err(|detail| self.faults.add(at, detail)).ok()?;
        let units: Vec<UnitId> =
            able.into_iter().flat_map(|resource| self.shop.resources[resource].units.clone()).collect();
        self.count_resource_uses(at, units.len())?;
        self.shop.pools.push(Pool { name: format!("{} {name:?}", if is_skill { "skill" } else { "resource" }), units });
        self.staff.pool_numbers.insert(key, self.shop.pools.len() - 1);
        Some(self.shop.pools.len() - 1)
    }

    /// Counts more uses. Returns `None` once there are too many, which is reported once.
    fn count_resource_uses<T>(&mut self, at: &At<T>, more: usize) -> Option<()> {
        if self.staff.resource_uses <= MOST_RESOURCE_USES && self.staff.resource_uses + more > MOST_RESOURCE_USES {
            self.faults.add(
                at,
                format!(
                    "The needs come to more than the limit of {MOST_RESOURCE_USES} units in all. Plan a shorter period."
                ),
            );
        }
        self.staff.resource_uses += more;
        (self.staff.resource_uses <= MOST_RESOURCE_USES).then_some(())
    }

    /// The number of the team with these needs, which `at` has on a machine.
    pub(super) fn team(&mut self, at: &At<AlternativeSpec>, machine: MachineId, mut needs: Vec<Need>) -> u32 {
        if needs.is_empty() || self.count_resource_uses(at, needs.iter().map(|need| need.amount).sum()).is_none() {
            return 0;
        }
        let pools = &self.shop.pools;
        needs.sort_by_key(|need| (need.during, pools[need.pool].units.len(), need.pool));
        needs.dedup_by(|next, kept| {
            let is_same = (next.pool, next.during) == (kept.pool, kept.during);
            kept.amount += if is_same { next.amount } else { 0 };
            is_same
        });
        let number = *self.staff.team_numbers.entry(needs.clone()).or_insert_with(|| {
            let units: Vec<&[UnitId]> = needs.iter().map(|need| &pools[need.pool].units[..]).collect();
            self.shop.teams.push(Team { example: first_staffing(&units, &needs)?, needs: needs.clone() });
            Some(self.shop.teams.len() as u32 - 1)
        });
        number.unwrap_or_else(|| {
            let wanted: Vec<String> =
                needs.iter().map(|need| format!("{} of {}", need.amount, pools[need.pool].name)).collect();
            let id = &self.shop.machines[machine].id;
            let wanted = wanted.join(" and ");
            let detail = format!(
                "On machine {id:?} it needs {wanted}, and no unit can serve twice at once. The needs of the \
                 operation, its \
                 alternative and its machine add up: remove one, or add a resource."
            );
            self.faults.add(at, detail);
            0
        })
    }
}
