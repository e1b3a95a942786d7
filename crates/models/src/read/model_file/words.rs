//! The words of the small language in which blocks and gates are written.

use crate::algebra::Expr;
use crate::error::{Error, Result, bail, shorten};
use crate::model::dynamic::Gate;

pub(super) const COLD_BY_DEFAULT: &str = "a spare that has no `dormancy` does not fail while it waits";

pub(super) fn eat(rest: &mut &str, mark: char) -> bool {
    rest.trim_start().strip_prefix(mark).map(|after| *rest = after).is_some()
}

pub(super) fn expected(what: &str, rest: &str) -> Error {
    Error::input(if rest.trim().is_empty() {
        format!("expected {what} at the end of the block")
    } else {
        format!("expected {what} before `{}`", shorten(rest.trim()))
    })
}

/// A name, and whether it stood in single quotes. A prime, as in `A'`, is part of the name.
pub(super) fn word<'t>(rest: &mut &'t str) -> Result<(&'t str, bool)> {
    let quoted = eat(rest, '\'');
    let text = if quoted { *rest } else { rest.trim_start() };
    let end = if quoted {
        let closes =
            |&end: &usize| text[end + 1..].trim_start().chars().next().is_none_or(|next| "(),*".contains(next));
        text.match_indices('\'').map(|(end, _)| end).find(closes)
    } else {
        Some(text.find(|c: char| c.is_whitespace() || "(),*".contains(c)).unwrap_or(text.len()))
    };
    let end = end
        .filter(|&end| end > 0)
        .ok_or_else(|| expected(if quoted { "a name and a closing quote" } else { "a name" }, text))?;
    *rest = &text[end + usize::from(quoted)..];
    Ok((&text[..end], quoted))
}

/// An expression that runs up to the next comma or closing bracket of its own level.
pub(super) fn expression(rest: &mut &str) -> Result<Expr> {
    let mut depth = 0;
    let end = rest.find(|c: char| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth < 0 || depth == 0 && c == ','
    });
    let (text, after) = rest.split_at(end.unwrap_or(rest.len()));
    *rest = after;
    text.parse()
}

/// The settings of a spare gate, which may stand among its inputs.
#[derive(Default)]
pub(super) struct SpareSettings([Option<Expr>; 2]);

impl SpareSettings {
    const KEYS: [&str; 2] = ["dormancy", "switch"];

    /// Reads `KEY=VALUE`, if that comes next.
    pub(super) fn eat(&mut self, rest: &mut &str) -> Result<bool> {
        let setting =
            rest.split_once('=').filter(|(key, _)| key.trim().chars().all(|c| c.is_alphanumeric() || c == '_'));
        let Some((key, after)) = setting else { return Ok(false) };
        let place = Self::KEYS.iter().position(|own| *own == key.trim());
        let place = place.ok_or_else(|| Error::unknown("setting", key.trim(), Self::KEYS))?;
        *rest = after;
        if self.0[place].replace(expression(rest)?).is_some() {
            bail!("`{}` stands twice", key.trim());
        }
        Ok(true)
    }

    pub(super) fn has_dormancy(&self) -> bool {
        self.0[0].is_some()
    }

    /// By default the spares are cold, and the switch is perfect.
    pub(super) fn gate(self) -> Result<Gate> {
        let [dormancy, switch] = self.0;
        Gate::spare(dormancy.unwrap_or(Expr::int(0)), switch.unwrap_or(Expr::int(1)))
    }
}

/// Calls `item` for each item of a list, up to its closing bracket. A comma may follow the last.
pub(super) fn items(rest: &mut &str, mut item: impl FnMut(&mut &str) -> Result<()>) -> Result<()> {
    item(rest)?;
    while !eat(rest, ')') {
        if !eat(rest, ',') {
            return Err(expected("`,` or `)`", rest));
        }
        if !rest.trim_start().starts_with(')') {
            item(rest)?;
        }
    }
    Ok(())
}
