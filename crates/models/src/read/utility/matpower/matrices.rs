//! The matrices that a case writes out, and what its other statements may do to them.

use rustc_hash::FxHashMap;

use super::statements::{CONTINUED, Statement, first_name, is_in_name, outermost, statements};
use crate::error::{Error, Result};

/// The matrices that bear on the network, each with MATPOWER's names for its columns, in their order.
const MATRICES: [(&str, &str); 7] = [
    ("bus", "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"),
    (
        "gen",
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 \
        RAMP_30 RAMP_Q APF MU_PMAX MU_PMIN MU_QMAX MU_QMIN",
    ),
    (
        "branch",
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX PF QF PT QT MU_SF MU_ST \
        MU_ANGMIN MU_ANGMAX",
    ),
    ("dcline", ""),
    ("bus3p", ""),
    ("branchdc", ""),
    ("convdc", ""),
];

/// Commands that can set any variable.
const COMMANDS: [&str; 7] = ["eval", "evalc", "evalin", "assignin", "load", "run", "source"];
/// The words that may stand alone as a statement. Any other runs a script.
const PLAIN_WORDS: [&str; 12] = [
    "define_constants",
    "clc",
    "clear",
    "else",
    "otherwise",
    "try",
    "catch",
    "do",
    "break",
    "continue",
    "return",
    "unwind_protect",
];

/// An assignment to some entries of one column.
struct Change {
    line: usize,
    column: usize,
    /// Whether it only multiplies or divides them by a positive number.
    keeps_signs: bool,
}

#[derive(Default)]
pub(super) struct Matrix {
    name: &'static str,
    /// Each with its line.
    rows: Vec<(usize, Vec<String>)>,
    changes: Vec<Change>,
}

fn not_run(what: &str, line: usize) -> Error {
    Error::input(format!("this statement computes or changes {what}, and the file is not run"))
        .at_line(line)
        .advise("load the case in MATPOWER, and write it again with savecase")
}

impl Matrix {
    /// `value` is the text after the `=`, which starts at this line.
    fn new(name: &'static str, value: &str, mut line: usize) -> Result<Self> {
        let Some(inside) = value.trim_start().strip_prefix('[') else {
            return Err(not_run(&format!("`{name}`"), line));
        };
        let fault = |message: String| Err(Error::input(message).at_line(line));
        let body = match inside.split_once(']') {
            Some((body, "")) if !body.contains('=') => body,
            Some((body, _)) if !body.contains('=') => {
                return fault(format!("`{name}` must be a plain matrix of numbers"));
            }
            _ => return fault(format!("the matrix `{name}` is never closed")),
        };
        let mut rows = Vec::new();
        for row in body.split_inclusive([';', '\n']) {
            let entries = row.split(|character: char| character.is_whitespace() || ",;".contains(character));
            let entries = Vec::from_iter(entries.filter(|entry| !entry.is_empty()).map(str::to_owned));
            if !entries.is_empty() {
                rows.push((line, entries));
            }
            line += row.matches(['\n', CONTINUED]).count();
        }
        Ok(Self { name, rows, changes: Vec::new() })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn refuse(&self, matters: &dyn Fn(&Change) -> bool) -> Result<()> {
        let change = self.changes.iter().find(|change| matters(change));
        change.map_or(Ok(()), |change| Err(not_run(&format!("`{}`", self.name), change.line)))
    }

    /// Refuses a statement that changes one of these columns.
    pub(super) fn check_values(&self, columns: &[usize]) -> Result<()> {
        self.refuse(&|change| columns.contains(&change.column))
    }

    /// Refuses a statement that may change a sign in one of these columns.
    pub(super) fn check_signs(&self, columns: &[usize]) -> Result<()> {
        self.refuse(&|change| columns.contains(&change.column) && !change.keeps_signs)
    }

    /// Calls `read` for each row. An entry with a space in it would shift the columns, so all rows must be alike.
    pub(super) fn each_row(&self, least: usize, read: &mut dyn FnMut(&[String]) -> Result<()>) -> Result<()> {
        for (line, row) in &self.rows {
            let wanted = self.rows[0].1.len().max(least);
            if row.len() != wanted {
                let message = format!("the row has {} entries, where {wanted} are needed", row.len());
                return Err(Error::input(message).at_line(*line));
            }
            read(row).map_err(|error| error.at_line(*line))?;
        }
        Ok(())
    }
}

/// `target = value`, or `target += value` and the like.
struct Assignment<'a> {
    target: &'a str,
    value: &'a str,
    is_plain: bool,
}

/// A statement has several where it starts with `for`, or where no comma follows a condition.
fn assignments(text: &str) -> Vec<Assignment<'_>> {
    let (mut found, mut start, mut is_after_space) = (Vec::new(), 0, false);
    for (at, character) in outermost(text) {
        let (before, after) = (&text[..at], &text[at + character.len_utf8()..]);
        if character == '=' && !before.ends_with(['=', '<', '>', '~', '!']) && !after.starts_with('=') {
            let target =
                text[start..at].trim_end_matches(|last: char| last.is_whitespace() || "+-*/^|&.".contains(last));
            found.push(Assignment { target, value: after, is_plain: target == text[start..at].trim_end() });
        } else if (is_in_name(character) || character == '[') && (is_after_space || before.ends_with(')')) {
            start = at;
        }
        is_after_space = character.is_whitespace();
    }
    found
}

/// The columns that an index such as `(:, [BR_R BR_X])` names, counted from 0. `None` if they cannot be told.
fn columns(index: &str, names: &str) -> Option<Vec<usize>> {
    /// No matrix of a case has more.
    const MOST: usize = 100;
    let inside = index.trim().strip_prefix('(')?.strip_suffix(')')?;
    let (comma, _) = outermost(inside).find(|&(_, character)| character == ',')?;
    let column = |word: &str| {
        let by_name = names.split_whitespace().position(|name| name == word);
        by_name.or_else(|| word.parse::<usize>().ok().filter(|&number| number <= MOST)?.checked_sub(1))
    };
    let mut columns = Vec::new();
    let words = inside[comma + 1..].split(|character: char| character.is_whitespace() || ",[]".contains(character));
    for word in words.filter(|word| !word.is_empty()) {
        let (first, last) = word.split_once(':').unwrap_or((word, word));
        columns.extend(column(first)?..=column(last)?);
    }
    Some(columns)
}

impl Assignment<'_> {
    /// What it does to the entries at this index of a matrix with these columns. `None` if it may do anything.
    fn changes(&self, index: &str, names: &str, line: usize) -> Option<Vec<Change>> {
        let (target, value) =
            (self.target.replace(char::is_whitespace, ""), self.value.replace(char::is_whitespace, ""));
        // An empty value deletes the columns, which moves the later ones.
        let columns = columns(index, names).filter(|_| !["[]", "''", "\"\""].contains(&value.as_str()))?;
        let factor = value.strip_prefix(&target).and_then(|rest| rest.trim_start_matches('.').strip_prefix(['*', '/']));
        let keeps_signs =
            self.is_plain && factor.is_some_and(|factor| factor.parse().is_ok_and(|factor: f64| factor > 0.0));
        Some(columns.into_iter().map(|column| Change { line, column, keeps_signs }).collect())
    }

    /// Whether it gives the case a value that leaves its matrices as they are.
    fn keeps_case(&self, holder: &str) -> bool {
        let value = self.value.replace(char::is_whitespace, "");
        self.target == holder && value.starts_with("toggle_") && value.ends_with(&format!("({holder},'on')"))
    }
}

/// The struct that the function returns, or else the first that is given a `bus`. It is empty if there is none.
fn holder(statements: &[Statement]) -> &str {
    let is_heading = |statement: &Statement| first_name(&statement.text).0 == "function";
    if let Some(heading) = statements.iter().find(|own| is_heading(own))
        && let Some(result) = assignments(&heading.text).first()
    {
        let result = result.target.trim_matches(['[', ']', ' ']);
        if result.chars().all(is_in_name) {
            return result;
        }
    }
    for statement in statements.iter().filter(|own| !is_heading(own)) {
        for assignment in assignments(&statement.text) {
            if let Some(holder) = assignment.target.strip_suffix(".bus") {
                return holder;
            }
        }
    }
    ""
}

/// Each matrix that the case has, or why it cannot be known.
pub(super) struct Case {
    /// The struct that holds the matrices. It is empty in version 1, where each is a variable.
    holder: String,
    matrices: FxHashMap<&'static str, Result<Matrix>>,
}

impl Case {
    pub(super) fn new(text: &str) -> Result<Self> {
        let statements = statements(text);
        let mut case = Self { holder: holder(&statements).to_owned(), matrices: FxHashMap::default() };
        for statement in &statements {
            let (word, rest) = first_name(&statement.text);
            if word == "function" {
                continue;
            }
            let assignments = assignments(&statement.text);
            let is_plain = PLAIN_WORDS.contains(&word) || word.starts_with("end") || word == case.holder;
            if assignments.is_empty() && (COMMANDS.contains(&word) || rest.is_empty() && !is_plain) {
                return Err(not_run("the case", statement.line));
            }
            for assignment in assignments {
                case.assign(&assignment, statement)?;
            }
        }
        Ok(case)
    }

    fn assign(&mut self, assignment: &Assignment, statement: &Statement) -> Result<()> {
        let line = statement.line;
        let is_list = assignment.target.starts_with('[');
        let targets = assignment.target.split(|character| is_list && "[], \t".contains(character));
        for target in targets.filter(|target| !target.is_empty()) {
            let (variable, rest) = first_name(target);
            let (field, index) = match rest.strip_prefix('.') {
                _ if self.holder.is_empty() => (variable, rest),
                _ if variable != self.holder => continue,
                Some(rest) if rest.starts_with(char::is_alphabetic) => first_name(rest),
                None if self.matrices.is_empty() && ["struct", "struct()", "[]"].contains(&assignment.value.trim()) => {
                    continue;
                }
                None if assignment.keeps_case(&self.holder) => continue,
                _ => return Err(not_run("the case", line)),
            };
            let Some((name, names)) = MATRICES.into_iter().find(|(name, _)| *name == field) else { continue };
            let is_written_out = index.is_empty() && assignment.is_plain && statement.is_sure && !is_list;
            let matrix = match (self.matrices.remove(name), assignment.changes(index, names, line)) {
                (Some(Err(error)), _) => Err(error),
                (None, _) if is_written_out => Matrix::new(name, assignment.value, line),
                (Some(Ok(mut matrix)), Some(changes)) => {
                    matrix.changes.extend(changes);
                    Ok(matrix)
                }
                _ => Err(not_run(&format!("`{name}`"), line)),
            };
            self.matrices.insert(name, matrix);
        }
        Ok(())
    }

    /// The matrix of this name, if the file sets one.
    pub(super) fn take(&mut self, name: &str) -> Result<Option<Matrix>> {
        self.matrices.remove(name).transpose()
    }
}
