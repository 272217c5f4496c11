//! Machines and their groups, people and tools.

use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::lists::{Item, UNFINISHED};
use super::origins::Place;
use super::register::Register;
use super::rosters::Rosters;
use super::rows::lines;
use super::values::{Line, Values};
use crate::import::words::{is_among, key};
use crate::instance::{
    BreakdownsSpec, Capacity, HoursSpec, MOST_MACHINES, MachineSpec, PresentFamilySpec, ResourceSpec,
};
use crate::json::Count;

#[derive(Default)]
pub struct Plant {
    pub machines: Register<MachineSpec>,
    pub resources: Register<ResourceSpec>,
    /// The positions of each group's machines.
    groups: Register<Vec<usize>>,
    /// Whether a sheet lists the machines.
    pub is_listed: bool,
    /// Whether that sheet says so much about the machines that one which it lacks would be planned wrongly.
    is_described: bool,
}

/// A machine, person or tool, by its position in its register.
#[derive(Clone, Copy)]
pub enum Owner {
    Machine(usize),
    Resource(usize),
}

impl Owner {
    pub fn pointer(self) -> String {
        match self {
            Self::Machine(at) => format!("/machines/{at}"),
            Self::Resource(at) => format!("/resources/{at}"),
        }
    }
}

impl Plant {
    pub fn read_resources(&mut self, values: &mut Values, table: &Table, rosters: &mut Rosters) {
        for line in lines(values, table) {
            let Some(at) = declare(values, line, Field::Resource, &mut self.resources) else { continue };
            let resource = ResourceSpec {
                skills: values.get(line, Field::Skills).unwrap_or_default(),
                capacity: read_capacity(values, line),
                hours: HoursSpec { shifts: rosters.of_owner(values, line), ..HoursSpec::default() },
                ..ResourceSpec::default()
            };
            values.spend_on(&resource);
            values.mark_origin(line, Owner::Resource(at).pointer());
            resource.skills.iter().for_each(|skill| _ = values.skills.add(skill));
            values.resources.add(self.resources.id(at));
            self.resources.entries[at] = resource;
        }
    }

    pub fn read_machines(&mut self, values: &mut Values, table: &Table, rosters: &mut Rosters) {
        self.is_listed = true;
        self.is_described = table.columns.iter().filter(|column| column.field.is_some()).count() > 1;
        for line in lines(values, table) {
            let Some(at) = declare(values, line, Field::Machine, &mut self.machines) else { continue };
            let mut machine = read_machine(values, line, rosters);
            values.spend_on(&machine);
            values.mark_origin(line, Owner::Machine(at).pointer());
            let groups = machine.groups.take();
            self.machines.entries[at] = machine;
            groups.iter().flatten().for_each(|group| self.join(at, group));
        }
    }

    pub fn hours_mut(&mut self, owner: Owner) -> &mut HoursSpec {
        match owner {
            Owner::Machine(at) => &mut self.machines.entries[at].hours,
            Owner::Resource(at) => &mut self.resources.entries[at].hours,
        }
    }

    pub fn read_groups(&mut self, values: &mut Values, table: &Table) {
        let mut group = None;
        for line in lines(values, table) {
            group = values.name(line, Field::Groups).or(group);
            let Some((group, ())) = group.as_ref().zip(values.require(line, Field::Machine)) else {
                values.require(line, Field::Groups);
                continue;
            };
            values.mark_used(line);
            for item in line.cell(Field::Machine).map(Item::names).unwrap_or_default() {
                let name = self.machine(values, line, item.name);
                name.and_then(|name| self.machines.find(&name)).into_iter().for_each(|at| self.join(at, group));
            }
        }
        self.is_listed = true;
    }

    fn join(&mut self, machine: usize, group: &str) {
        let at = self.groups.add(group);
        self.groups.entries[at].push(machine);
        // A work centre that is its one machine needs no group.
        if self.machines.id(machine) != group {
            self.machines.entries[machine].groups.get_or_insert_default().push(group.into());
        }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.is_listed && (self.machines.find(name).is_some() || self.groups.find(name).is_some())
    }

    /// The machine of this name, or all of a group.
    pub fn members_of(&self, name: &str) -> Option<Vec<usize>> {
        let of_group = |at: usize| self.groups.entries[at].clone();
        let exact =
            self.machines.places.get(name).map(|&at| vec![at]).or(self.groups.places.get(name).copied().map(of_group));
        exact.or_else(|| self.machines.find(name).map(|at| vec![at])).or_else(|| self.groups.find(name).map(of_group))
    }

    /// The name as it is declared. Unless machines are described, naming one creates it.
    pub fn machine(&mut self, values: &mut Values, line: Line, name: String) -> Option<String> {
        if self.machines.places.contains_key(&name) || self.groups.places.contains_key(&name) {
            return Some(name);
        }
        let like = self.machines.spelling(&name).or_else(|| self.groups.spelling(&name));
        match like.filter(|_| self.is_listed) {
            Some(declared) => return Some(declared.into()),
            None if self.is_described => {
                let known = self.machines.places.keys().chain(self.groups.places.keys());
                values.fault(line, Field::Machine, values.unknown(&name, "machines and groups", known));
                return None;
            }
            None => {}
        }
        let at = is_within_limit(values, line, Field::Machine, &self.machines).then(|| self.machines.add(&name))?;
        values.origins.add(Owner::Machine(at).pointer(), Place::of(line));
        Some(name)
    }

    /// The machines, or the person or tool, that a row names. A row that names nothing means all machines.
    pub fn owners(&self, values: &mut Values, line: Line) -> Option<Vec<Owner>> {
        let all_machines = || Some((0..self.machines.entries.len()).map(Owner::Machine).collect());
        let Some(field) = [Field::Machine, Field::Resource].into_iter().find(|&it| line.cell(it).is_some()) else {
            return all_machines();
        };
        let name = values.name(line, field)?;
        let machines = self.members_of(&name);
        let resource = self.resources.find(&name);
        match (machines, resource.filter(|_| line.table.kind != Kind::Setups)) {
            (Some(machines), resource) if resource.is_none() || field == Field::Machine => {
                Some(machines.into_iter().map(Owner::Machine).collect())
            }
            (_, Some(resource)) => Some(vec![Owner::Resource(resource)]),
            _ if is_among(&key(&name), "all alle tous todos todas 全部") => all_machines(),
            _ if !self.is_listed && field == Field::Machine => {
                values.leave_out(line, "as no operation uses this machine");
                None
            }
            _ => {
                let known =
                    self.machines.places.keys().chain(self.groups.places.keys()).chain(self.resources.places.keys());
                values.fault(line, field, values.unknown(&name, "machines, people and tools", known));
                None
            }
        }
    }
}

fn is_within_limit<T>(values: &mut Values, line: Line, field: Field, register: &Register<T>) -> bool {
    let is_full = register.entries.len() >= MOST_MACHINES;
    if is_full {
        values.fault(line, field, format!("this is one more than the limit of {MOST_MACHINES}. Split the plant"));
    }
    !is_full
}

fn declare<T: Default>(values: &mut Values, line: Line, field: Field, register: &mut Register<T>) -> Option<usize> {
    let id = values.required_name(line, field).filter(|_| !values.is_spent())?;
    if register.places.contains_key(&id) {
        values.fault(line, field, format!("{id:?} is in an earlier row too. Give each one row"));
        return None;
    }
    is_within_limit(values, line, field, register).then(|| register.add(&id))
}

fn read_machine(values: &mut Values, line: Line, rosters: &mut Rosters) -> MachineSpec {
    let mut machine = MachineSpec {
        groups: values.get(line, Field::Groups),
        batch_size: values.get(line, Field::BatchSize),
        needs: values.get(line, Field::Needs).unwrap_or_default(),
        interruptible: values.get(line, Field::Interruptible),
        cost_rate: values.get(line, Field::CostRate),
        efficiency: values.share(line, Field::Efficiency),
        buffer: values.get(line, Field::Buffer),
        default_setup: values.get(line, Field::DefaultSetup),
        initial_family: values.get(line, Field::InitialFamily),
        ..MachineSpec::default()
    };
    machine.needs.extend(values.tools_and_skills(line));
    let breakdowns = BreakdownsSpec {
        mean_time_between: values.get(line, Field::TimeBetween),
        mean_repair: values.get(line, Field::Repair),
    };
    machine.breakdowns = (breakdowns != BreakdownsSpec::default()).then_some(breakdowns);
    let heading = line.table.column(Field::CostRate).map(|column| column.heading.key.as_str());
    let is_per_hour = heading.is_some_and(|key| key.contains("hour") || key == "stundensatz");
    if let Some(unit) = values.unit.filter(|_| is_per_hour) {
        machine.cost_rate = machine.cost_rate.map(|rate| rate * unit.seconds() / 3600.0);
    }
    let present = |item: Item| PresentFamilySpec {
        unit: Some(Count(item.number.unwrap_or(0) as f64)),
        unfinished: (item.remark.as_deref() == Some(UNFINISHED)).then_some(true),
        family: (item.is_quoted || item.name != "-").then(|| item.name.into()),
    };
    let items = line.cell(Field::SetUpFor).map(|cell| Item::all(cell, |_| false));
    machine.set_up_for = items.into_iter().flatten().map(present).collect();
    machine.capacity = read_capacity(values, line);
    machine.hours.shifts = rosters.of_owner(values, line);
    machine
}

fn read_capacity(values: &mut Values, line: Line) -> Option<Capacity> {
    values.read(line, Field::Capacity, |values, cell| match values.plain_number(cell)? {
        Some(count) if count >= 1.0 && count.fract() == 0.0 => Ok(Capacity::Units(Count(count))),
        _ if is_among(&key(&cell.text()), "unlimited infinite unbegrenzt illimite ilimitado 无限") => {
            Ok(Capacity::Unlimited)
        }
        _ => Err(format!("{} is no number of units. Give a whole number from 1, or `unlimited`", cell.quoted())),
    })
}
