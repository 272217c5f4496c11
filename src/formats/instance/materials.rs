//! Reads the materials, and what operations take of them.

use std::collections::BTreeMap;

use super::{MOST_UNITS, Reader};
use crate::formats::At;
use crate::formats::fault::{shortened, suggestion};
use crate::model::{Amount, Material, amount};

fn read_amount(at: &At, name: &str) -> Amount {
    amount(at.number(name).unwrap_or(0.0).clamp(0.0, 1e12))
}

impl Reader<'_> {
    pub(super) fn read_materials(&mut self, instance: &At) {
        for at in instance.field("materials").items().take(MOST_UNITS) {
            let id = at.field("id").name();
            if let Some(id) = &id
                && self.material_numbers.insert(id.clone(), self.shop.materials.len()).is_some()
            {
                self.faults.add(&at.field("id"), "Another material has the same id. Rename or remove one.");
            }
            let mut receipts = BTreeMap::from([(0, read_amount(&at, "stock"))]);
            for receipt in at.field("receipts").items() {
                let time = self.times.any_point(&receipt.field("at"), self.faults).unwrap_or(0);
                *receipts.entry(time.max(0)).or_default() += read_amount(&receipt, "quantity");
            }
            let running_total = |total: &mut Amount, (time, more)| {
                *total += more;
                Some((time, *total))
            };
            let supplied = receipts.into_iter().scan(0, running_total).collect();
            self.shop.materials.push(Material { id: id.unwrap_or_default(), supplied });
        }
    }

    pub(super) fn read_consumption(&mut self, operation: &At) -> Vec<(usize, Amount)> {
        let mut taken = BTreeMap::new();
        for at in operation.field("consumes").items() {
            let Some(id) = at.field("material").name() else { continue };
            if let Some(&material) = self.material_numbers.get(&id) {
                *taken.entry(material).or_default() += read_amount(&at, "quantity");
                continue;
            }
            let known = self.shop.materials.iter().map(|material| material.id.as_str());
            let hint = suggestion(&id, known.filter(|_| self.faults.count < 100));
            let detail = format!("Material {:?} is not in `materials`. Declare it there.{hint}", shortened(&id));
            self.faults.add(&at.field("material"), detail);
        }
        taken.into_iter().filter(|&(_, amount)| amount > 0).collect()
    }
}
