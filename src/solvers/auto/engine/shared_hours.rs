//! The hours in which at least one of several units is open.

use std::sync::Arc;

use crate::model::{Calendar, Hours, Shop, Time, UnitId, complement};

/// Returns `None` if one of the units never closes. Where their calendars differ, the result is open from `horizon` on.
pub fn any_open(shop: &Shop, units: &[UnitId], horizon: Time) -> Option<Arc<Calendar>> {
    let mut calendars: Vec<&Arc<Calendar>> =
        units.iter().map(|&unit| shop.units[unit].calendar.as_ref()).collect::<Option<_>>()?;
    calendars.sort_by_key(|&calendar| Arc::as_ptr(calendar));
    calendars.dedup_by(|a, b| Arc::ptr_eq(a, b));
    if let [only] = calendars[..] {
        return Some(only.clone());
    }
    let mut open = Vec::new();
    for calendar in calendars {
        open.extend(Hours(&[calendar]).openings(0).take_while(|opening| opening.0 < horizon));
    }
    Some(Arc::new(Calendar::new(complement(open, horizon))))
}
