//! What one heading says: the fields that it may name, and a unit.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::fields::Field;
use super::kinds::Kind;
use crate::import::words::{LONGEST_WORDS, folded, is_among, is_piece, key, time_unit};
use crate::model::TimeUnit;

/// Before a heading, it makes the column metadata whatever its name.
pub const METADATA_PREFIX: &str = "Metadata: ";

/// What Odoo and ERPNext call an order's list of operations.
const STEP_LISTS: &str = "workorders workorderids operations operationids arbeitsauftrage vorgange ordresdetravail \
                          ordenesdetrabajo operaciones ordensdeservico ordensdetrabalho operacoes 工单 工序";
const OF_ODOO: &str = "durationexpected expectedduration";
/// Odoo's headings in other languages, under which a planner may well mean another unit.
const PERHAPS_OF_ODOO: &str =
    "erwartetedauer dureeattendue dureeprevue duracionesperada duracaoesperada 预计时长 预计持续时间";

#[derive(Clone, Default)]
pub struct Heading {
    /// The heading without its remarks. The next field is without its unit too.
    pub key: String,
    stem: String,
    pub unit: Option<TimeUnit>,
    /// Its system counts in minutes, though the heading does not say so.
    pub suggests_minutes: bool,
    pub is_per_piece: bool,
    /// Whether it marks a column of an order's steps, as `Work Orders/Work Center` and `Time (Operations)` do.
    pub is_of_step_list: bool,
}

/// How well a heading fits a field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fit {
    /// 0 is surest.
    pub rank: usize,
    pub is_doubtful: bool,
}

impl Fit {
    /// The rank of a kind's own headings begins here.
    pub const LOCAL: usize = 1000;

    fn of(word: &str, rank: usize) -> (&str, Self) {
        (word.trim_start_matches('?'), Self { rank, is_doubtful: word.starts_with('?') })
    }
}

static VOCABULARY: LazyLock<HashMap<&str, Vec<(Field, Fit)>>> = LazyLock::new(|| {
    let mut vocabulary = HashMap::<_, Vec<_>>::new();
    for &field in Field::ALL {
        for (word, fit) in field.headings().split(' ').zip(0..).map(|(word, rank)| Fit::of(word, rank)) {
            vocabulary.entry(word).or_default().push((field, fit));
        }
    }
    vocabulary
});

impl Heading {
    pub fn new(text: &str) -> Self {
        if text.len() > LONGEST_WORDS || text.starts_with(METADATA_PREFIX) {
            return Self::default();
        }
        let mut heading = Self::default();
        let mut text = folded(text);
        if let Some((_, own)) = text.split_once('/').filter(|parts| is_among(&key(parts.0), STEP_LISTS)) {
            heading.is_of_step_list = true;
            text = own.into();
        }
        // Odoo names a linked record by one of its fields.
        let linked = text.rsplit_once('/').filter(|parts| is_among(&key(parts.1), "name displayname id externalid"));
        text.truncate(linked.map_or(text.len(), |parts| parts.0.len()));
        if let Some((own, remark)) = text.rsplit_once(['(', '[']).map(|(own, remark)| (own.len(), key(remark))) {
            let is_of_list = is_among(&remark, STEP_LISTS);
            let is_form =
                remark.contains("yy") || is_among(&remark, "hhmm hmm optional meinh gmein") || is_piece(&remark);
            heading.unit = time_unit(&remark);
            heading.is_of_step_list = heading.is_of_step_list || is_of_list;
            heading.unit = heading.unit.or((remark == "mmss").then_some(TimeUnit::Minutes));
            text.truncate(if is_of_list || is_form || remark == "mmss" { own } else { text.len() });
        }
        heading.key = key(&text);
        let text = text.replace('/', " per ");
        let mut words: Vec<&str> = text.split(|it: char| !it.is_alphanumeric()).filter(|it| !it.is_empty()).collect();
        heading.take_off_units(&mut words);
        heading.stem = words.concat();
        heading.unit = heading.unit.or(is_among(&heading.key, OF_ODOO).then_some(TimeUnit::Minutes));
        heading.suggests_minutes =
            is_among(&heading.key, PERHAPS_OF_ODOO) || (heading.is_of_step_list && heading.key == "time");
        heading
    }

    fn take_off_units(&mut self, words: &mut Vec<&str>) {
        let is_per = |word: &str| is_among(word, "per pro je par por");
        if let Some(at) = words.windows(2).position(|pair| is_per(pair[0]) && is_piece(pair[1])) {
            words.drain(at..at + 2);
            self.is_per_piece = true;
        } else if words.len() > 1 && words[0] == "unit" {
            words.remove(0);
            self.is_per_piece = true;
        }
        // Elsewhere than in brackets, `std` is a standard deviation.
        let unit = words.last().and_then(|&word| time_unit(word).filter(|_| word != "std" || self.unit.is_some()));
        if unit.is_some() {
            words.pop();
            words.pop_if(|word| is_among(word, "in en em per"));
            self.unit = unit;
        }
    }

    /// Whether a time under it can only be that of an order's whole quantity.
    pub fn is_of_whole(&self) -> bool {
        self.key.starts_with("total") || is_among(&self.key, OF_ODOO) || self.suggests_minutes
    }

    pub fn fit(&self, kind: Kind, field: Field) -> Option<Fit> {
        let find = |word: &str, field: Field| {
            let known = VOCABULARY.get(word).into_iter().flatten().find(|entry| entry.0 == field).map(|entry| entry.1);
            let own = kind.own_headings(field).split_terminator(' ').zip(Fit::LOCAL..);
            known.or_else(|| own.map(|(own, rank)| Fit::of(own, rank)).find(|own| own.0 == word).map(|own| own.1))
        };
        let by_stem = || match field {
            Field::PerPiece if self.is_per_piece && self.stem.is_empty() => Some(Fit { rank: 0, is_doubtful: false }),
            Field::PerPiece if self.is_per_piece => find(&self.stem, Field::Duration).or(find(&self.stem, field)),
            _ if self.is_per_piece || !(field.is_length() || field.is_point() || field == Field::CostRate) => None,
            _ => find(&self.stem, field),
        };
        find(&self.key, field).or_else(by_stem)
    }
}

/// Whether a heading would be read as a field of this kind of sheet.
pub fn is_known(kind: Kind, text: &str) -> bool {
    let heading = Heading::new(text);
    heading.is_of_step_list || kind.fields().into_iter().any(|field| heading.fit(kind, field).is_some())
}
