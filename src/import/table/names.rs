//! The names that tie sheets together: which spellings are one name, and which names match nothing.
//!
//! Machines, people, shifts and materials have a row each, and their registers find them in any spelling. Orders,
//! parts, groups, skills and families stand in many rows, so their spellings are settled here, before any row is read.

use std::collections::HashMap;

use super::fields::Field;
use super::header::Table;
use super::kinds::Kind;
use super::lists::Item;
use super::report::{Remark, Report};
use crate::import::grid::Cell;
use crate::import::words::{is_nothing, name_key};
use crate::instance::MOST_OPERATIONS;
use crate::json::schema::LONGEST_NAME;
use crate::json::{shortened, suggestion};

/// Of each category, so many names get a warning of their own, and the others share one.
const MOST_TOLD: usize = 10;
/// Looking for a similar name compares every pair, so both sides are limited.
const MOST_UNMATCHED: usize = 1000;
const MOST_COUNTERPARTS: usize = 500;
const LONGEST_LIST: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Category {
    Order,
    Part,
    Group,
    Skill,
    Family,
    Material,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The name has a row of its own.
    Declares,
    /// The row gives the name its meaning, as a step does for a part.
    Defines,
    Refers,
}

impl Category {
    const ALL: [Self; 6] = [Self::Order, Self::Part, Self::Group, Self::Skill, Self::Family, Self::Material];

    /// The category whose spellings hold for the field.
    fn of(field: Field) -> Option<Self> {
        use Field::*;
        Some(match field {
            Job | After | OwnAfter | Parent => Self::Order,
            Part => Self::Part,
            Groups => Self::Group,
            Skills => Self::Skill,
            Family | OwnFamily | FromFamily | ToFamily | InitialFamily => Self::Family,
            _ => return None,
        })
    }

    fn role(self, kind: Kind, field: Field) -> Option<Role> {
        use Field::*;
        Some(match (self, kind, field) {
            (Self::Order, Kind::Orders, Job) | (Self::Material, Kind::Materials, Material) => Role::Declares,
            (Self::Order, Kind::Operations, Job)
            | (Self::Part, Kind::Routings, Part)
            | (Self::Group, Kind::Machines | Kind::Groups, Groups)
            | (Self::Skill, _, Skills)
            | (Self::Family, _, FromFamily | ToFamily | InitialFamily)
            | (Self::Material, Kind::Receipts, Material) => Role::Defines,
            (Self::Group, Kind::Machines | Kind::Groups, Machine) => return None,
            (Self::Group, _, Machine)
            | (Self::Skill, _, Needs | Tool | Skill)
            | (Self::Material, _, Material | Part | Consumes | OwnConsumes | Produces | OwnProduces) => Role::Refers,
            _ if Self::of(field) == Some(self) => Role::Refers,
            _ => return None,
        })
    }

    /// What is said of a name that nothing refers to, and whether that is only worth saying beside a similar name.
    fn unused(self) -> Option<(&'static str, bool)> {
        match self {
            Self::Group => Some(("no operation names the group", false)),
            Self::Skill => Some(("nothing needs the skill", false)),
            Self::Family => Some(("no operation has the family", false)),
            Self::Material => Some(("no operation takes the material", true)),
            Self::Order | Self::Part => None,
        }
    }
}

struct Spelling<'a> {
    text: String,
    count: usize,
    /// By [`Role`], whether some cell has it in that one.
    roles: [bool; 3],
    /// It stands in quotes somewhere.
    is_exact: bool,
    first: (&'a Table<'a>, u32),
}

impl Spelling<'_> {
    fn has(&self, role: Role) -> bool {
        self.roles[role as usize]
    }

    fn is_defined(&self) -> bool {
        self.has(Role::Declares) || self.has(Role::Defines)
    }
}

/// By category, what each variant spelling is read as.
#[derive(Default)]
pub struct Spellings(HashMap<Category, HashMap<String, String>>);

impl Spellings {
    /// With `are_exact`, all spellings stay different names.
    pub fn settle(report: &mut Report, tables: &[Table], are_exact: bool) -> Self {
        let mut settled = Self::default();
        // In a single table nothing shows which spelling is meant, and the instance warns of similar names.
        for category in Category::ALL.into_iter().filter(|_| tables.len() > 1) {
            let all = collect(tables, category);
            let mut names = HashMap::<String, Vec<&Spelling>>::new();
            all.iter().for_each(|spelling| names.entry(name_key(&spelling.text)).or_default().push(spelling));
            let variants = settled.0.entry(category).or_default();
            let mut unmatched = Vec::new();
            for spelling in &all {
                let alike = &names[&name_key(&spelling.text)];
                if let Some(meant) = meant_by(spelling, alike, category).filter(|_| !are_exact) {
                    let what = format!("{:?} was read as {:?}", shortened(&spelling.text), shortened(&meant.text));
                    remark(report, spelling, variants.len(), &what, "a name was read as one that is spelt otherwise");
                    variants.insert(spelling.text.clone(), meant.text.clone());
                } else if !alike.iter().any(|it| it.has(Role::Refers)) || !alike.iter().any(|it| it.is_defined()) {
                    unmatched.push(spelling);
                }
            }
            warn_of_the_unmatched(report, category, &unmatched, &all);
        }
        settled
    }

    pub fn of(&self, field: Field, name: String) -> String {
        let variants = Category::of(field).and_then(|category| self.0.get(&category));
        variants.and_then(|variants| variants.get(&name)).cloned().unwrap_or(name)
    }
}

/// The spelling that this one is a slip for. Two stay apart if both are declared, or both tie rows together.
fn meant_by<'s, 'a>(own: &Spelling, alike: &[&'s Spelling<'a>], category: Category) -> Option<&'s Spelling<'a>> {
    let is_certain = |it: &Spelling| it.is_exact || it.has(Role::Declares) || (it.is_defined() && it.has(Role::Refers));
    let is_only_of_orders = alike.iter().all(|it| matches!(it.first.0.kind, Kind::Orders | Kind::Operations));
    let matters = match category {
        Category::Material => false,
        // An order that has operations, and no row in a sheet of orders, is declared by them.
        Category::Order => !own.is_defined() || alike.iter().any(|it| it.has(Role::Declares)),
        _ => alike.iter().any(|it| it.has(Role::Refers)) && !is_only_of_orders,
    };
    let meant = alike.iter().rev().max_by_key(|it| (is_certain(it), it.is_defined(), it.count))?;
    (matters && !is_certain(own) && meant.text != own.text).then_some(meant)
}

fn warn_of_the_unmatched(report: &mut Report, category: Category, unmatched: &[&Spelling], all: &[Spelling]) {
    let Some(unused) = category.unused() else { return };
    let mut told = 0;
    for &spelling in unmatched.iter().take(MOST_UNMATCHED) {
        let (what, needs_likeness) = match spelling.is_defined() {
            true => unused,
            false if category == Category::Family => ("no setup has the family", true),
            false => continue,
        };
        let is_counterpart =
            |it: &&Spelling| if spelling.is_defined() { it.has(Role::Refers) } else { it.is_defined() };
        let hint = suggestion(
            &spelling.text,
            all.iter().filter(is_counterpart).take(MOST_COUNTERPARTS).map(|it| it.text.as_str()),
        );
        if !(needs_likeness && hint.is_empty()) {
            let end = if hint.is_empty() { hint } else { format!(".{hint}") };
            let own = format!("{what} {:?}{end}", shortened(&spelling.text));
            remark(report, spelling, told, &own, &format!("{what} that the row names"));
            told += 1;
        }
    }
}

fn remark(report: &mut Report, spelling: &Spelling, told: usize, own: &str, shared: &str) {
    report.remark(Remark::Reading, spelling.first.0, spelling.first.1, if told < MOST_TOLD { own } else { shared });
}

/// In the order of their first cells.
fn collect<'a>(tables: &'a [Table<'a>], category: Category) -> Vec<Spelling<'a>> {
    let mut all = Vec::<Spelling>::new();
    let mut places = HashMap::new();
    let mut add = |item: Item, role: Role, first: (&'a Table<'a>, u32)| {
        let has_room = all.len() < 2 * MOST_OPERATIONS && item.name.len() <= 4 * LONGEST_NAME;
        if !places.contains_key(&item.name) && has_room && (item.is_quoted || !is_nothing(&item.name)) {
            places.insert(item.name.clone(), all.len());
            all.push(Spelling { text: item.name.clone(), count: 0, roles: [false; 3], is_exact: false, first });
        }
        if let Some(spelling) = places.get(&item.name).map(|&at| &mut all[at]) {
            spelling.count += 1;
            spelling.roles[role as usize] = true;
            spelling.is_exact |= item.is_quoted;
        }
    };
    for table in tables {
        for column in &table.columns {
            let is_family = table.kind == Kind::Setups && table.is_matrix && category == Category::Family;
            if is_family && column.field.is_none() && !column.is_mapped {
                add(plain(&column.title), Role::Defines, (table, table.top.number()));
            }
            let Some((field, role)) = column.field.and_then(|it| Some((it, category.role(table.kind, it)?))) else {
                continue;
            };
            let heading = table.top.get(column.index);
            for row in table.rows {
                let cell = row.get(column.index).filter(|&cell| Some(cell) != heading);
                cell.into_iter()
                    .flat_map(|cell| names_in(cell, field))
                    .for_each(|it| add(it, role, (table, row.number())));
            }
        }
    }
    all
}

fn plain(name: &str) -> Item {
    Item { name: name.into(), ..Item::default() }
}

/// A cell that refers to something may be one name or a list, so it counts as both.
fn names_in(cell: Cell, field: Field) -> Vec<Item> {
    use Field::*;
    let Cell::Text(text) = cell else { return Item::names(cell) };
    let with_whole = |mut items: Vec<Item>| {
        items.extend(items.iter().all(|item| item.name != text).then(|| plain(text)));
        items
    };
    match field {
        _ if text.len() > LONGEST_LIST => Vec::new(),
        Groups | Skills | After | OwnAfter => Item::names(cell),
        Machine => with_whole(Item::names(Cell::Text(&text.replace(['|', '/'], ";")))),
        Needs | Tool | Skill | Consumes | OwnConsumes | Produces | OwnProduces => {
            with_whole(Item::all(cell, |_| false))
        }
        _ => vec![plain(text)],
    }
}
