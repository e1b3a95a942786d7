//! Formulas as SymPy, Mathematica, MATLAB and C.

mod cancellation;
mod dialect;
mod procedure;

use std::collections::BTreeSet;
use std::fmt::Write;

pub(crate) use cancellation::may_lose_digits;
use dialect::Dialect;
use itertools::Itertools;

use super::datum::Datum;
use super::rows::{Role, Rows};
use super::style::Language;
use crate::advice::{Setting, advice};
use crate::algebra::Expr;
use crate::algebra::symbolic::expr::ROOT;
use crate::algebra::symbolic::infix::Spelling;
use crate::algebra::symbolic::name::unique;
use crate::error::{Error, Result};
use crate::measure::reliability::stable::Routine;

/// SymPy's functions that are imported only where they are used.
const RARE_IMPORTS: &[&str] = &["sqrt", "cos", "sin", "RootSum", "Lambda"];

/// The datum as something to compute, unless it is a rounded number or no number at all.
fn routine(datum: &Datum) -> Option<Routine> {
    let formula: crate::algebra::Formula = match datum {
        Datum::Routine(routine) => return Some((**routine).clone()),
        Datum::Formula(formula) | Datum::Asymptotic(formula) => formula.clone(),
        Datum::Integer(whole) => Expr::int(whole.clone()).into(),
        Datum::Exact(exact) | Datum::Given(exact) => Expr::from(exact.clone()).into(),
        _ => return None,
    };
    Some(formula.into())
}

/// The expressions, if the datum is a list of some.
fn expressions(datum: &Datum) -> Option<Vec<&Expr>> {
    let Datum::List(items) = datum else { return None };
    let all = items.iter().map(|item| match item {
        Datum::Formula(formula) if formula.parts.is_empty() => Some(&formula.body),
        _ => None,
    });
    all.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
}

/// A function or an assignment for each formula and each number. Names end in the row's number
/// where there are several rows.
pub(super) fn program(report: &Rows, language: Language) -> Result<String> {
    let dialect = Dialect::new(language);
    let results = || report.rows.iter().flat_map(|row| &row.cells).filter(|cell| cell.role == Role::Result);
    let mut symbols: Vec<String> =
        results().filter_map(|cell| routine(&cell.datum)).flat_map(|routine| routine.symbols()).collect();
    symbols.extend(results().filter_map(|cell| expressions(&cell.datum)).flatten().flat_map(Expr::symbols));
    symbols.sort_by(|a, b| crate::algebra::symbolic::name::natural(a, b));
    symbols.dedup();
    let declared: Vec<(String, &String)> = symbols.iter().map(|symbol| (dialect.symbol(symbol), symbol)).collect();
    let (mut code, mut procedures, mut is_empty) = (String::new(), BTreeSet::new(), true);
    for (index, row) in report.rows.iter().enumerate() {
        let context: Vec<String> = row
            .cells
            .iter()
            .filter(|cell| cell.role == Role::Context && cell.key != "measure")
            .map(|cell| {
                if cell.key == "model" {
                    cell.datum.text(12)
                } else {
                    format!("{} = {}", cell.key, cell.datum.text(12))
                }
            })
            .collect();
        code += &format!("\n{}", dialect.comment(&format!("Model: {}", context.join(", "))));
        row.remarks.iter().for_each(|remark| code += &dialect.comment(remark));
        let cells: Vec<_> = row.cells.iter().filter(|cell| cell.role == Role::Result).collect();
        // Of values that are equal, the first is the most exact and the last has the plainest key.
        for (cell, last_key) in
            cells.chunk_by(|a, b| a.label == b.label).map(|equal| (equal[0], &equal[equal.len() - 1].key))
        {
            let stem = match (last_key.as_str(), cell.label.as_str()) {
                (_, "MTTF") => "mttf",
                ("expression", "Q" | "Q(t)" | "Q(N)") => "unreliability",
                ("expression", "U" | "U(t)" | "U(N)") => "unavailability",
                ("expression", "A" | "A(t)" | "A(N)") => "availability",
                ("expression", _) => "reliability",
                (key, _) => key,
            };
            let wanted = if report.rows.len() > 1 { format!("{stem}_{}", index + 1) } else { stem.to_owned() };
            let name = dialect.symbol(&unique(&wanted, |name| !symbols.iter().any(|symbol| symbol == name)));
            if dialect.is_numeric() && matches!(&cell.datum, Datum::Formula(formula) if formula.has_root_sum()) {
                code += &dialect.comment(&format!("{name} is left out: it is a sum over the roots of a polynomial."));
                continue;
            }
            if let Some(routine) = routine(&cell.datum) {
                if dialect.is_numeric() && may_lose_digits(&routine) {
                    code += &dialect.comment(&format!("Warning: {name} {}", cancellation::WARNING));
                }
                procedures.extend(
                    routine.steps.iter().map(|(_, step)| step).chain([&routine.result]).filter_map(procedure::of),
                );
                code += &dialect.definition(&name, &routine);
            } else if let Some(items) = expressions(&cell.datum).filter(|_| !dialect.is_numeric()) {
                code += &dialect.list(&name, &items);
            } else if cell.datum.real().is_some() || matches!(cell.datum, Datum::Infinite { .. }) {
                code += &constant(&dialect, &name, &cell.datum);
            } else {
                continue;
            }
            is_empty = false;
        }
    }
    if is_empty {
        return Err(Error::input("this result has no formula or number to write as code")
            .advise(advice!["use ", Setting::FormatsForData]));
    }
    let mut head = match language {
        Language::Sympy => {
            let rare = RARE_IMPORTS.iter().filter(|name| code.contains(&format!("{name}(")));
            format!(
                "from sympy import Abs, Add, S, Symbol, exp, gamma, log, oo{}\n\n",
                rare.map(|name| format!(", {name}")).join("")
            )
        }
        Language::C if procedures.is_empty() => "#include <math.h>\n".to_owned(),
        Language::C => "#include <math.h>\n#include <stdlib.h>\n".to_owned(),
        _ => String::new(),
    };
    // C needs a function before its use, and MATLAB calls the first one of a file.
    for procedure in procedures {
        let (place, source) =
            if language == Language::C { (&mut head, procedure.c) } else { (&mut code, procedure.matlab) };
        *place += &format!("\n{source}");
    }
    for (name, symbol) in declared.iter().filter(|_| language == Language::Sympy) {
        let _ = writeln!(head, "{name} = Symbol(\"{symbol}\")");
    }
    if language == Language::Sympy && code.contains("RootSum(") {
        let _ = writeln!(head, "{0} = Symbol(\"{0}\")", dialect.symbol(ROOT));
    }
    Ok((head + &code).trim_start().replace("\n\n\n", "\n\n"))
}

fn constant(dialect: &Dialect, name: &str, datum: &Datum) -> String {
    let number =
        datum.real().map(|real| if matches!(datum, Datum::Bound(_)) { datum.text(12) } else { real.full_text() });
    let infinity =
        |word: &str| format!("{}{word}", if *datum == (Datum::Infinite { negative: true }) { "-" } else { "" });
    let mut warning = String::new();
    if dialect.is_numeric() && datum.real().is_some_and(|real| !real.is_zero() && !real.to_f64().is_normal()) {
        warning = dialect.comment(&format!("Warning: {name} is beyond the range of a double."));
    }
    warning
        + &match dialect.language {
            Language::Sympy => format!("{name} = {}\n", number.map_or(infinity("oo"), |text| format!("S(\"{text}\")"))),
            Language::Mathematica => {
                format!("{name} = {};\n", number.map_or(infinity("Infinity"), |text| text.replace('e', "*^")))
            }
            Language::Matlab => {
                format!("function result = {name}()\n    result = {};\nend\n", number.unwrap_or(infinity("Inf")))
            }
            Language::C => {
                format!("double {name}(void)\n{{\n    return {};\n}}\n", number.unwrap_or(infinity("INFINITY")))
            }
        }
}
