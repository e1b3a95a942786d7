//! A document in the markup that was asked for.

use super::document::Document;
use super::style::{Markup, Style};
use super::{html, latex, plain};

impl Document {
    /// The page. The same page and style always give the same bytes.
    pub fn render(&self, style: &Style) -> String {
        opening(&[self], style) + &self.fragment(style) + closing(style)
    }

    pub(super) fn fragment(&self, style: &Style) -> String {
        match style.markup {
            Markup::Latex => latex::blocks(&self.blocks, style),
            Markup::Html => html::blocks(&self.blocks, style),
            Markup::Text | Markup::Markdown => plain::blocks(&self.blocks, style),
        }
    }
}

/// What comes before the fragments of these pages.
pub(super) fn opening(pages: &[&Document], style: &Style) -> String {
    let mut blocks = Vec::new();
    for page in pages {
        blocks.extend(&page.blocks);
    }
    match style.markup {
        Markup::Latex => latex::opening(&blocks, style),
        Markup::Html => html::opening(&blocks, style),
        Markup::Text | Markup::Markdown => String::new(),
    }
}

pub(super) fn closing(style: &Style) -> &'static str {
    match style.markup {
        Markup::Latex => latex::closing(style),
        Markup::Html => html::closing(style),
        Markup::Text | Markup::Markdown => "",
    }
}
