//! Writes an instance as a workbook that reads back to the same instance.
//!
//! `work` and `plant` fill each `sheet`, with values that `cells` spells. `template` is the example for planners.

mod cells;
mod plant;
mod sheet;
mod template;
#[cfg(test)]
mod tests;
mod work;

use std::collections::HashMap;

use self::cells::{Cell, ToCell};
pub use self::sheet::on_wall_clock;
use self::sheet::{Sheet, Writer};
#[cfg(test)]
pub use self::template::TABLES;
pub use self::template::template;
use crate::import::table::fields::Field;
use crate::import::table::spelling::{Kind, Setting, name_key};
use crate::instance::{Instance, Times};
use crate::json::{At, Faults};
use crate::model::Clock;

/// The instance must be valid. The error says why it does not fit a workbook.
pub fn write(instance: &Instance) -> Result<Vec<u8>, String> {
    let clock = Times::of(&At::root(instance), None, &mut Faults::default()).clock;
    let clock = clock.as_ref();
    let mut writer = Writer::default();
    let mut sheets = work::sheets(instance, clock)
        .into_iter()
        .chain(plant::sheets(instance, clock))
        .chain([settings(instance, clock)]);
    let written = sheets.try_for_each(|sheet| sheet.write(&mut writer)).and_then(|()| writer.finish());
    written.map_err(|error| format!("the instance does not fit a workbook ({error}), so use JSON"))
}

fn settings<'a>(instance: &Instance, clock: Option<&'a Clock>) -> Sheet<'a> {
    let given = instance.clock.clone().unwrap_or_default();
    let uncertainty = instance.uncertainty.clone().unwrap_or_default();
    let plain = |value: &dyn ToCell| value.to_cell(Field::Value, clock);
    // Without a zone, the start stays text, since only that keeps its offset.
    let start = given.start.map(|start| Cell::point(Field::Start, &start, clock.filter(|_| given.time_zone.is_some())));
    let cells = [
        (Setting::Name, plain(&instance.name)),
        (Setting::Shop, plain(&instance.shop)),
        (Setting::Overtaken, plain(&instance.overtaken)),
        (Setting::Preemptive, plain(&instance.preemptive)),
        (Setting::Start, start),
        (Setting::Zone, plain(&given.time_zone)),
        (Setting::Unit, plain(&given.unit)),
        (Setting::Now, instance.now.to_cell(Field::Start, clock)),
        (Setting::Uncertainty, plain(&uncertainty.distribution)),
        (Setting::Variation, plain(&uncertainty.cv)),
        (Setting::ExactNames, plain(&has_similar_names(instance).then_some(true))),
    ];
    let mut sheet = Sheet::new(Kind::Settings, &[Field::Setting], clock);
    for (setting, cell) in cells.into_iter().filter(|(_, cell)| cell.is_some()) {
        sheet.row().put(Field::Setting, Cell::text(setting.name())).put(Field::Value, cell);
    }
    sheet
}

/// Whether two groups, skills or families differ only in case or spacing. The reader would take them for one.
fn has_similar_names(instance: &Instance) -> bool {
    let of_machines = instance.listed_machines().iter().flat_map(|machine| {
        let of_setups = machine.setups.iter().flat_map(|setup| [&setup.from, &setup.to]).flatten();
        machine.groups.iter().flatten().chain(&machine.initial_family).chain(of_setups)
    });
    let of_jobs =
        instance.jobs.iter().flat_map(|job| job.family.iter().chain(job.all_operations().flat_map(|it| &it.family)));
    let skills = instance.resources.iter().flat_map(|resource| &resource.skills);
    let mut spellings = HashMap::new();
    of_machines.chain(of_jobs).chain(skills).any(|name| *spellings.entry(name_key(name)).or_insert(name) != name)
}
