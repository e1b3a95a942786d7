//! The statements of a MATLAB or Octave file, each with whether it surely runs.

use rustc_hash::FxHashSet;

/// In a statement's text, this stands for a line that `...` continues.
pub(super) const CONTINUED: char = '\r';

pub(super) struct Statement {
    pub line: usize,
    /// Without comments. Only the letters and digits of its strings are kept.
    pub text: String,
    /// Whether it runs just once, whatever the values are.
    pub is_sure: bool,
}

/// The characters that are outside all brackets, and the outermost brackets, each with its place.
pub(super) fn outermost(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut depth = 0usize;
    text.char_indices().filter(move |&(_, character)| match character {
        '(' | '[' | '{' => {
            depth += 1;
            depth == 1
        }
        ')' | ']' | '}' => {
            depth = depth.saturating_sub(1);
            depth == 0
        }
        _ => depth == 0,
    })
}

pub(super) fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The name that the text starts with, and the rest.
pub(super) fn first_name(text: &str) -> (&str, &str) {
    text.split_at(text.find(|character| !is_in_name(character)).unwrap_or(text.len()))
}

/// Adds a line to the code, without its comment and the signs in its strings.
fn push_line(code: &mut String, line: &str) {
    let mut quote = None;
    for (at, character) in line.char_indices() {
        // Straight after a value, an apostrophe transposes it.
        let follows_value = || line[..at].ends_with(|last| is_in_name(last) || ")]}.".contains(last));
        match (quote, character) {
            (Some(open), _) if character == open => quote = None,
            (Some(_), _) if !is_in_name(character) => continue,
            (None, '%' | '#') => break,
            (None, '.') if line[at..].starts_with("...") => return code.push(CONTINUED),
            (None, '"') => quote = Some(character),
            (None, '\'') if !follows_value() => quote = Some(character),
            _ => {}
        }
        code.push(character);
    }
    code.push('\n');
}

/// Splits the text at the commas, semicolons and line ends that are outside brackets.
fn split(text: &str) -> Vec<Statement> {
    let (mut code, mut comments) = (String::with_capacity(text.len()), 0usize);
    for line in text.lines() {
        let line = line.trim();
        match line {
            "%{" | "#{" => comments += 1,
            "%}" | "#}" => comments = comments.saturating_sub(1),
            _ => {}
        }
        push_line(&mut code, if comments == 0 { line } else { "" });
    }
    let mut ends = Vec::new();
    for (at, character) in outermost(&code) {
        if ",;\n".contains(character) {
            ends.push(at);
        }
    }
    ends.push(code.len());
    let (mut statements, mut start, mut line) = (Vec::new(), 0, 1);
    for end in ends {
        let own = code.get(start..end).unwrap_or_default();
        if !own.trim().is_empty() {
            statements.push(Statement { line, text: own.trim().to_owned(), is_sure: true });
        }
        line += own.matches(['\n', CONTINUED]).count();
        if code[end..].starts_with('\n') {
            line += 1;
        }
        start = end + 1;
    }
    statements
}

#[derive(Clone, Copy, PartialEq)]
enum Block {
    MayRun,
    /// Its condition is a switch that the file has set to 0.
    NeverRuns,
}

/// The statements of the file's first function, or of its script, without those that never run.
pub(super) fn statements(text: &str) -> Vec<Statement> {
    let (mut kept, mut blocks, mut may_have_returned) = (Vec::new(), Vec::new(), false);
    // The names that are known to be zero.
    let mut zeros = FxHashSet::<String>::default();
    for mut statement in split(text) {
        let (keyword, rest) = first_name(&statement.text);
        let is_zero = |value: &str| ["0", "false"].contains(&value) || zeros.contains(value);
        match keyword {
            "function" if !kept.is_empty() => break,
            "return" if blocks.is_empty() => break,
            "return" => may_have_returned |= !blocks.contains(&Block::NeverRuns),
            "if" if blocks.is_empty() && is_zero(rest.trim_matches([' ', '(', ')'])) => blocks.push(Block::NeverRuns),
            "if" | "for" | "parfor" | "while" | "switch" | "try" | "do" | "unwind_protect" => {
                blocks.push(Block::MayRun)
            }
            "else" | "elseif" if let Some(block) = blocks.last_mut() => *block = Block::MayRun,
            "end" | "endif" | "endfor" | "endparfor" | "endwhile" | "endswitch" | "end_try_catch" | "until"
            | "end_unwind_protect" => _ = blocks.pop(),
            _ => {}
        }
        if blocks.contains(&Block::NeverRuns) {
            continue;
        }
        statement.is_sure = blocks.is_empty() && !may_have_returned;
        // A name stays a known zero only until another statement mentions it.
        if statement.text.contains('=') {
            for name in statement.text.split(|character| !is_in_name(character)) {
                if name.starts_with(char::is_alphabetic) {
                    zeros.remove(name);
                }
            }
        }
        if statement.is_sure
            && rest.trim().strip_prefix('=').is_some_and(|value| ["0", "false"].contains(&value.trim()))
        {
            zeros.insert(keyword.to_owned());
        }
        kept.push(statement);
    }
    kept
}
