//! Machines and their groups, people and tools.

use serde_json::{Value, json};

use super::fields::{Field, plain};
use super::header::Table;
use super::kinds::Kind;
use super::lists::Item;
use super::register::Register;
use super::rosters::Rosters;
use super::rows::lines;
use super::values::{Line, Object, Values, push};
use super::words::{is_among, key};
use crate::formats::instance::MOST_MACHINES;
use crate::formats::json::number;

#[derive(Default)]
pub struct Plant {
    pub machines: Register,
    pub resources: Register,
    groups: Register,
    /// By group.
    members: Vec<Vec<usize>>,
    /// A sheet lists the machines; and says so much of them that one which it lacks would be planned wrongly.
    pub is_listed: bool,
    is_described: bool,
}

impl Plant {
    pub fn read_resources(&mut self, values: &mut Values, table: &Table, rosters: &mut Rosters) {
        for line in lines(values, table) {
            let Some(at) = declare(values, line, Field::Resource, &mut self.resources) else { continue };
            let resource = &mut self.resources.entries[at];
            values.copy(line, &[Field::Skills], resource);
            read_units(values, line, rosters, resource);
            let skills = resource.get("skills").and_then(Value::as_array).into_iter().flatten();
            values.skills.extend(skills.filter_map(|skill| Some(skill.as_str()?.into())));
            values.resources.insert(self.resources.id(at).into());
        }
    }

    pub fn read_machines(&mut self, values: &mut Values, table: &Table, rosters: &mut Rosters) {
        (self.is_listed, self.is_described) = (true, table.columns.iter().filter(|it| it.field.is_some()).count() > 1);
        for line in lines(values, table) {
            let Some(at) = declare(values, line, Field::Machine, &mut self.machines) else { continue };
            let (machine, mut breakdowns) = (&mut self.machines.entries[at], Object::new());
            values.copy(line, plain::OF_MACHINE, machine);
            values.add_more_needs(line, machine);
            values.copy(line, plain::OF_BREAKDOWNS, &mut breakdowns);
            machine.extend((!breakdowns.is_empty()).then(|| ("breakdowns".into(), breakdowns.into())));
            let hours = table
                .column(Field::CostRate)
                .filter(|column| column.heading.key.contains("hour") || column.heading.key == "stundensatz");
            if let Some((rate, unit)) = machine.get_mut("cost_rate").zip(values.unit).filter(|_| hours.is_some()) {
                *rate = number(rate.as_f64().unwrap_or(0.0) * unit.seconds() / 3600.0);
            }
            for item in line.cell(Field::SetUpFor).map(|cell| Item::all(cell, |_| false)).unwrap_or_default() {
                let family = Some(item.name).filter(|name| item.is_quoted || name != "-");
                push(machine, "set_up_for", json!({"unit": item.number.unwrap_or(0), "family": family}));
            }
            read_units(values, line, rosters, machine);
            let groups = machine.shift_remove("groups").unwrap_or_default();
            groups.as_array().into_iter().flatten().filter_map(Value::as_str).for_each(|group| self.join(at, group));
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
            for item in line.cell(Field::Machine).map(Item::names).unwrap_or_default() {
                let name = self.machine(values, line, item.name);
                name.and_then(|name| self.machines.find(&name)).into_iter().for_each(|at| self.join(at, group));
            }
        }
        self.is_listed = true;
    }

    fn join(&mut self, machine: usize, group: &str) {
        let at = self.groups.add(group);
        self.members.resize(self.groups.entries.len(), Vec::new());
        self.members[at].push(machine);
        // A work centre that is its one machine needs no group.
        if self.machines.id(machine) != group {
            self.machines.push(machine, "groups", group.into());
        }
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.is_listed && (self.machines.find(name).is_some() || self.groups.find(name).is_some())
    }

    /// The machine of this name, or all of a group.
    pub fn members_of(&self, name: &str) -> Option<Vec<usize>> {
        let of_group = |at: usize| self.members[at].clone();
        let exact =
            self.machines.places.get(name).map(|&at| vec![at]).or(self.groups.places.get(name).copied().map(of_group));
        exact.or_else(|| self.machines.find(name).map(|at| vec![at])).or_else(|| self.groups.find(name).map(of_group))
    }

    /// The name as it is declared. Unless machines are described, naming one creates it.
    pub fn machine(&mut self, values: &mut Values, line: Line, name: String) -> Option<String> {
        if self.machines.places.contains_key(&name) || self.groups.places.contains_key(&name) {
            return Some(name);
        }
        let like = [&self.machines, &self.groups].into_iter().find_map(|all| Some(all.id(all.find(&name)?)));
        match like.filter(|_| self.is_listed) {
            Some(declared) => return Some(declared.into()),
            None if self.is_described => {
                let known = self.machines.places.keys().chain(self.groups.places.keys());
                values.fault(line, Field::Machine, values.unknown(&name, "machines and groups", known));
                return None;
            }
            None => {}
        }
        is_within_limit(values, line, Field::Machine, &self.machines).then(|| self.machines.add(&name)).map(|_| name)
    }

    /// What a row's columns for a machine and for a person or tool name: a register, and places in it. A
    /// row that names nothing means all machines.
    pub fn owners(&mut self, values: &mut Values, line: Line) -> Option<(&mut Register, Vec<usize>)> {
        let Some(field) = [Field::Machine, Field::Resource].into_iter().find(|&it| line.cell(it).is_some()) else {
            let all = Vec::from_iter(0..self.machines.entries.len());
            return Some((&mut self.machines, all));
        };
        let name = values.name(line, field)?;
        let (machines, resource) = (self.members_of(&name), self.resources.find(&name));
        match (machines, resource.filter(|_| line.table.kind != Kind::Setups)) {
            (Some(machines), resource) if resource.is_none() || field == Field::Machine => {
                Some((&mut self.machines, machines))
            }
            (_, Some(resource)) => Some((&mut self.resources, vec![resource])),
            _ if is_among(&key(&name), "all alle tous todos todas 全部") => {
                let all = Vec::from_iter(0..self.machines.entries.len());
                Some((&mut self.machines, all))
            }
            _ if !self.is_listed && field == Field::Machine => {
                values.leave_out(line, "as no operation uses this machine");
                None
            }
            _ => {
                let known =
                    [&self.machines, &self.groups, &self.resources].into_iter().flat_map(|all| all.places.keys());
                values.fault(line, field, values.unknown(&name, "machines, people and tools", known));
                None
            }
        }
    }
}

fn is_within_limit(values: &mut Values, line: Line, field: Field, register: &Register) -> bool {
    let is_full = register.entries.len() >= MOST_MACHINES;
    if is_full {
        values.fault(line, field, format!("this is one more than the limit of {MOST_MACHINES}. Split the plant"));
    }
    !is_full
}

fn declare(values: &mut Values, line: Line, field: Field, register: &mut Register) -> Option<usize> {
    let id = values.required_name(line, field).filter(|_| !values.is_spent())?;
    if register.places.contains_key(&id) {
        values.fault(line, field, format!("{id:?} is in an earlier row too. Give each one row"));
        return None;
    }
    is_within_limit(values, line, field, register).then(|| register.add(&id))
}

/// How many there are, and when they work.
fn read_units(values: &mut Values, line: Line, rosters: &mut Rosters, owner: &mut Object) {
    let capacity = values.read(line, Field::Capacity, |values, cell| match values.plain_number(cell)? {
        Some(count) if count >= 1.0 && count.fract() == 0.0 => Ok(number(count)),
        _ if is_among(&key(&cell.text()), "unlimited infinite unbegrenzt illimite ilimitado 无限") => {
            Ok("unlimited".into())
        }
        _ => Err(format!("{} is no number of units. Give a whole number from 1, or `unlimited`", cell.quoted())),
    });
    owner.extend(capacity.map(|capacity| ("capacity".into(), capacity)));
    owner.extend(rosters.of_owner(values, line).map(|shifts| ("shifts".into(), shifts.into())));
    values.spend_on(owner);
}
