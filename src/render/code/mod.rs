//! Formulas as SymPy, Mathematica, MATLAB and C.

mod cancellation;
mod dialect;
mod procedure;

pub(crate) use cancellation::may_lose_digits;
use dialect::Dialect;

use super::datum::Datum;
use super::rows::{Role, Row, Rows};
use super::style::Language;
use crate::advice::{Setting, advice};
use crate::algebra::Expr;
use crate::algebra::symbolic::expr::ROOT;
use crate::algebra::symbolic::infix::Spelling;
use crate::algebra::symbolic::name::{natural, unique};
use crate::error::{Error, Result};
use crate::measure::reliability::stable::Routine;
use crate::model::law::Procedure;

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
    let mut all = Vec::new();
    for item in items {
        match item {
            Datum::Formula(formula) if formula.parts.is_empty() => all.push(&formula.body),
            _ => return None,
        }
    }
    if all.is_empty() { None } else { Some(all) }
}

/// The symbols of all results, in the order of their names.
fn symbols(report: &Rows) -> Vec<String> {
    let mut symbols = Vec::new();
    for row in &report.rows {
        for cell in row.with_role(Role::Result) {
            if let Some(routine) = routine(&cell.datum) {
                symbols.extend(routine.symbols());
            }
            for expr in expressions(&cell.datum).unwrap_or_default() {
                symbols.extend(expr.symbols());
            }
        }
    }
    symbols.sort_by(|a, b| natural(a, b));
    symbols.dedup();
    symbols
}

/// Says which model a row is about, and with which values.
fn description(row: &Row) -> String {
    let mut contexts = Vec::new();
    for cell in row.with_role(Role::Context) {
        match cell.key.as_str() {
            "measure" => {}
            "model" => contexts.push(cell.datum.text(12)),
            key => contexts.push(format!("{key} = {}", cell.datum.text(12))),
        }
    }
    format!("Model: {}", contexts.join(", "))
}

/// What the code calls the result with this key and this label.
fn result_name<'a>(key: &'a str, label: &str) -> &'a str {
    match (key, label) {
        (_, "MTTF") => "mttf",
        ("expression", "Q" | "Q(t)" | "Q(N)") => "unreliability",
        ("expression", "U" | "U(t)" | "U(N)") => "unavailability",
        ("expression", "A" | "A(t)" | "A(N)") => "availability",
        ("expression", _) => "reliability",
        _ => key,
    }
}

/// A program that is being written.
struct Program {
    dialect: Dialect,
    /// SymPy's declarations of the symbols.
    declarations: String,
    code: String,
    /// Those that the code calls, in order and each once.
    procedures: Vec<&'static Procedure>,
    has_results: bool,
}

impl Program {
    fn comment(&mut self, text: &str) {
        self.code += &self.dialect.comment(text);
    }

    /// Adds the statement of a result, if the language can have one.
    fn define(&mut self, name: &str, datum: &Datum) {
        let is_numeric = self.dialect.is_numeric();
        if is_numeric && matches!(datum, Datum::Formula(formula) if formula.has_root_sum()) {
            return self.comment(&format!("{name} is left out: it is a sum over the roots of a polynomial."));
        }
        if let Some(routine) = routine(datum) {
            if is_numeric && may_lose_digits(&routine) {
                self.comment(&format!("Warning: {name} {}", cancellation::WARNING));
            }
            for (_, step) in &routine.steps {
                self.need(procedure::of(step));
            }
            self.need(procedure::of(&routine.result));
            self.code += &self.dialect.definition(name, &routine);
        } else if !is_numeric && let Some(items) = expressions(datum) {
            self.code += &self.dialect.list(name, &items);
        } else if datum.is_real() || matches!(datum, Datum::Infinite { .. }) {
            if is_numeric && datum.real().is_some_and(|real| !real.is_zero() && !real.to_f64().is_normal()) {
                self.comment(&format!("Warning: {name} is beyond the range of a double."));
            }
            self.code += &constant(self.dialect.language, name, datum);
        } else {
            return;
        }
        self.has_results = true;
    }

    fn need(&mut self, procedure: Option<&'static Procedure>) {
        if let Some(procedure) = procedure
            && let Err(place) = self.procedures.binary_search(&procedure)
        {
            self.procedures.insert(place, procedure);
        }
    }

    /// The code, with its imports and its procedures.
    fn finish(self) -> String {
        let Self { dialect, declarations, mut code, procedures, .. } = self;
        let mut head = String::new();
        match dialect.language {
            Language::Sympy => {
                head += "from sympy import Abs, Add, S, Symbol, exp, gamma, log, oo";
                for name in RARE_IMPORTS {
                    if code.contains(&format!("{name}(")) {
                        head += &format!(", {name}");
                    }
                }
                head += &format!("\n\n{declarations}");
                if code.contains("RootSum(") {
                    head += &format!("{0} = Symbol(\"{0}\")\n", dialect.symbol(ROOT));
                }
            }
            Language::C if procedures.is_empty() => head += "#include <math.h>\n",
            Language::C => head += "#include <math.h>\n#include <stdlib.h>\n",
            Language::Mathematica | Language::Matlab => {}
        }
        // C needs a function before its use, and MATLAB calls the first one of a file.
        for procedure in procedures {
            if dialect.language == Language::C {
                head += &format!("\n{}", procedure.c);
            } else {
                code += &format!("\n{}", procedure.matlab);
            }
        }
        (head + &code).trim_start().replace("\n\n\n", "\n\n")
    }
}

/// A function or an assignment for each formula and each number. Names end in the row's number
/// where there are several rows.
pub(super) fn program(report: &Rows, language: Language) -> Result<String> {
    let dialect = Dialect::new(language);
    let symbols = symbols(report);
    // In every language, the symbols get their names first, and so keep them.
    let mut declarations = String::new();
    for symbol in &symbols {
        declarations += &format!("{} = Symbol(\"{symbol}\")\n", dialect.symbol(symbol));
    }
    let mut program =
        Program { dialect, declarations, code: String::new(), procedures: Vec::new(), has_results: false };
    for (index, row) in report.rows.iter().enumerate() {
        program.code.push('\n');
        program.comment(&description(row));
        for remark in &row.remarks {
            program.comment(remark);
        }
        for equal in row.with_role(Role::Result).chunk_by(|a, b| a.label == b.label) {
            // Of values that are equal, the first is the most exact and the last has the plainest key.
            let (first, last) = (equal[0], equal[equal.len() - 1]);
            let stem = result_name(&last.key, &first.label);
            let wanted = if report.rows.len() > 1 { format!("{stem}_{}", index + 1) } else { stem.to_owned() };
            let name = program.dialect.symbol(&unique(&wanted, |name| !symbols.iter().any(|symbol| symbol == name)));
            program.define(&name, &first.datum);
        }
    }
    if !program.has_results {
        return Err(Error::input("this result has no formula or number to write as code")
            .advise(advice!["use ", Setting::FormatsForData]));
    }
    Ok(program.finish())
}

/// The statement of a rounded or an infinite number.
fn constant(language: Language, name: &str, datum: &Datum) -> String {
    let value = match datum.real() {
        Some(real) => {
            let digits = if matches!(datum, Datum::Bound(_)) { datum.text(12) } else { real.full_text() };
            match language {
                Language::Sympy => format!("S(\"{digits}\")"),
                Language::Mathematica => digits.replace('e', "*^"),
                Language::Matlab | Language::C => digits,
            }
        }
        None => {
            let sign = if matches!(datum, Datum::Infinite { negative: true }) { "-" } else { "" };
            let infinity = match language {
                Language::Sympy => "oo",
                Language::Mathematica => "Infinity",
                Language::Matlab => "Inf",
                Language::C => "INFINITY",
            };
            format!("{sign}{infinity}")
        }
    };
    match language {
        Language::Sympy => format!("{name} = {value}\n"),
        Language::Mathematica => format!("{name} = {value};\n"),
        Language::Matlab => format!("function result = {name}()\n    result = {value};\nend\n"),
        Language::C => format!("double {name}(void)\n{{\n    return {value};\n}}\n"),
    }
}
