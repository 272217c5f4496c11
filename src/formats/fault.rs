//! What is wrong with a document, and where.

use serde::Serialize;
use serde_json::Value;
use utoipa::ToSchema;

#[derive(Clone, Debug, PartialEq, Serialize, ToSchema)]
pub struct Fault {
    /// A JSON pointer into the request; empty for the whole body or for a file that is not JSON.
    pub pointer: String,
    /// What is wrong, and how to mend it.
    pub detail: String,
}

/// Collects all of a document's faults, and what the reader should know although it is no fault.
#[derive(Clone, Debug, Default)]
pub struct Faults {
    pub listed: Vec<Fault>,
    /// Including those beyond the most that are listed.
    pub count: usize,
    pub warnings: Vec<String>,
}

impl Faults {
    const MOST_LISTED: usize = 1000;

    pub fn add_at(&mut self, pointer: impl Into<String>, detail: impl Into<String>) {
        self.count += 1;
        if self.listed.len() < Self::MOST_LISTED {
            self.listed.push(Fault { pointer: pointer.into(), detail: detail.into() });
        }
    }

    /// The detail begins with the job, machine, resource or material that `at` lies in.
    pub fn add(&mut self, at: &At, detail: impl AsRef<str>) {
        if self.listed.len() < Self::MOST_LISTED {
            self.add_at(at.pointer(), format!("{}{}", at.owner(), detail.as_ref()));
        } else {
            self.count += 1;
        }
    }

    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if self.warnings.len() < 100 && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    pub fn and(mut self, more: Option<Self>) -> Self {
        let more = more.unwrap_or_default();
        self.listed.extend(more.listed);
        Self { count: self.count + more.count, ..self }
    }

    /// With each fault that many jobs share told once. A table has no places that their pointers could name.
    pub fn without_repeats(mut self) -> Self {
        let mut kinds: Vec<(String, Fault, usize)> = Vec::new();
        for fault in self.listed {
            let kind: String = fault.pointer.split('/').filter(|part| part.parse::<usize>().is_err()).collect();
            let kind = kind + fault.detail.rsplit(". ").next().unwrap_or_default();
            match kinds.iter_mut().find(|known| known.0 == kind && !fault.pointer.is_empty()) {
                Some(known) => known.2 += 1,
                None => kinds.push((kind, fault, 0)),
            }
        }
        let at_least = if self.count > Self::MOST_LISTED { "at least " } else { "" };
        let told = |(_, mut fault, more): (String, Fault, usize)| {
            fault.detail.extend((more > 0).then(|| format!(" This holds for {at_least}{more} more.")));
            fault
        };
        self.listed = kinds.into_iter().map(told).collect();
        Self { count: self.listed.len(), ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// The value and the warnings, if there is no fault.
    pub fn finish<T>(self, value: Option<T>) -> Result<(T, Vec<String>), Self> {
        match value {
            Some(value) if self.is_empty() => Ok((value, self.warnings)),
            _ => Err(self),
        }
    }
}

/// Cases of one kind, to be told in one warning.
#[derive(Default)]
pub struct Tally {
    named: Vec<String>,
    count: usize,
}

impl Tally {
    const MOST_NAMED: usize = 5;

    pub fn note(&mut self, name: impl FnOnce() -> String) {
        self.count += 1;
        self.named.extend((self.named.len() < Self::MOST_NAMED).then(name));
    }

    /// Says nothing if there is no case.
    pub fn warn(self, faults: &mut Faults, what: &str, remedy: &str) {
        let more = self.count - self.named.len();
        let more = if more > 0 { format!("; and {more} more") } else { String::new() };
        if self.count > 0 {
            faults.warn(format!("{what}: {}{more}. {remedy}", self.named.join("; ")).trim_end());
        }
    }
}

impl std::fmt::Display for Faults {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let line = |fault: &Fault| match fault.pointer.as_str() {
            "" => fault.detail.clone(),
            pointer => format!("{} (at {pointer})", fault.detail),
        };
        let more = (self.count > self.listed.len()).then(|| format!("and {} more", self.count - self.listed.len()));
        out.write_str(&self.listed.iter().map(line).chain(more).collect::<Vec<_>>().join("\n"))
    }
}

#[derive(Clone, Copy)]
enum Key<'a> {
    Field(&'a str),
    Index(usize),
}

/// A value that knows its place in its document. A `null` field counts as absent.
#[derive(Clone, Copy)]
pub struct At<'a> {
    pub value: &'a Value,
    path: Option<(&'a At<'a>, Key<'a>)>,
}

impl<'a> At<'a> {
    pub fn root(value: &'a Value) -> Self {
        Self { value, path: None }
    }

    /// The field's place, whether or not it is there.
    pub fn field<'b>(&'b self, name: &'b str) -> At<'b> {
        At { value: &self.value[name], path: Some((self, Key::Field(name))) }
    }

    pub fn get<'b>(&'b self, name: &'b str) -> Option<At<'b>> {
        Some(self.field(name)).filter(|field| !field.value.is_null())
    }

    pub fn has(&self, name: &str) -> bool {
        !self.value[name].is_null()
    }

    pub fn item(&self, index: usize) -> At<'_> {
        At { value: &self.value[index], path: Some((self, Key::Index(index))) }
    }

    pub fn items(&self) -> impl ExactSizeIterator<Item = At<'_>> {
        (0..self.value.as_array().map_or(0, Vec::len)).map(|index| self.item(index))
    }

    pub fn number(&self, name: &str) -> Option<f64> {
        self.value[name].as_f64()
    }

    /// Also one that is written as `3.0`.
    pub fn count(&self, name: &str) -> Option<u64> {
        self.value[name].as_u64().or(self.number(name).filter(|n| n.fract() == 0.0 && *n >= 0.0).map(|n| n as u64))
    }

    pub fn text(&self, name: &str) -> Option<&'a str> {
        self.value[name].as_str()
    }

    /// An id: text, or a whole number as text.
    pub fn name(&self) -> Option<String> {
        match self.value {
            Value::String(text) => Some(text.clone()),
            Value::Number(number) if !number.is_f64() => Some(number.to_string()),
            _ => None,
        }
    }

    pub fn pointer(&self) -> String {
        match self.path {
            None => String::new(),
            Some((parent, Key::Index(index))) => format!("{}/{index}", parent.pointer()),
            Some((parent, Key::Field(name))) => {
                format!("{}/{}", parent.pointer(), name.replace('~', "~0").replace('/', "~1"))
            }
        }
    }

    /// How a message names this value.
    pub fn label(&self) -> String {
        match self.path {
            None => "the body".into(),
            Some((_, Key::Field(name))) => format!("`{}`", shortened(name)),
            Some((parent, Key::Index(index))) => format!("entry {index} of {}", parent.label()),
        }
    }

    fn owner(&self) -> String {
        let Some((parent, key)) = self.path else { return String::new() };
        let (Key::Index(index), Some((_, Key::Field(list)))) = (key, parent.path) else { return parent.owner() };
        let name = self.field("id").name().map_or(index.to_string(), |id| format!("{:?}", shortened(&id)));
        match (list, parent.owner().strip_suffix(": ")) {
            ("jobs", _) => format!("Job {name}: "),
            ("machines", _) => format!("Machine {name}: "),
            ("resources", None) => format!("Resource {name}: "),
            ("materials", _) => format!("Material {name}: "),
            ("operations", Some(job)) => format!("{job}, operation {index}: "),
            _ => parent.owner(),
        }
    }
}

pub fn shortened(text: &str) -> String {
    text.char_indices().nth(60).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

/// ` Did you mean …?`, or nothing when no known name is close: a slip of the hand away, or the same but for a word.
pub fn suggestion<'a>(unknown: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let unknown = shortened(unknown).to_lowercase();
    let distance = |name: &'a str| {
        let lower = shortened(name).to_lowercase();
        let (slips, shorter) =
            (strsim::osa_distance(&unknown, &lower), unknown.chars().count().min(lower.chars().count()));
        let begins_alike = unknown.chars().next() == lower.chars().next();
        let is_part = shorter >= 3 && (lower.contains(&unknown) || unknown.contains(&lower));
        (3 * slips <= shorter || (begins_alike && slips <= 2 && slips < shorter) || is_part).then_some((slips, name))
    };
    let closest = known.into_iter().take(500).filter_map(distance).min_by_key(|it| it.0);
    closest.map_or_else(String::new, |(_, name)| format!(" Did you mean `{name}`?"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_close_name_is_suggested() {
        let known = ["due", "shifts", "duration", "machine", "M1"];
        let cases =
            [("dew", "due"), ("due_date", "due"), ("Machnie", "machine"), ("m2", "M1"), ("capacity", ""), ("X", "")];
        for (unknown, name) in cases {
            assert_eq!(super::suggestion(unknown, known).split('`').nth(1).unwrap_or(""), name, "{unknown}");
        }
    }
}
