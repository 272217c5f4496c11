//! Office Open XML workbooks.
//!
//! The library that reads `.xlsb` here could stream these cells too. But it gives a cell's text without the fonts of
//! its runs, so a struck-out 200 would stay beside its 150, and it holds all shared text without a limit.

use std::collections::HashMap;

use super::builder::{MOST_SHEETS, Results, too_much};
use super::shown::{Shown, of_iso};
use super::struck::{Runs, SharedTexts, Style, Visible};
use super::xml::{Archive, Node, Tag, append};
use super::{Book, Content, unreadable};

/// The most relations, formats and styles. Excel allows fewer.
const MOST_ENTRIES: usize = 1 << 17;

struct Relation {
    id: String,
    kind: String,
    path: String,
}

/// False if the archive has no workbook.
pub fn read(archive: &mut Archive, book: &mut Book) -> Result<bool, String> {
    let main = relations(archive, "")?.into_iter().find(|relation| relation.kind == "officeDocument");
    let main = main.map_or("xl/workbook.xml".into(), |relation| relation.path);
    let mut sheets = Vec::new();
    let first_sheet = book.sheet_count();
    let mut results = Results::Unknown;
    let is_there = archive.walk(&main, |node| {
        match node {
            Node::Open("sheet", _) if sheets.len() == MOST_SHEETS => return Err(too_much(MOST_SHEETS, "sheets")),
            Node::Open("sheet", tag) => sheets.push(["name", "id", "state"].map(|it| tag.get(it).unwrap_or_default())),
            Node::Open("workbookPr", tag) => book.counts_from_1904 |= tag.flag("date1904") == Some(true),
            Node::Open("fileVersion", tag) if tag.get("appName").as_deref() == Some("xl") => {
                results = Results::Computed
            }
            Node::Open("calcPr", tag) if tag.flag("fullCalcOnLoad") == Some(true) => results = Results::Placeholders,
            _ => {}
        }
        Ok(())
    })?;
    if !is_there {
        return Ok(false);
    }
    let parts = relations(archive, &main)?;
    let path =
        |kind: &str| parts.iter().find(|it| it.kind == kind).map_or(format!("xl/{kind}.xml"), |it| it.path.clone());
    let strings = shared_strings(archive, &path("sharedStrings"), book)?;
    let styles = styles(archive, &path("styles"))?;
    for [name, id, state] in sheets {
        let part = parts.iter().find(|part| part.id == id).ok_or_else(|| unreadable("a sheet is missing"))?;
        if part.kind == "worksheet" {
            book.begin_sheet(&unescaped(&name).unwrap_or(name), !matches!(state.as_str(), "" | "visible"), None)?;
            let mut cells = Cells { strings: &strings, styles: &styles, row: 0, column: 0, cell: OpenCell::default() };
            if !archive.walk(&part.path, |node| cells.visit(node, book))? {
                return Err(unreadable("a sheet is missing"));
            }
            book.end_sheet()?;
        }
    }
    book.end_workbook(first_sheet, results).map(|()| true)
}

fn relations(archive: &mut Archive, part: &str) -> Result<Vec<Relation>, String> {
    let (folder, name) = part.split_at(part.rfind('/').map_or(0, |slash| slash + 1));
    let mut all = Vec::new();
    archive.walk(&format!("{folder}_rels/{name}.rels"), |node| {
        if let Node::Open("Relationship", tag) = node
            && all.len() < MOST_ENTRIES
            && folder.len() < 200
        {
            let [id, kind, target] = ["Id", "Type", "Target"].map(|name| tag.get(name).unwrap_or_default());
            let path = target.strip_prefix('/').map_or_else(|| format!("{folder}{target}"), Into::into);
            all.push(Relation { id, kind: kind.rsplit('/').next().unwrap_or_default().into(), path });
        }
        Ok(())
    })?;
    Ok(all)
}

/// The text of `t` elements, without the reading aids of East Asian names.
#[derive(Default)]
struct Letters {
    runs: Runs,
    /// Whether the current run is struck out, if it has a font of its own.
    is_struck: Option<bool>,
    is_open: bool,
    is_aid: bool,
}

impl Letters {
    fn visit(&mut self, node: &Node) -> Result<(), String> {
        match node {
            Node::Open("t", _) => self.is_open = !self.is_aid,
            Node::Close("t") => self.is_open = false,
            Node::Open("rPr", _) => self.is_struck = Some(false),
            Node::Open("strike", tag) => self.is_struck = Some(tag.flag("val").unwrap_or(true)),
            Node::Close("r") => self.is_struck = None,
            Node::Open("rPh", _) => self.is_aid = true,
            Node::Close("rPh") => self.is_aid = false,
            Node::Text(text) if self.is_open => self.runs.push(text, self.is_struck)?,
            _ => {}
        }
        Ok(())
    }
}

/// What XML cannot hold is written as `_x000D_`. Returns `None` if the text has nothing like that.
fn unescaped(text: &str) -> Option<String> {
    text.find("_x")?;
    let mut plain = String::new();
    let mut rest = text;
    while let Some(at) = rest.find("_x") {
        let code = rest.get(at + 2..at + 7).and_then(|code| u32::from_str_radix(code.strip_suffix('_')?, 16).ok());
        let (letter, length) = code.and_then(char::from_u32).map_or(('_', 1), |letter| (letter, 7));
        plain.extend(rest[..at].chars().chain([letter]));
        rest = &rest[at + length..];
    }
    Some(plain + rest)
}

fn shared_strings(archive: &mut Archive, path: &str, book: &mut Book) -> Result<SharedTexts, String> {
    let mut strings = SharedTexts::default();
    let mut letters = Letters::default();
    archive.walk(path, |node| {
        if let Node::Close("si") = node {
            letters.runs.rewrite(unescaped);
            strings.add(&letters.runs, book)?;
            letters.runs.clear();
        }
        letters.visit(&node)
    })?;
    Ok(strings)
}

fn styles(archive: &mut Archive, path: &str) -> Result<Vec<Style>, String> {
    let mut formats = HashMap::new();
    let mut struck_fonts = Vec::new();
    let mut styles = Vec::new();
    let mut list = "";
    archive.walk(path, |node| {
        match node {
            Node::Open("numFmts", _) => list = "formats",
            Node::Open("fonts", _) => list = "fonts",
            Node::Open("cellXfs", _) => list = "styles",
            Node::Close("numFmts" | "fonts" | "cellXfs") => list = "",
            Node::Open("numFmt", tag) if list == "formats" && formats.len() < MOST_ENTRIES => {
                formats.insert(tag.count("numFmtId"), Shown::of_format(&tag.get("formatCode").unwrap_or_default()));
            }
            Node::Open("font", _) if list == "fonts" && struck_fonts.len() < MOST_ENTRIES => struck_fonts.push(false),
            Node::Open("strike", tag) if list == "fonts" => {
                struck_fonts.last_mut().into_iter().for_each(|font| *font = tag.flag("val").unwrap_or(true));
            }
            Node::Open("xf", tag) if list == "styles" && styles.len() < MOST_ENTRIES => {
                let number = tag.count("numFmtId");
                styles.push(Style {
                    shown: formats.get(&number).copied().unwrap_or(Shown::built_in(number.unwrap_or(0) as u32)),
                    is_struck: tag.count("fontId").is_some_and(|font| struck_fonts.get(font) == Some(&true)),
                });
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}

/// Row and column of `B7`, from 0.
fn position(name: &str) -> Option<(usize, usize)> {
    let (letters, digits) =
        name.split_at(name.find(|letter: char| !letter.is_ascii_alphabetic()).filter(|&at| at <= 3)?);
    let column = letters.bytes().fold(0, |column, it| 26 * column + usize::from(it.to_ascii_uppercase() - b'A') + 1);
    Some((digits.parse::<usize>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

#[derive(Default)]
struct OpenCell {
    kind: String,
    style: Style,
    is_formula: bool,
    /// Its `v` element. Some programs write that beside the cell's own text.
    value: String,
    is_in_value: bool,
    letters: Letters,
}

struct Cells<'a> {
    strings: &'a SharedTexts,
    styles: &'a [Style],
    row: usize,
    column: usize,
    cell: OpenCell,
}

impl Cells<'_> {
    fn visit(&mut self, node: Node, book: &mut Book) -> Result<(), String> {
        match node {
            Node::Open("row", tag) => {
                self.row = tag.count("r").map_or(self.row, |number| number.saturating_sub(1));
                self.column = 0;
                if tag.flag("hidden") == Some(true) {
                    book.hide_rows(self.row..=self.row);
                }
            }
            Node::Close("row") => self.row = self.row.saturating_add(1),
            Node::Open("c", tag) => self.begin(tag)?,
            Node::Open("f", _) => self.cell.is_formula = true,
            Node::Open("v", _) => self.cell.is_in_value = true,
            Node::Close("v") => self.cell.is_in_value = false,
            Node::Text(text) if self.cell.is_in_value => append(&mut self.cell.value, text)?,
            Node::Close("c") => {
                let mut visible = self.cell.visible(self.strings, book)?;
                visible.content = visible.content.map(|it| if self.cell.is_formula { book.computed(it) } else { it });
                book.put_visible(self.row, self.column, visible)?;
                self.column += 1;
            }
            Node::Open("mergeCell", tag) => {
                let range = tag.get("ref").unwrap_or_default();
                if let Some((first, last)) = range.split_once(':').and_then(|it| position(it.0).zip(position(it.1))) {
                    book.merge(first.0..=last.0, first.1..=last.1);
                }
            }
            node => self.cell.letters.visit(&node)?,
        }
        Ok(())
    }

    fn begin(&mut self, tag: Tag) -> Result<(), String> {
        let cell = &mut self.cell;
        cell.kind.clear();
        cell.value.clear();
        cell.letters.runs.clear();
        cell.style = Style::default();
        cell.is_formula = false;
        for (name, value) in tag.attributes() {
            match name {
                "r" => (self.row, self.column) = position(&value).ok_or_else(|| unreadable("a cell has no place"))?,
                "t" => cell.kind.push_str(&value),
                "s" => {
                    cell.style =
                        value.parse().ok().and_then(|at: usize| self.styles.get(at)).copied().unwrap_or_default()
                }
                _ => {}
            }
        }
        Ok(())
    }
}

impl OpenCell {
    fn visible(&mut self, strings: &SharedTexts, book: &mut Book) -> Result<Visible, String> {
        let Style { shown, is_struck } = self.style;
        if !self.letters.runs.is_empty() {
            self.letters.runs.rewrite(unescaped);
            return self.letters.runs.store(book, is_struck);
        }
        let text = self.value.as_str();
        let content = match self.kind.as_str() {
            "str" | "inlineStr" => book.text(unescaped(text).as_deref().unwrap_or(text))?,
            _ if text.trim().is_empty() => self.is_formula.then_some(Content::UNCOMPUTED),
            "s" => {
                let shared = text.trim().parse().ok().and_then(|at| strings.get(at, is_struck));
                return shared.ok_or_else(|| unreadable("a cell's text is missing"));
            }
            "d" => match of_iso(text) {
                Some((number, shown)) => Some(Content::of_number(number, shown)),
                None => book.text(text)?,
            },
            "b" => book.text(if matches!(text, "0" | "false") { "false" } else { "true" })?,
            "e" => book.text(text)?.map(Content::as_error),
            _ => match text.trim().parse() {
                Ok(number) => Some(book.number(number, shown)),
                Err(_) => book.text(text)?,
            },
        };
        Ok(Visible::of(content, is_struck))
    }
}
