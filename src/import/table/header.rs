//! A sheet's header, and which field each of its columns holds.

use super::fields::Field;
use super::headings::{Fit, Heading, METADATA_PREFIX};
use super::kinds::{Kind, OF_ORDER};
use crate::import::grid::{Cell, Row, Sheet};
use crate::import::options::{MappedColumn, Mapping};
use crate::import::words::{is_among, is_piece, key, time_unit};
use crate::model::TimeUnit;

const MOST_HEADINGS: usize = 1000;

#[derive(Clone)]
pub struct Column {
    pub index: usize,
    /// The heading as it is written.
    pub title: String,
    pub heading: Heading,
    pub field: Option<Field>,
    /// Whether it becomes metadata if it cannot be read.
    pub is_doubtful: bool,
    pub is_mapped: bool,
    /// The column that has each row's unit of time.
    pub unit_column: Option<usize>,
}

impl Column {
    fn new(index: usize, cell: Cell) -> Self {
        Self {
            index,
            title: cell.text().chars().take(200 + METADATA_PREFIX.len()).collect(),
            heading: cell.typed().map(Heading::new).unwrap_or_default(),
            field: None,
            is_doubtful: false,
            is_mapped: false,
            unit_column: None,
        }
    }

    pub fn all_of(row: Row) -> Vec<Self> {
        row.cells().take(MOST_HEADINGS).map(|(index, cell)| Self::new(index, cell)).collect()
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.title == name.trim() || *name == format!("#{}", self.index + 1)
    }
}

#[derive(Clone)]
pub struct Table<'a> {
    pub kind: Kind,
    pub sheet: &'a Sheet<'a>,
    /// Its position among the tables that are read.
    pub number: usize,
    /// Whether messages name the sheet.
    pub is_one_of_several: bool,
    pub top: Row<'a>,
    pub rows: &'a [Row<'a>],
    pub columns: Vec<Column>,
    /// Each field's position in `columns`.
    places: Vec<Option<usize>>,
    /// Whether a column stands for each machine, or in a sheet of setups for each family.
    pub is_matrix: bool,
    /// For a matrix of times whose columns are steps: the matrix with the machine of each, row for row.
    pub machine_rows: Option<(&'a Sheet<'a>, &'a [Row<'a>])>,
}

impl<'a> Table<'a> {
    /// Makes a table whose header is the sheet's row `at`.
    pub fn new(kind: Kind, sheet: &'a Sheet<'a>, at: usize, columns: Vec<Column>, mapping: &Mapping) -> Self {
        let top = sheet.rows[at];
        let rows = &sheet.rows[at + 1..];
        let places = vec![None; Field::ALL.len()];
        let mut table = Self {
            kind,
            sheet,
            number: 0,
            is_one_of_several: false,
            top,
            rows,
            columns,
            places,
            is_matrix: false,
            machine_rows: None,
        };
        let fields = kind.fields();
        let is_for_this_kind = |mapped: &&MappedColumn| mapped.field.is_none_or(|field| fields.contains(&field));
        for MappedColumn { field, unit, heading: name } in mapping.iter().filter(is_for_this_kind) {
            let exact = table.columns.iter().position(|column| column.is_named(name));
            let like = || table.columns.iter().position(|it| !key(name).is_empty() && key(&it.title) == key(name));
            let Some(at) = exact.or_else(like) else { continue };
            let column = &mut table.columns[at];
            column.is_mapped = true;
            column.heading.unit = unit.or(column.heading.unit);
            table.assign(at, *field, false);
        }
        for field in fields {
            if let Some((fit, at)) = table.candidates(field).into_iter().next().filter(|_| !table.has(field)) {
                table.assign(at, Some(field), fit.is_doubtful);
            }
        }
        table
    }

    /// Gives the field to the column at this index of the sheet, which may lack a heading.
    pub fn assign_index(&mut self, index: usize, field: Field) {
        let at = self.columns.iter().position(|column| column.index == index).unwrap_or_else(|| {
            self.columns.push(Column::new(index, Cell::Text(field.title())));
            self.columns.len() - 1
        });
        self.assign(at, Some(field), false);
    }

    /// Tells the table how many sheets its file has.
    pub fn among(self, sheets: usize) -> Self {
        Self { is_one_of_several: sheets > 1, ..self }
    }

    /// The free columns that fit the field, best first.
    pub fn candidates(&self, field: Field) -> Vec<(Fit, usize)> {
        // Where an export marks the columns of an order's steps, the others are the order's.
        let has_step_list = self.kind == Kind::Operations && self.columns.iter().any(|it| it.heading.is_of_step_list);
        let is_in_place = |column: &Column| match field {
            _ if !has_step_list => true,
            Field::Material | Field::Due | Field::Family => true,
            _ => column.heading.is_of_step_list != OF_ORDER.contains(&field),
        };
        let fit = |column: &Column| match field {
            Field::OrderStatus if has_step_list => {
                column.heading.fit(self.kind, field).or(column.heading.fit(self.kind, Field::Status))
            }
            _ => column.heading.fit(self.kind, field),
        };
        let free =
            self.columns.iter().zip(0..).filter(|(it, _)| it.field.is_none() && !it.is_mapped && is_in_place(it));
        let mut fits: Vec<(Fit, usize)> = free.filter_map(|(column, at)| Some((fit(column)?, at))).collect();
        fits.sort();
        fits
    }

    pub fn assign(&mut self, at: usize, field: Option<Field>, is_doubtful: bool) {
        if let Some(field) = field {
            self.free(field);
        }
        self.columns[at].field.into_iter().for_each(|old| self.places[old as usize] = None);
        field.into_iter().for_each(|field| self.places[field as usize] = Some(at));
        self.columns[at].field = field;
        self.columns[at].is_doubtful = is_doubtful;
    }

    /// Takes the field from its column, and returns that column's position.
    pub fn free(&mut self, field: Field) -> Option<usize> {
        self.places[field as usize].take().inspect(|&at| self.columns[at].field = None)
    }

    pub fn place(&self, field: Field) -> Option<usize> {
        self.places[field as usize]
    }

    pub fn column(&self, field: Field) -> Option<&Column> {
        self.place(field).map(|at| &self.columns[at])
    }

    pub fn has(&self, field: Field) -> bool {
        self.place(field).is_some()
    }

    pub fn cell(&self, row: Row<'a>, field: Field) -> Option<Cell<'a>> {
        row.get(self.column(field)?.index).filter(|&cell| cell != Cell::Exact(""))
    }

    /// A column's cells, without repeats of its heading.
    pub fn cells_at(&self, index: usize) -> impl Iterator<Item = Cell<'a>> + use<'a> {
        let heading = self.top.get(index);
        self.rows.iter().filter_map(move |row| row.get(index)).filter(move |&cell| Some(cell) != heading)
    }

    pub fn cells(&self, field: Field) -> impl Iterator<Item = Cell<'a>> + use<'a> {
        self.column(field).map(|column| self.cells_at(column.index)).into_iter().flatten()
    }

    pub fn missing(&self) -> Vec<Field> {
        let lacks = |fields: &&&[Field]| !fields.iter().any(|&field| self.has(field));
        self.kind.required().iter().filter(lacks).map(|fields| fields[0]).collect()
    }

    /// How a message names a place, such as `Sheet "Orders", row`.
    pub fn locate(&self, what: &str) -> String {
        match self.is_one_of_several {
            true => format!("Sheet {:?}, {what}", self.sheet.name),
            false => what[..1].to_uppercase() + &what[1..],
        }
    }

    /// Each field's column with another that fits it just as well.
    pub fn twins(&self) -> impl Iterator<Item = (&Column, &Column)> {
        use Field::*;
        let twin = |field: Field| {
            let own = self.column(field).filter(|column| !column.is_mapped && !column.is_doubtful)?;
            let (fit, at) = self.candidates(field).into_iter().next()?;
            (Some(fit) == own.heading.fit(self.kind, field)).then(|| (own, &self.columns[at]))
        };
        [Job, Machine, Duration, PerPiece, Step, Due, Release, Weight, Family, StdDev].into_iter().filter_map(twin)
    }

    /// Whether a row under the header only says what the columns hold: it has no digit, and lacks the first field.
    pub fn is_legend(&self, row: Row<'a>) -> bool {
        let is_words = row.cells().all(|(_, cell)| cell.typed().is_some_and(|text| !text.contains(char::is_numeric)));
        let lacks = |field: Field| self.cell(row, field).is_none();
        let has_number = self.columns.iter().any(|it| {
            it.field.is_some_and(|field| field.is_length() || field == Field::Quantity) && row.get(it.index).is_some()
        });
        is_words
            && has_number
            && lacks(self.kind.required()[0][0])
            && self.rows.first().map(|it| it.number()) == Some(row.number())
    }

    /// Takes units from a row under the header, and from columns beside the times.
    pub fn find_units(&mut self, stated: Option<TimeUnit>) {
        let is_unit = |(index, cell): (usize, Cell)| {
            let key = key(&cell.text());
            let is_word = Heading::new(&cell.text()).unit.is_some()
                && cell.text().starts_with(char::is_alphabetic)
                && key.len() < 12
                || is_piece(&key)
                || is_among(&key, "date datum text kg");
            is_word || key.is_empty() || self.top.get(index) == Some(cell) || cell.text().starts_with(['(', '['])
        };
        if let Some((&row, below)) =
            self.rows.split_first().filter(|rows| rows.0.cells().all(is_unit) || self.is_legend(*rows.0))
        {
            for column in
                self.columns.iter_mut().filter(|it| it.field.is_some_and(|it| it.is_length() || it.is_point()))
            {
                let Some(cell) = row.get(column.index).filter(|&cell| Some(cell) != self.top.get(column.index)) else {
                    continue;
                };
                let joined =
                    Heading::new(&format!("{} ({})", column.title, cell.text().trim_matches(['(', ')', '[', ']'])));
                if joined.unit.is_some() && cell.typed().is_some() {
                    column.heading = joined;
                    self.rows = below;
                }
            }
        }
        // A unit such as `min/pc` makes the duration a time per piece.
        if let Some(at) = self.place(Field::Duration).filter(|&at| self.columns[at].heading.is_per_piece)
            && !self.columns[at].is_mapped
            && !self.has(Field::PerPiece)
        {
            self.assign(at, Some(Field::PerPiece), false);
        }
        let mut indices = Vec::new();
        for column in self.columns.iter().filter(|column| column.field.is_none()) {
            let is_unit_heading =
                ["unit", "uom", "einheit", "vge", "unidad", "单位"].iter().any(|it| column.heading.key.contains(it));
            let mut cells = self.cells_at(column.index).peekable();
            if is_unit_heading && cells.peek().is_some() && cells.all(|cell| time_unit(&key(&cell.text())).is_some()) {
                indices.push(column.index);
            }
        }
        for column in
            self.columns.iter_mut().filter(|it| it.field.is_some_and(Field::is_length) && it.heading.unit.is_none())
        {
            column.unit_column =
                indices.iter().copied().find(|&index| index > column.index).or(indices.last().copied());
            if column.heading.suggests_minutes && stated.is_none_or(|unit| unit == TimeUnit::Minutes) {
                column.heading.unit = Some(TimeUnit::Minutes);
            }
        }
    }
}
