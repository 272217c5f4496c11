//! Reads the materials, and what operations take and make of them.

use std::collections::BTreeMap;

use super::Reader;
use super::operations::LotTerms;
use crate::instance::shape::MOST_UNITS;
use crate::instance::spec::{AlternativeSpec, FlowSpec};
use crate::instance::{Instance, MOST_QUANTITY};
use crate::json::{At, entries, field, shortened};
use crate::model::{Amount, Amounts, Material, amount};

fn read_amount(quantity: Option<f64>) -> Amount {
    amount(quantity.unwrap_or(0.0).clamp(0.0, MOST_QUANTITY))
}

impl Reader<'_> {
    pub(super) fn read_materials(&mut self, instance: &At<Instance>) {
        for at in (0..instance.materials.len().min(MOST_UNITS)).map(|index| instance.material(index)) {
            if let Some(id) = at.id.given()
                && self.material_numbers.insert(id.into(), self.shop.materials.len()).is_some()
            {
                self.faults.add(&field!(at.id), "Another material has the same id. Rename or remove one.");
            }
            let mut receipts = BTreeMap::from([(0, read_amount(at.stock) - read_amount(at.issued))]);
            for receipt in entries!(at.receipts) {
                let time = self.times.any_point(&field!(receipt.at), self.faults).unwrap_or(0);
                *receipts.entry(time.max(0)).or_default() += read_amount(receipt.quantity);
            }
            let running_total = |total: &mut Amount, (time, more)| {
                *total += more;
                Some((time, *total))
            };
            let supplied = receipts.into_iter().scan(0, running_total).collect();
            let covered_at = self.times.any_point(&field!(at.shortage_covered_at), self.faults).map(|time| time.max(0));
            self.shop.materials.push(Material::new(at.id.to_string(), supplied, covered_at));
        }
    }

    /// Adds what an operation or an alternative takes and makes to the `common` flows. Returns the number of the sum.
    pub(super) fn read_flows(&mut self, at: &At<AlternativeSpec>, common: u32, terms: &LotTerms) -> u32 {
        if at.consumes.is_empty() && at.produces.is_empty() {
            return common;
        }
        let mut flows = self.shop.flows[common as usize].clone();
        entries!(at.consumes).for_each(|entry| self.read_flow(&entry, terms.pieces.worked, terms, &mut flows.consumes));
        entries!(at.produces).for_each(|entry| self.read_flow(&entry, terms.pieces.good, terms, &mut flows.produces));
        if terms.entry.own.is_some_and(|lot| lot.has_material == Some(true)) {
            flows.consumes.clear();
        }
        self.shop.flows.push(flows);
        self.shop.flows.len() as u32 - 1
    }

    fn read_flow(&mut self, at: &At<FlowSpec>, pieces: f64, terms: &LotTerms, amounts: &mut Amounts) {
        match (field!(at.quantity).is_given(self.faults), field!(at.per_piece).is_given(self.faults)) {
            (true, true) => self
                .faults
                .add(&field!(at.per_piece), "`per_piece` cannot stand beside `quantity`. Give one of the two."),
            (false, false) if !self.faults.has_one_at(at) => {
                self.faults
                    .add(&field!(at.quantity), "`quantity` is missing. Add it: how much of it. Or give `per_piece`.");
            }
            _ => {}
        }
        let Some(id) = at.material.given() else { return };
        let Some(&material) = self.material_numbers.get(id) else {
            let known = self.shop.materials.iter().map(|material| material.id.as_str());
            let hint = self.faults.suggest(id, known);
            let detail = format!("Material {:?} is not in `materials`. Declare it there.{hint}", shortened(id));
            return self.faults.add(&field!(at.material), detail);
        };
        let amount = match at.per_piece {
            Some(each) if each * pieces > MOST_QUANTITY => {
                let detail = format!("For all pieces it comes to more than {MOST_QUANTITY}. Use a larger unit.");
                return self.faults.add(&field!(at.per_piece), detail);
            }
            Some(each) => read_amount(Some(each * pieces)),
            None => terms.lot.part_of(read_amount(at.quantity)),
        };
        match amounts.binary_search_by_key(&material, |entry| entry.0) {
            Ok(place) => amounts[place].1 += amount,
            Err(place) if amount > 0 => amounts.insert(place, (material, amount)),
            Err(_) => {}
        }
    }
}
