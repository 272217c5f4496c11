//! Materials, their receipts, and what operations consume.

use std::collections::HashMap;

use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::lists::Item;
use super::register::Register;
use super::rows::lines;
use super::values::{Line, Values};
use crate::instance::{ConsumptionSpec, MaterialSpec, ReceiptSpec};
use crate::json::FIELD_BYTES;

#[derive(Default)]
pub struct Stock<'a> {
    pub materials: Register<MaterialSpec>,
    /// The rows of a sheet of components, by their order or part.
    components: HashMap<(Field, String), Vec<Line<'a>>>,
    is_used: std::collections::HashSet<(Field, String)>,
}

impl<'a> Stock<'a> {
    /// A sheet of materials or of receipts. Either may have a material in several rows.
    pub fn read(&mut self, values: &mut Values, table: &Table) {
        for line in lines(values, table) {
            let Some(id) = values.required_name(line, Field::Material) else { continue };
            let known = self.materials.find(&id).filter(|_| table.kind == Kind::Receipts);
            let at = known.unwrap_or_else(|| self.materials.add(&id));
            if let Some(stock) = values.get(line, Field::Stock)
                && self.materials.entries[at].stock.replace(stock).is_some_and(|old| old != stock)
            {
                values.fault(line, Field::Stock, "an earlier row gives this material another stock. Give it one");
            }
            if line.cell(Field::At).is_some() || line.cell(Field::Quantity).is_some() {
                let receipt = ReceiptSpec {
                    at: values.required(line, Field::At),
                    quantity: values.required(line, Field::Quantity),
                };
                self.materials.entries[at].receipts.get_or_insert_default().push(receipt);
            }
            values.spent += 4 * FIELD_BYTES;
        }
    }

    pub fn read_components(&mut self, values: &mut Values, table: &'a Table<'a>) {
        for line in lines(values, table) {
            let owner =
                if line.cell(Field::Job).is_some() || !table.has(Field::Part) { Field::Job } else { Field::Part };
            if let Some(id) = values.required_name(line, owner) {
                values.spent += FIELD_BYTES + id.len();
                self.components.entry((owner, id)).or_default().push(line);
            }
        }
    }

    pub fn components_of(&mut self, job: &str, part: Option<&str>) -> Vec<Line<'a>> {
        let keys = [(Field::Job, Some(job)), (Field::Part, part)].into_iter().filter(|_| !self.components.is_empty());
        let keys: Vec<_> = keys
            .filter_map(|(field, id)| Some((field, id?.to_owned())))
            .filter(|it| self.components.contains_key(it))
            .collect();
        self.is_used.extend(keys.iter().cloned());
        keys.iter().flat_map(|key| self.components[key].clone()).collect()
    }

    pub fn name_the_unused(&self, values: &mut Values) {
        let mut unused: Vec<Line> =
            self.components.iter().filter(|it| !self.is_used.contains(it.0)).flat_map(|it| it.1.clone()).collect();
        unused.sort_by_key(|line| line.row.number());
        unused.into_iter().for_each(|line| values.leave_out(line, "as no order needs it"));
    }

    /// Adds what a row says that an operation of so many pieces consumes.
    pub fn consume(&self, values: &mut Values, line: Line, pieces: f64, consumes: &mut Vec<ConsumptionSpec>) {
        let mut add = |values: &mut Values, field: Field, name: &str, quantity: f64| match self.materials.find(name) {
            Some(at) => {
                consumes.push(ConsumptionSpec { material: self.materials.id(at).into(), quantity: Some(quantity) });
            }
            None => values.fault(line, field, values.unknown(name, "materials", self.materials.places.keys())),
        };
        let listed =
            values.read(line, Field::Consumes, |_, cell| Ok(Item::all(cell, |it| self.materials.find(it).is_some())));
        listed
            .into_iter()
            .flatten()
            .for_each(|item| add(values, Field::Consumes, &item.name, item.count.unwrap_or(1.0)));
        if self.is_consumed_in(line.table)
            && let Some(name) = values.name(line, Field::Material)
        {
            let each = values.number(line, Field::UsagePerPiece).map(|each| each * pieces);
            // A part's components can only be meant per piece.
            let is_of_part = line.table.kind == Kind::Routings
                || (line.table.kind == Kind::Components && line.cell(Field::Job).is_none());
            match each.or(values.number(line, Field::Usage).map(|all| if is_of_part { all * pieces } else { all })) {
                Some(quantity) => add(values, Field::Material, &name, crate::model::rounded(quantity)),
                None => values.fault(line, Field::Material, "its quantity is missing. Fill it in"),
            }
            if is_of_part && each.is_none() {
                values.remark(line, "the material's quantity was taken per piece");
            }
        }
    }

    /// Without a stock, a table's components are only metadata.
    pub fn is_consumed_in(&self, table: &Table) -> bool {
        !self.materials.entries.is_empty() && (table.has(Field::Usage) || table.has(Field::UsagePerPiece))
    }
}
