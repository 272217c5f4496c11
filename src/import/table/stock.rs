//! Materials, their receipts, and what operations consume and produce.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::lists::{Item, PER_PIECE};
use super::register::Register;
use super::rows::lines;
use super::values::{Line, Values};
use crate::import::grid::Cell;
use crate::import::words::is_nothing;
use crate::instance::{FlowSpec, MaterialSpec, ReceiptSpec};
use crate::json::{FIELD_BYTES, WarningCode, listed, shortened};

/// A warning names so many components.
const MOST_NAMED: usize = 20;

#[derive(Default)]
pub struct Stock<'a> {
    pub materials: Register<MaterialSpec>,
    /// The parts that some order is for.
    pub ordered: Register<()>,
    /// The components that nothing stocks, receives or makes.
    available: BTreeSet<String>,
    /// With a yield, the pieces that an operation works on are not those of its order.
    has_yields: bool,
    /// The rows of a sheet of components, by their order or part.
    components: HashMap<(Field, String), Vec<Line<'a>>>,
    is_used: HashSet<(Field, String)>,
}

impl<'a> Stock<'a> {
    /// A sheet of materials or of receipts. Either may have a material in several rows.
    pub fn read(&mut self, values: &mut Values, table: &Table) {
        for line in lines(values, table) {
            let Some(id) = values.required_name(line, Field::Material) else { continue };
            let known = self.materials.find(&id).filter(|_| table.kind == Kind::Receipts);
            let at = known.unwrap_or_else(|| self.materials.add(&id));
            values.mark_origin(line, format!("/materials/{at}"));
            if let Some(stock) = values.get(line, Field::Stock)
                && self.materials.entries[at].stock.replace(stock).is_some_and(|old| old != stock)
            {
                values.fault(line, Field::Stock, "an earlier row gives this material another stock. Give it one");
            }
            let material = &mut self.materials.entries[at];
            material.issued = values.get(line, Field::Issued).or(material.issued);
            material.shortage_covered_at = values.get(line, Field::CoveredAt).or(material.shortage_covered_at.take());
            if line.cell(Field::At).is_some() || line.cell(Field::Quantity).is_some() {
                let receipt = ReceiptSpec {
                    at: values.required(line, Field::At),
                    quantity: values.required(line, Field::Quantity),
                };
                let receipts = self.materials.entries[at].receipts.get_or_insert_default();
                values.mark_origin(line, format!("/materials/{at}/receipts/{}", receipts.len()));
                receipts.push(receipt);
            }
            values.spent += 4 * FIELD_BYTES;
        }
    }

    /// Notes what the tables make, since a row may consume it before the row that makes it is read.
    pub fn read_products(&mut self, values: &mut Values, tables: &[Table]) {
        self.has_yields = tables.iter().any(|table| table.has(Field::Yield));
        let has_components = tables.iter().any(|it| has_usage(it) || it.has(Field::Consumes));
        for table in tables {
            let is_of_orders = matches!(table.kind, Kind::Orders | Kind::Operations);
            for part in table.cells(Field::Part).filter(|_| is_of_orders && has_components) {
                self.ordered.find_or_add(&part.text());
            }
            for cell in table.cells(Field::Produces).chain(table.cells(Field::OwnProduces)) {
                values.spent += FIELD_BYTES * cell.text().len();
                let items = if values.is_spent() || is_nothing(&cell.text()) { Vec::new() } else { self.items(cell) };
                items.iter().for_each(|item| _ = self.materials.find_or_add(&item.name));
            }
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
        if !self.available.is_empty() {
            let names = listed(self.available.iter().map(|name| format!("{name:?}")).collect(), MOST_NAMED);
            let message = format!(
                "No sheet stocks, receives or makes these components, so they were taken as available: {names}. If \
                 one is scarce, list it in a sheet `Materials`."
            );
            values.report.warn(WarningCode::ReadingAssumed, message);
        }
    }

    /// The spelling under which a material is stocked or ordered.
    pub fn id_of(&self, name: &str) -> Option<&str> {
        self.materials.spelling(name).or_else(|| self.ordered.spelling(name))
    }

    fn items(&self, cell: Cell) -> Vec<Item> {
        Item::all(cell, |name| self.id_of(name).is_some())
    }

    /// The materials in a cell such as `2 x frame (per piece), 5 x paint`.
    pub fn listed(&self, values: &mut Values, line: Line, field: Field) -> Vec<FlowSpec> {
        let flow = |values: &Values, item: Item| {
            let unknown = || values.unknown(&item.name, "materials", self.materials.places.keys());
            let material = self.id_of(&item.name).ok_or_else(unknown)?.into();
            let count = Some(item.count.unwrap_or(1.0));
            Ok(match item.remark.as_deref() {
                Some(PER_PIECE) => FlowSpec { material, quantity: None, per_piece: count },
                _ => FlowSpec { material, quantity: count, per_piece: None },
            })
        };
        let flows =
            values.read(line, field, |values, cell| self.items(cell).into_iter().map(|it| flow(values, it)).collect());
        flows.unwrap_or_default()
    }

    /// What a row's columns for a component say that an operation of so many pieces consumes.
    pub fn component(&mut self, values: &mut Values, line: Line, pieces: f64) -> Option<FlowSpec> {
        let name = line.cell(Field::Material).filter(|_| has_usage(line.table))?.text();
        let Some(material) = self.id_of(&name) else {
            self.take_as_available(values, &name);
            values.mark_used(line);
            // Where other materials are listed, this one may be misspelt.
            if !self.materials.entries.is_empty() {
                values.remark(line, "no sheet lists the material, so it does not limit the plan");
            }
            return None;
        };
        // A part's components can only be meant per piece.
        let is_of_part = line.table.kind == Kind::Routings
            || (line.table.kind == Kind::Components && line.cell(Field::Job).is_none());
        let [mut per_piece, mut quantity] =
            [Field::UsagePerPiece, Field::Usage].map(|field| values.number(line, field));
        if per_piece.is_none() && is_of_part {
            values.remark(line, "the material's quantity was taken per piece");
            per_piece = quantity;
        }
        if let Some(each) = per_piece {
            let follows_pieces = self.has_yields || self.ordered.find(material).is_some();
            quantity = (!follows_pieces).then(|| crate::model::rounded(each * pieces));
            per_piece = follows_pieces.then_some(each);
        } else if quantity.is_none() {
            values.fault(line, Field::Material, "its quantity is missing. Fill it in");
            return None;
        }
        Some(FlowSpec { material: material.into(), quantity, per_piece })
    }

    pub fn take_as_available(&mut self, values: &mut Values, name: &str) {
        values.spent += name.len();
        self.available.insert(shortened(name).to_string());
    }

    /// Without a stock, a table's components are also kept as metadata.
    pub fn is_consumed_in(&self, table: &Table) -> bool {
        !self.materials.entries.is_empty() && has_usage(table)
    }
}

fn has_usage(table: &Table) -> bool {
    table.has(Field::Usage) || table.has(Field::UsagePerPiece)
}
