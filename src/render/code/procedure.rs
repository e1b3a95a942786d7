//! The procedures that C and MATLAB code brings along, and the calls to them.

use crate::algebra::Expr;
use crate::measure::reliability::stable::{Step, Weighted};
use crate::model::law::Procedure;
use crate::render::style::Language;

/// What their names start with.
pub(super) const PREFIX: &str = "symrel_";

const CHAIN_AT: Procedure = Procedure {
    name: "chain_at",
    c: include_str!("procedures/chain_at.c"),
    matlab: include_str!("procedures/chain_at.m"),
};
const CHAIN_AFTER: Procedure = Procedure {
    name: "chain_after",
    c: include_str!("procedures/chain_after.c"),
    matlab: include_str!("procedures/chain_after.m"),
};
const CHAIN_UNTIL_FAILURE: Procedure = Procedure {
    name: "chain_until_failure",
    c: include_str!("procedures/chain_until_failure.c"),
    matlab: include_str!("procedures/chain_until_failure.m"),
};

/// The procedure that a step needs.
pub(super) fn of(step: &Step) -> Option<&'static Procedure> {
    match step {
        Step::Expr(_) => None,
        Step::Call { procedure, .. } => Some(procedure),
        Step::ChainAt { .. } => Some(&CHAIN_AT),
        Step::ChainAfter { .. } => Some(&CHAIN_AFTER),
        Step::ChainUntilFailure(_) => Some(&CHAIN_UNTIL_FAILURE),
    }
}

/// A chain as arguments: the states that each transition leaves and enters, the rates, and the weights.
fn chain_arguments(chain: &Weighted, language: Language, code: &dyn Fn(&Expr) -> String) -> String {
    let is_c = language == Language::C;
    // C has no empty array.
    let idle = [(0, 0, Expr::int(0))];
    let transitions = if chain.transitions.is_empty() { &idle[..] } else { &chain.transitions };
    let first_state = if is_c { 0 } else { 1 };
    // Between MATLAB's braces a space can part two entries.
    let entry = |expr: &Expr| if is_c || expr.terms().len() == 1 { code(expr) } else { format!("({})", code(expr)) };
    let (mut sources, mut targets, mut rates) = (Vec::new(), Vec::new(), Vec::new());
    for (source, target, rate) in transitions {
        sources.push((source + first_state).to_string());
        targets.push((target + first_state).to_string());
        rates.push(entry(rate));
    }
    let weights: Vec<String> = chain.weights.iter().map(entry).collect();

    let next_line = if is_c { "\n        " } else { " ...\n        " };
    let list = |[open, close]: [&str; 2], items: &[String]| {
        let per_line = (100 / (2 + items.iter().map(String::len).max().unwrap_or(1))).max(1);
        let lines: Vec<String> = items.chunks(per_line).map(|line| line.join(", ")).collect();
        format!("{next_line}{open}{}{close}", lines.join(&format!(",{next_line}")))
    };
    let integers = if is_c { ["(const int[]){", "}"] } else { ["[", "]"] };
    let reals = if is_c { ["(const double[]){", "}"] } else { ["{", "}"] };
    let lists =
        [list(integers, &sources), list(integers, &targets), list(reals, &rates), list(reals, &weights)].join(",");
    if is_c { format!("{}, {},{lists}", weights.len(), transitions.len()) } else { lists }
}

/// The procedures start in one state, so a chain with several `starts` is the mean of a call for each.
fn from_each_start(
    chain: &Weighted,
    starts: &[(usize, Expr)],
    language: Language,
    code: &dyn Fn(&Expr) -> String,
    call: &dyn Fn(String) -> String,
) -> String {
    if starts.is_empty() {
        return call(chain_arguments(chain, language, code));
    }
    let (times, plus) = if language == Language::C { ("*", "\n        + ") } else { (".*", " ...\n        + ") };
    let mut terms = Vec::new();
    for (state, chance) in starts {
        let arguments = chain_arguments(&chain.started_in(*state), language, code);
        terms.push(format!("({}){times}{}", code(chance), call(arguments)));
    }
    terms.join(plus)
}

/// A step as an expression of the language.
pub(super) fn call(step: &Step, language: Language, code: &dyn Fn(&Expr) -> String) -> String {
    match step {
        Step::Expr(expr) => code(expr),
        Step::Call { procedure, arguments, down } => {
            let arguments: Vec<String> = arguments.iter().map(code).collect();
            format!("{PREFIX}{}({}, {})", procedure.name, arguments.join(", "), u8::from(*down))
        }
        Step::ChainAt { chain, time, accumulated } => {
            let call = |chain| format!("{PREFIX}chain_at({chain}, {}, {})", code(time), u8::from(*accumulated));
            from_each_start(chain, &chain.starts, language, code, &call)
        }
        Step::ChainAfter { chain, count, least } => {
            let steps = count - Expr::int(least - 1);
            format!("{PREFIX}chain_after({}, {})", chain_arguments(chain, language, code), code(&steps))
        }
        Step::ChainUntilFailure(chain) => {
            // A start in the last state gathers nothing.
            let up = Vec::from_iter(chain.starts.iter().filter(|(state, _)| state + 1 < chain.weights.len()).cloned());
            from_each_start(chain, &up, language, code, &|chain| format!("{PREFIX}chain_until_failure({chain})"))
        }
    }
}
