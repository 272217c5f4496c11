//! Warns of names that are probably one name typed twice. A second spelling of a machine would double its capacity.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use crate::json::{Faults, Warning, WarningCode};
use crate::model::Shop;

pub fn warn_of_similar_names(shop: &Shop, faults: &mut Faults) {
    let unnamed: About = |warning, _| warning;
    warn_among("machines", shop.machines.iter().map(|machine| &machine.id), Warning::about_machine, faults);
    warn_among("jobs", shop.jobs.iter().map(|job| &job.id), Warning::about_job, faults);
    warn_among("resources", shop.resources.iter().map(|resource| &resource.id), unnamed, faults);
    warn_among("materials", shop.materials.iter().map(|material| &material.id), unnamed, faults);
    warn_among("families", shop.families.iter(), unnamed, faults);
}

/// Adds a name to a warning's details, if those have a list for its kind.
type About = fn(Warning, &str) -> Warning;

pub fn warn_among<'a>(kind: &str, names: impl Iterator<Item = &'a String>, about: About, faults: &mut Faults) {
    let mut seen = HashMap::new();
    for name in names {
        let letters = name.trim_end_matches(['.', ',', ';']).nfkc().filter(|letter| !letter.is_whitespace());
        let first = *seen.entry(letters.flat_map(char::to_lowercase).collect::<String>()).or_insert(name);
        if first != name {
            let message = format!(
                "The {kind} {first:?} and {name:?} look alike, but are planned as two. If they are one, spell them \
                 the same."
            );
            faults.add_warning(about(about(Warning::new(WarningCode::SimilarNames, message), first), name));
        }
    }
}
