//! Collects what is wrong with a document, and what its author should know although it is no fault.

use std::collections::HashSet;
use std::fmt;

use serde::Serialize;
use utoipa::ToSchema;

use super::{At, Pointer, Warning, WarningCode, suggestion};

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Fault {
    /// A JSON pointer into the request; empty for the whole body or for a file that is not JSON.
    #[schema(value_type = String)]
    pub pointer: Pointer,
    /// What is wrong, and how to mend it.
    pub detail: String,
}

#[derive(Clone, Debug, Default)]
pub struct Faults {
    pub listed: Vec<Fault>,
    /// The number of all faults, including those for which the list had no room.
    pub count: usize,
    pub warnings: Vec<Warning>,
    /// The places of the listed faults.
    #[expect(clippy::box_collection, reason = "it keeps the many results that may hold faults small")]
    places: Box<HashSet<Pointer>>,
    has_oversized_list: bool,
}

impl Faults {
    const MOST_LISTED: usize = 1000;
    const MOST_WARNINGS: usize = 100;
    /// Looking for a similar name takes a while, so only so many faults get a suggestion.
    const MOST_WITH_SUGGESTIONS: usize = 100;

    pub fn add_at(&mut self, pointer: Pointer, detail: impl Into<String>) {
        self.count += 1;
        if self.listed.len() < Self::MOST_LISTED {
            self.places.insert(pointer.clone());
            self.listed.push(Fault { pointer, detail: detail.into() });
        }
    }

    /// Adds a fault of the whole body, or of a file that is not JSON.
    pub fn add_general(&mut self, detail: impl Into<String>) {
        self.add_at(Pointer::default(), detail);
    }

    /// Adds a fault whose detail begins with the job, machine, resource or material that `at` lies in.
    pub fn add<T>(&mut self, at: &At<T>, detail: impl AsRef<str>) {
        if self.listed.len() < Self::MOST_LISTED {
            let prefix = at.owner().map_or(String::new(), |owner| owner.prefix());
            self.add_at(at.pointer(), prefix + detail.as_ref());
        } else {
            self.count += 1;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn has_one_at<T>(&self, at: &At<T>) -> bool {
        !self.is_empty() && self.places.contains(&at.pointer())
    }

    /// Whether a fault may lie in a part of the place. That cannot be ruled out once some are not listed.
    pub fn may_lie_inside(&self, place: &Pointer) -> bool {
        let is_inside = |fault: &Fault| fault.pointer.lies_in(place) && fault.pointer != *place;
        self.count > self.listed.len() || self.listed.iter().any(is_inside)
    }

    /// A [`suggestion`] for an unknown name, unless there are many faults already.
    pub fn suggest<'a>(&self, unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
        if self.count < Self::MOST_WITH_SUGGESTIONS { suggestion(unknown, known) } else { String::new() }
    }

    pub(super) fn note_oversized_list(&mut self) {
        self.has_oversized_list = true;
    }

    /// Whether the document is too far out of shape to be given types. Millions of empty objects, for example, would
    /// take many times their size as structs, and no further fault could be listed anyway.
    pub fn stop_reading(&self) -> bool {
        self.has_oversized_list || self.count > self.listed.len()
    }

    pub fn warn(&mut self, code: WarningCode, message: impl Into<String>) {
        self.add_warning(Warning::new(code, message));
    }

    /// Warns, and names the job or machine that `at` lies in.
    pub fn warn_at<T>(&mut self, at: &At<T>, code: WarningCode, message: impl Into<String>) {
        let warning = Warning::new(code, message);
        self.add_warning(match at.owner().and_then(|owner| Some((owner.list, owner.id?))) {
            Some(("jobs", id)) => warning.about_job(&id),
            Some(("machines", id)) => warning.about_machine(&id),
            _ => warning,
        });
    }

    /// Warnings with the same words become one, which names the jobs and machines of all.
    pub fn add_warning(&mut self, warning: Warning) {
        let has_room = self.warnings.len() < Self::MOST_WARNINGS;
        match self.warnings.iter_mut().find(|known| known.message == warning.message) {
            Some(known) => known.absorb(&warning),
            None if has_room => self.warnings.push(warning),
            None => {}
        }
    }

    pub fn and(mut self, more: Option<Self>) -> Self {
        let more = more.unwrap_or_default();
        self.listed.extend(more.listed);
        self.places.extend(*more.places);
        Self { count: self.count + more.count, ..self }
    }

    /// Reports a fault that many jobs share only once. It is for tables, whose users cannot follow a pointer. Faults
    /// are alike if they lie in the same field and end with the same remedy.
    pub fn without_repeats(mut self) -> Self {
        let remedy = |fault: &Fault| fault.detail.rsplit(". ").next().unwrap_or_default().to_owned();
        let is_alike = |a: &Fault, b: &Fault| a.pointer.fields().eq(b.pointer.fields()) && remedy(a) == remedy(b);
        let mut kinds: Vec<(Fault, usize)> = Vec::new();
        for fault in self.listed {
            match kinds.iter_mut().find(|(first, _)| !fault.pointer.is_root() && is_alike(first, &fault)) {
                Some((_, repeats)) => *repeats += 1,
                None => kinds.push((fault, 0)),
            }
        }
        let at_least = if self.count > Self::MOST_LISTED { "at least " } else { "" };
        let with_count = |(mut fault, repeats): (Fault, usize)| {
            fault.detail.extend((repeats > 0).then(|| format!(" This holds for {at_least}{repeats} more.")));
            fault
        };
        self.listed = kinds.into_iter().map(with_count).collect();
        Self { count: self.listed.len(), ..self }
    }

    /// Returns the value and the warnings, if there is no fault.
    pub fn finish<T>(self, value: Option<T>) -> Result<(T, Vec<Warning>), Self> {
        match value {
            Some(value) if self.is_empty() => Ok((value, self.warnings)),
            _ => Err(self),
        }
    }
}

impl fmt::Display for Faults {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let line = |Fault { pointer, detail }: &Fault| {
            if pointer.is_root() { detail.clone() } else { format!("{detail} (at {pointer})") }
        };
        let more = (self.count > self.listed.len()).then(|| format!("and {} more", self.count - self.listed.len()));
        out.write_str(&self.listed.iter().map(line).chain(more).collect::<Vec<_>>().join("\n"))
    }
}
