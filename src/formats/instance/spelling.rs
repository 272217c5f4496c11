//! Warns of names that are probably one name typed twice. A second spelling of a machine would double its capacity.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::formats::Faults;
use crate::model::Shop;

pub fn warn_of_look_alikes(shop: &Shop, faults: &mut Faults) {
    warn_among("machines", shop.machines.iter().map(|machine| &machine.id), faults);
    warn_among("jobs", shop.jobs.iter().map(|job| &job.id), faults);
    warn_among("resources", shop.resources.iter().map(|resource| &resource.id), faults);
    warn_among("materials", shop.materials.iter().map(|material| &material.id), faults);
    warn_among("families", shop.families.iter(), faults);
}

pub fn warn_among<'a>(kind: &str, names: impl Iterator<Item = &'a String>, faults: &mut Faults) {
    let mut seen = HashMap::new();
    for name in names {
        let letters = name.trim_end_matches(['.', ',', ';']).nfkc().filter(|letter| !letter.is_whitespace());
        let first = *seen.entry(letters.flat_map(char::to_lowercase).collect::<String>()).or_insert(name);
        if first != name {
            faults.warn(format!(
                "The {kind} {first:?} and {name:?} look alike, but are planned as two. If they are one, spell them \
                 the same."
            ));
        }
    }
}
