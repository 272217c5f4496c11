//! Reads the materials, and what operations take of them.

use std::collections::BTreeMap;

use super::Reader;
use crate::instance::shape::MOST_UNITS;
use crate::instance::{Instance, MOST_QUANTITY, OperationSpec};
use crate::json::{At, entries, field, shortened};
use crate::model::{Amount, Material, amount};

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
            let mut receipts = BTreeMap::from([(0, read_amount(at.stock))]);
            for receipt in entries!(at.receipts) {
                let time = self.times.any_point(&field!(receipt.at), self.faults).unwrap_or(0);
                *receipts.entry(time.max(0)).or_default() += read_amount(receipt.quantity);
            }
            let running_total = |total: &mut Amount, (time, more)| {
                *total += more;
                Some((time, *total))
            };
            let supplied = receipts.into_iter().scan(0, running_total).collect();
            self.shop.materials.push(Material { id: at.id.to_string(), supplied });
        }
    }

    pub(super) fn read_consumption(&mut self, operation: &At<OperationSpec>) -> Vec<(usize, Amount)> {
        let mut taken = BTreeMap::new();
        for at in entries!(operation.consumes) {
            let Some(id) = at.material.given() else { continue };
            if let Some(&material) = self.material_numbers.get(id) {
                *taken.entry(material).or_default() += read_amount(at.quantity);
                continue;
            }
            let known = self.shop.materials.iter().map(|material| material.id.as_str());
            let hint = self.faults.suggest(id, known);
            let detail = format!("Material {:?} is not in `materials`. Declare it there.{hint}", shortened(id));
            self.faults.add(&field!(at.material), detail);
        }
        taken.into_iter().filter(|&(_, amount)| amount > 0).collect()
    }
}
