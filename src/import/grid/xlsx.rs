//! Office Open XML workbooks.

use std::collections::HashMap;

use super::builder::{MOST_CELLS, MOST_SHEETS, too_much};
use super::shown::Shown;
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
    if main.ends_with(".bin") {
        return Err(unreadable("it is an .xlsb"));
    }
    let mut sheets = Vec::new();
    let first_sheet = book.sheet_count();
    let is_there = archive.walk(&main, |node| {
        match node {
            Node::Open("sheet", _) if sheets.len() == MOST_SHEETS => return Err(too_much(MOST_SHEETS, "sheets")),
            Node::Open("sheet", tag) => sheets.push(["name", "id", "state"].map(|it| tag.get(it).unwrap_or_default())),
            Node::Open("workbookPr", tag) => {
                book.counts_from_1904 |= matches!(tag.get("date1904").as_deref(), Some("1" | "true"));
            }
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
            book.begin_sheet(&unescaped(&name), !matches!(state.as_str(), "" | "visible"), None)?;
            let mut cells = Cells { strings: &strings, styles: &styles, ..Cells::default() };
            if !archive.walk(&part.path, |node| cells.visit(node, book))? {
                return Err(unreadable("a sheet is missing"));
            }
            book.end_sheet()?;
        }
    }
    book.end_workbook(first_sheet).map(|()| true)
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

/// The text of `t` and `v` elements, without the reading aids of East Asian names.
#[derive(Default)]
struct Letters {
    text: String,
    is_open: bool,
    is_aid: bool,
}

impl Letters {
    fn visit(&mut self, node: &Node) -> Result<(), String> {
        match node {
            Node::Open("t" | "v", _) => self.is_open = !self.is_aid,
            Node::Close("t" | "v") => self.is_open = false,
            Node::Open("rPh", _) => self.is_aid = true,
            Node::Close("rPh") => self.is_aid = false,
            Node::Text(text) if self.is_open => append(&mut self.text, text)?,
            _ => {}
        }
        Ok(())
    }
}

/// What XML cannot hold is written as `_x000D_`.
fn unescaped(text: &str) -> std::borrow::Cow<'_, str> {
    if !text.contains("_x") {
        return text.into();
    }
    let mut plain = String::new();
    let mut rest = text;
    while let Some(at) = rest.find("_x") {
        let code = rest.get(at + 2..at + 7).and_then(|code| u32::from_str_radix(code.strip_suffix('_')?, 16).ok());
        let (letter, length) = code.and_then(char::from_u32).map_or(('_', 1), |letter| (letter, 7));
        plain.extend(rest[..at].chars().chain([letter]));
        rest = &rest[at + length..];
    }
    (plain + rest).into()
}

fn shared_strings(archive: &mut Archive, path: &str, book: &mut Book) -> Result<Vec<Option<Content>>, String> {
    let mut strings = Vec::new();
    let mut letters = Letters::default();
    archive.walk(path, |node| {
        match node {
            Node::Close("si") if strings.len() == MOST_CELLS => return Err(too_much(MOST_CELLS, "texts")),
            Node::Close("si") => {
                strings.push(book.text(&unescaped(&letters.text))?);
                letters.text.clear();
            }
            node => letters.visit(&node)?,
        }
        Ok(())
    })?;
    Ok(strings)
}

fn styles(archive: &mut Archive, path: &str) -> Result<Vec<Shown>, String> {
    let mut formats = HashMap::new();
    let mut styles = Vec::new();
    let mut list = "";
    archive.walk(path, |node| {
        match node {
            Node::Open("numFmts", _) => list = "formats",
            Node::Open("cellXfs", _) => list = "styles",
            Node::Close("numFmts" | "cellXfs") => list = "",
            Node::Open("numFmt", tag) if list == "formats" && formats.len() < MOST_ENTRIES => {
                formats.insert(tag.count("numFmtId"), Shown::of_format(&tag.get("formatCode").unwrap_or_default()));
            }
            Node::Open("xf", tag) if list == "styles" && styles.len() < MOST_ENTRIES => {
                let number = tag.count("numFmtId");
                styles.push(formats.get(&number).copied().unwrap_or(Shown::built_in(number.unwrap_or(0) as u32)));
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
        name.split_at(name.find(|letter: char| !letter.is_ascii_uppercase()).filter(|&at| at <= 3)?);
    let column = letters.bytes().fold(0, |column, letter| 26 * column + usize::from(letter - b'A') + 1);
    Some((digits.parse::<usize>().ok()?.checked_sub(1)?, column.checked_sub(1)?))
}

#[derive(Default)]
struct Cells<'a> {
    strings: &'a [Option<Content>],
    styles: &'a [Shown],
    row: usize,
    column: usize,
    kind: String,
    shown: Shown,
    is_formula: bool,
    letters: Letters,
}

impl Cells<'_> {
    fn visit(&mut self, node: Node, book: &mut Book) -> Result<(), String> {
        match node {
            Node::Open("row", tag) => {
                self.row = tag.count("r").map_or(self.row, |number| number.saturating_sub(1));
                self.column = 0;
            }
            Node::Close("row") => self.row = self.row.saturating_add(1),
            Node::Open("c", tag) => self.begin(tag)?,
            Node::Open("f", _) => self.is_formula = true,
            Node::Close("c") => {
                if let Some(content) = self.content(book)? {
                    let content = if self.is_formula { book.computed(content) } else { content };
                    book.put(self.row, self.column, content)?;
                }
                self.column += 1;
            }
            Node::Open("mergeCell", tag) => {
                let range = tag.get("ref").unwrap_or_default();
                if let Some((first, last)) = range.split_once(':').and_then(|it| position(it.0).zip(position(it.1))) {
                    book.merge(first.1, first.0, last.0);
                }
            }
            node => self.letters.visit(&node)?,
        }
        Ok(())
    }

    fn begin(&mut self, tag: Tag) -> Result<(), String> {
        self.kind.clear();
        self.letters.text.clear();
        self.shown = Shown::Plain;
        self.is_formula = false;
        for (name, value) in tag.attributes() {
            match name {
                "r" => (self.row, self.column) = position(&value).ok_or_else(|| unreadable("a cell has no place"))?,
                "t" => self.kind.push_str(&value),
                "s" => {
                    self.shown =
                        value.parse().ok().and_then(|at: usize| self.styles.get(at)).copied().unwrap_or_default()
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn content(&self, book: &mut Book) -> Result<Option<Content>, String> {
        let text = self.letters.text.as_str();
        Ok(match self.kind.as_str() {
            "str" | "inlineStr" | "d" => book.text(&unescaped(text))?,
            _ if text.trim().is_empty() => self.is_formula.then_some(Content::UNCOMPUTED),
            "s" => {
                let shared = text.trim().parse().ok().and_then(|at: usize| self.strings.get(at));
                *shared.ok_or_else(|| unreadable("a cell's text is missing"))?
            }
            "b" => book.text(if matches!(text, "0" | "false") { "false" } else { "true" })?,
            "e" => book.text(text)?.map(Content::as_error),
            _ => match text.trim().parse() {
                Ok(number) => Some(book.number(number, self.shown)),
                Err(_) => book.text(text)?,
            },
        })
    }
}
