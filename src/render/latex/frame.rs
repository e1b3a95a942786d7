//! What tables and pictures share: their labels, and the frame that fits them to the line.

use crate::render::math::labels;
use crate::typeset::tex;

/// Centred, and scaled down if it is wider than the line.
pub(super) fn fitted(tex: &str) -> String {
    format!(
        "\\begin{{center}}\n\\resizebox{{\\ifdim\\width>\\linewidth\\linewidth\\else\\width\\fi}}{{!}}{{%\n{tex}}}\n\\end{{center}}\n"
    )
}

/// A label in text mode.
pub(super) fn label(text: &str) -> String {
    labels::heading(text).map_or_else(|| tex::text(text), |math| format!("${}$", math.tex()))
}
