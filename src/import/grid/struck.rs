//! Struck-out text, which does not count. A cell's font strikes out all its runs but those with a font of their own.

use std::collections::HashMap;

use super::builder::{MOST_CELLS, too_much};
use super::shown::Shown;
use super::xml::append;
use super::{Book, Content};

const MOST_TEXTS_WITH_FONTS: usize = 1 << 20;

/// What a cell's style says of its content.
#[derive(Clone, Copy, Default)]
pub struct Style {
    pub shown: Shown,
    pub is_struck: bool,
}

/// What a person reads in a cell.
#[derive(Clone, Copy, Default)]
pub struct Visible {
    pub content: Option<Content>,
    pub has_struck_text: bool,
}

impl Visible {
    pub fn of(content: Option<Content>, is_struck: bool) -> Self {
        Self { content: content.filter(|_| !is_struck), has_struck_text: is_struck && content.is_some() }
    }
}

/// A text that is put together run by run. Each pair has the entry for a plain cell, and that for a struck-out one.
#[derive(Default)]
pub struct Runs {
    left: [String; 2],
    has_struck_text: [bool; 2],
    has_own_fonts: bool,
}

impl Runs {
    /// `is_struck` is `None` for a run without a font of its own.
    pub fn push(&mut self, text: &str, is_struck: Option<bool>) -> Result<(), String> {
        self.has_own_fonts |= is_struck.is_some();
        for (at, is_cell_struck) in [false, true].into_iter().enumerate() {
            if is_struck.unwrap_or(is_cell_struck) {
                self.has_struck_text[at] |= !text.trim().is_empty();
            } else {
                append(&mut self.left[at], text)?;
            }
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.left.iter_mut().for_each(String::clear);
        (self.has_struck_text, self.has_own_fonts) = Default::default();
    }

    pub fn is_empty(&self) -> bool {
        self.left[0].is_empty() && !self.has_struck_text[0]
    }

    /// The text that counts in a cell whose own font is plain.
    pub fn text(&self) -> &str {
        &self.left[0]
    }

    /// Rewrites the text, as to resolve its escapes.
    pub fn rewrite(&mut self, rewrite: impl Fn(&str) -> Option<String>) {
        for text in &mut self.left {
            rewrite(text).into_iter().for_each(|rewritten| *text = rewritten);
        }
    }

    pub fn store(&self, book: &mut Book, is_cell_struck: bool) -> Result<Visible, String> {
        let at = usize::from(is_cell_struck);
        Ok(Visible { content: book.text(&self.left[at])?, has_struck_text: self.has_struck_text[at] })
    }
}

/// A workbook's list of texts, which its cells refer to by position.
#[derive(Default)]
pub struct SharedTexts {
    /// As a plain cell shows them.
    plain: Vec<Option<Content>>,
    /// For those with fonts of their own: whether some of that is struck out, and what a struck-out cell shows.
    with_fonts: HashMap<usize, (bool, Visible)>,
}

impl SharedTexts {
    pub fn add(&mut self, runs: &Runs, book: &mut Book) -> Result<(), String> {
        if self.plain.len() == MOST_CELLS {
            return Err(too_much(MOST_CELLS, "texts"));
        }
        if self.with_fonts.len() == MOST_TEXTS_WITH_FONTS {
            return Err(too_much(MOST_TEXTS_WITH_FONTS, "texts in several fonts"));
        }
        let plain = runs.store(book, false)?;
        if runs.has_own_fonts {
            self.with_fonts.insert(self.plain.len(), (plain.has_struck_text, runs.store(book, true)?));
        }
        self.plain.push(plain.content);
        Ok(())
    }

    pub fn get(&self, at: usize, is_cell_struck: bool) -> Option<Visible> {
        let content = *self.plain.get(at)?;
        Some(match self.with_fonts.get(&at) {
            None => Visible::of(content, is_cell_struck),
            Some(&(_, struck)) if is_cell_struck => struck,
            Some(&(has_struck_text, _)) => Visible { content, has_struck_text },
        })
    }
}
