//! An instance as a workbook, which reads back to the same instance.

mod cells;
mod plant;
mod sheet;
mod template;
#[cfg(test)]
mod tests;
mod work;

use serde_json::Value;

use self::cells::Cell;
pub use self::sheet::on_wall_clock;
use self::sheet::{Sheet, Writer};
#[cfg(test)]
pub use self::template::TABLES;
pub use self::template::template;
use crate::formats::files::table::fields::Field;
use crate::formats::files::table::spelling::{Kind, Setting};
use crate::formats::instance::Times;
use crate::formats::{At, Faults};
use crate::model::Clock;

/// The instance must be valid. The error says why it does not fit a workbook.
pub fn write(instance: &Value) -> Result<Vec<u8>, String> {
    let clock = Times::of(&At::root(instance), None, &mut Faults::default()).clock;
    let (clock, mut writer) = (clock.as_ref(), Writer::default());
    let mut sheets = work::sheets(instance, clock)
        .into_iter()
        .chain(plant::sheets(instance, clock))
        .chain([settings(instance, clock)]);
    let written = sheets.try_for_each(|sheet| sheet.write(&mut writer)).and_then(|()| writer.finish());
    written.map_err(|error| format!("the instance does not fit a workbook ({error}), so use JSON"))
}

fn settings<'a>(instance: &Value, clock: Option<&'a Clock>) -> Sheet<'a> {
    let (given, mut sheet) = (&instance["clock"], Sheet::new(Kind::Settings, &[Field::Setting], clock));
    let plain = |value: &Value| Cell::of(Field::Value, value, clock);
    // Without a zone, only the text has the offset.
    let start = Cell::of(Field::Start, &given["start"], clock.filter(|_| !given["time_zone"].is_null()));
    let cells = [
        (Setting::Name, plain(&instance["name"])),
        (Setting::Shop, plain(&instance["shop"])),
        (Setting::Preemptive, plain(&instance["preemptive"])),
        (Setting::Start, start),
        (Setting::Zone, plain(&given["time_zone"])),
        (Setting::Unit, plain(&given["unit"])),
        (Setting::Now, Cell::of(Field::Start, &instance["now"], clock)),
        (Setting::Uncertainty, plain(&instance["uncertainty"]["distribution"])),
        (Setting::Variation, plain(&instance["uncertainty"]["cv"])),
    ];
    for (setting, cell) in cells.into_iter().filter(|pair| pair.1.is_some()) {
        sheet.row().put(Field::Setting, Cell::text(setting.name())).put(Field::Value, cell);
    }
    sheet
}
