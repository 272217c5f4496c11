//! The tables of a web page or a web archive (MHTML), which ERP systems often name `.xls`. Cells are read as the text
//! that they show.

use std::collections::HashSet;

use encoding_rs::Encoding;
use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};
use mail_parser::{MessageParser, MimeHeaders, PartType};

use super::builder::{MOST_CELLS, MOST_COLUMNS, MOST_SHEETS, too_much};
use super::struck::Runs;
use super::{Book, unreadable};

/// What a file says of itself stands within so many bytes.
const HEAD_BYTES: usize = 2048;
/// The parser of archives keeps every header, at many times its size.
const MOST_HEADERS: usize = 500_000;
const MOST_DEPTH: usize = 100;
const MOST_CLASSES: usize = 1 << 16;
const STRIKE: &str = "line-through";
const NO_TABLE: &str = "The file is XML or a web page without a table, whatever its name. Open it in a spreadsheet, \
                        and save it as .xlsx.";

fn head_of(bytes: &[u8]) -> String {
    String::from_utf8_lossy(&bytes[..bytes.len().min(HEAD_BYTES)])
        .trim_start_matches('\u{FEFF}')
        .trim_start()
        .to_lowercase()
}

/// The encoding that a web page or an XML file names. Many that name one are UTF-8 all the same.
pub fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = Some(head_of(bytes)).filter(|head| head.starts_with('<') && str::from_utf8(bytes).is_err())?;
    let rest =
        ["charset=", "encoding="].iter().find_map(|word| head.split_once(word))?.1.trim_start_matches(['"', '\'']);
    let label = rest.split(|letter: char| !letter.is_alphanumeric() && !"-_".contains(letter)).next()?;
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|it| it.output_encoding() != encoding_rs::UTF_8)
}

pub fn is_web_archive(bytes: &[u8]) -> bool {
    let head = head_of(bytes);
    head.lines().any(|line| line.starts_with("mime-version:")) && head.contains("content-type:")
}

pub fn read_web_archive(bytes: &[u8], name: &str, book: &mut Book) -> Result<(), String> {
    let has_markup = |line: &&[u8]| line.contains(&b'<') || line.contains(&b'=');
    if bytes.split(|&byte| byte == b'\n').filter(|line| line.contains(&b':') && !has_markup(line)).count()
        > MOST_HEADERS
    {
        return Err(too_much(MOST_HEADERS, "headers"));
    }
    let archive = MessageParser::default().parse(bytes).ok_or_else(|| unreadable("its web archive is damaged"))?;
    // Excel adds a page with the tabs of the sheets, and lists their names in the first page.
    let pages = archive.parts.iter().filter(|part| part.content_location().is_none_or(|it| !it.contains("tabstrip")));
    let pages: Vec<&str> =
        pages.filter_map(|part| if let PartType::Html(page) = &part.body { Some(&**page) } else { None }).collect();
    let mut names = pages.first().map(|page| sheet_names(page)).unwrap_or_default().into_iter();
    let mut reader = PageReader::default();
    archive.parts.iter().for_each(|part| {
        if let PartType::Text(style_sheet) = &part.body {
            reader.read_classes(style_sheet);
        }
    });
    for page in pages.into_iter().filter(|page| has_table(page)) {
        reader.read(page, names.next().unwrap_or(name), book)?;
    }
    if reader.tables == 0 { Err(NO_TABLE.into()) } else { Ok(()) }
}

pub fn read(page: &str, name: &str, book: &mut Book) -> Result<(), String> {
    let mut reader = PageReader::default();
    reader.read(page, sheet_names(page).first().unwrap_or(&name), book)?;
    if reader.tables == 0 { Err(NO_TABLE.into()) } else { Ok(()) }
}

fn tokens(page: &str) -> impl Iterator<Item = Token> {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    Tokenizer::new_with_emitter(page, emitter).flatten()
}

fn has_table(page: &str) -> bool {
    tokens(page).any(|token| matches!(token, Token::StartTag(tag) if *tag.name == b"table"))
}

fn sheet_names(page: &str) -> Vec<&str> {
    let sheets = page.split("<x:ExcelWorksheet>").skip(1).take(MOST_SHEETS);
    sheets.filter_map(|sheet| Some(sheet.split_once("<x:Name>")?.1.split_once('<')?.0.trim())).collect()
}

fn attribute(tag: &StartTag<()>, name: &str) -> String {
    tag.attributes.get(name.as_bytes()).map_or(String::new(), |value| String::from_utf8_lossy(value).into())
}

/// The tables of a page are one sheet, since a long list comes as several. Only a heading with a new name begins
/// another.
#[derive(Default)]
struct PageReader {
    /// The classes that strike text out.
    struck_classes: HashSet<String>,
    tables: usize,
    /// The name of the sheet that is open, and the heading since its last table.
    sheet: Option<String>,
    heading: Option<String>,
    is_in_heading: bool,
    is_in_style: bool,
    is_in_script: bool,
    /// The number of rows that have begun.
    rows: usize,
    is_row_struck: bool,
    next_column: usize,
    /// By column, the number of the last row that a cell from above covers.
    covered: Vec<usize>,
    spanned: usize,
    /// The open cell's column, and whether its style strikes it out.
    cell: Option<(usize, bool)>,
    text: Runs,
    /// The open elements in that cell that strike text out, and those inside them.
    strikes: Vec<Vec<u8>>,
}

impl PageReader {
    fn read(&mut self, page: &str, name: &str, book: &mut Book) -> Result<(), String> {
        for token in tokens(page) {
            match token {
                Token::StartTag(tag) => self.open(&tag, name, book)?,
                Token::EndTag(tag) => self.close(&tag.name, book)?,
                Token::String(text) => self.add_text(&String::from_utf8_lossy(&text))?,
                _ => {}
            }
        }
        self.end_sheet(book)
    }

    fn read_classes(&mut self, style_sheet: &str) {
        for (selectors, _) in
            style_sheet.split('}').filter_map(|rule| rule.split_once('{')).filter(|it| it.1.contains(STRIKE))
        {
            let classes = selectors.split(',').filter_map(|selector| Some(selector.rsplit_once('.')?.1.trim().into()));
            let room = MOST_CLASSES.saturating_sub(self.struck_classes.len());
            self.struck_classes.extend(classes.take(room));
        }
    }

    fn strikes_out(&self, tag: &StartTag<()>) -> bool {
        matches!(&tag.name[..], b"s" | b"strike" | b"del")
            || attribute(tag, "style").contains(STRIKE)
            || attribute(tag, "class").split_whitespace().any(|class| self.struck_classes.contains(class))
    }

    fn open(&mut self, tag: &StartTag<()>, name: &str, book: &mut Book) -> Result<(), String> {
        match &tag.name[..] {
            b"style" => self.is_in_style = true,
            b"script" | b"comment" => self.is_in_script = true,
            b"h1" | b"h2" | b"h3" if self.cell.is_none() => {
                (self.heading, self.is_in_heading) = (Some(String::new()), true)
            }
            b"table" => self.begin_table(name, book)?,
            b"tr" if self.sheet.is_some() => {
                self.end_cell(book)?;
                (self.rows, self.next_column, self.is_row_struck) = (self.rows + 1, 0, self.strikes_out(tag));
                if attribute(tag, "style").replace(' ', "").contains("display:none") {
                    book.hide_rows(self.rows - 1..=self.rows - 1);
                }
            }
            b"td" | b"th" if self.sheet.is_some() => self.begin_cell(tag, book)?,
            b"br" | b"p" | b"div" if self.cell.is_some() && !self.text.is_empty() => self.text.push("\n", None)?,
            name if self.strikes.len() < MOST_DEPTH
                && (self.strikes_out(tag) || self.strikes.last().is_some_and(|it| it == name)) =>
            {
                self.strikes.push(name.into());
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &[u8], book: &mut Book) -> Result<(), String> {
        match name {
            b"style" => self.is_in_style = false,
            b"script" | b"comment" => self.is_in_script = false,
            b"h1" | b"h2" | b"h3" => self.is_in_heading = false,
            b"td" | b"th" | b"tr" | b"table" => self.end_cell(book)?,
            _ => _ = self.strikes.pop_if(|open| open == name),
        }
        Ok(())
    }

    fn add_text(&mut self, text: &str) -> Result<(), String> {
        if self.is_in_style {
            self.read_classes(text);
        } else if let Some(heading) = self.heading.as_mut().filter(|_| self.is_in_heading) {
            heading.push_str(text);
        } else if self.cell.is_some() && !self.is_in_script {
            // In a page, any run of white space is one space.
            let words: Vec<&str> = text.split_ascii_whitespace().collect();
            let [before, after] = [text.bytes().next(), text.bytes().next_back().filter(|_| !words.is_empty())]
                .map(|edge| if edge.is_some_and(|byte| byte.is_ascii_whitespace()) { " " } else { "" });
            let text = format!("{before}{}{after}", words.join(" ")).replace('\u{A0}', " ");
            self.text.push(&text, (!self.strikes.is_empty()).then_some(true))?;
        }
        Ok(())
    }

    fn begin_table(&mut self, usual_name: &str, book: &mut Book) -> Result<(), String> {
        self.end_cell(book)?;
        self.tables += 1;
        // LibreOffice writes `Sheet 1: Orders`.
        let heading = self.heading.take().map(|text| text.rsplit(": ").next().unwrap_or_default().trim().to_owned());
        if self.sheet.is_none() || heading.as_ref().is_some_and(|heading| Some(heading) != self.sheet.as_ref()) {
            self.end_sheet(book)?;
            book.begin_sheet(self.sheet.insert(heading.unwrap_or(usual_name.into())), false, None)?;
        }
        Ok(())
    }

    fn end_sheet(&mut self, book: &mut Book) -> Result<(), String> {
        self.end_cell(book)?;
        self.rows = 0;
        self.covered.clear();
        self.sheet.take().map_or(Ok(()), |_| book.end_sheet())
    }

    fn begin_cell(&mut self, tag: &StartTag<()>, book: &mut Book) -> Result<(), String> {
        self.end_cell(book)?;
        self.rows = self.rows.max(1);
        let is_free = |column: &usize| self.covered.get(*column).is_none_or(|&last| last < self.rows);
        let column = (self.next_column..).find(is_free).unwrap_or(self.next_column);
        let [rows, columns] =
            ["rowspan", "colspan"].map(|it| attribute(tag, it).parse().unwrap_or(1).clamp(1, MOST_COLUMNS));
        self.spanned += column + columns - self.next_column;
        if self.spanned > 2 * MOST_CELLS {
            return Err(too_much(MOST_CELLS, "cells"));
        }
        self.next_column = column + columns;
        if rows > 1 && column < MOST_COLUMNS {
            self.covered.resize(self.covered.len().max(self.next_column), 0);
            self.covered[column..self.next_column].fill(self.rows + rows - 1);
        }
        book.merge(self.rows - 1..=self.rows + rows - 2, column..=self.next_column - 1);
        self.cell = Some((column, self.is_row_struck || self.strikes_out(tag)));
        self.text.clear();
        self.strikes.clear();
        Ok(())
    }

    fn end_cell(&mut self, book: &mut Book) -> Result<(), String> {
        let Some((column, is_struck)) = self.cell.take() else { return Ok(()) };
        let visible = self.text.store(book, is_struck)?;
        book.put_visible(self.rows - 1, column, visible)
    }
}
