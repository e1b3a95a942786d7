//! How each language spells names, expressions and definitions.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::cancellation::complement_of_power;
use super::procedure;
use crate::algebra::symbolic::expr::{Function, Node, ROOT};
use crate::algebra::symbolic::infix::{Spelling, spell};
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Bits, Expr, Integer, Real, Values};
use crate::measure::reliability::stable::{Routine, Step};
use crate::render::style::Language;

/// Keywords of the four languages, and the names that the generated code itself uses.
const RESERVED: &str = "False None True and as assert async await break class continue def del elif else except finally for from global if \
    import in is lambda nonlocal not or pass raise return try while with yield S Symbol Add Abs oo exp gamma log abs pow expm1 tgamma fabs \
    auto case char const default do double enum extern float goto inline int long register restrict short signed sizeof static struct \
    switch typedef union unsigned void volatile asm bool true false typeof alignas alignof constexpr nullptr static_assert thread_local \
    NAN INFINITY HUGE_VAL linux unix main catch classdef elseif end function otherwise parfor persistent spmd Inf result \
    until endif endfor endwhile endswitch endfunction endparfor endspmd endclassdef endmethods endproperties endevents endenumeration \
    endarguments end_try_catch unwind_protect unwind_protect_cleanup end_unwind_protect arguments nargin nargout varargin varargout ans \
    sqrt cos sin RootSum Lambda Dummy log1p math_errhandling errno stdin stdout stderr i386 I complex imaginary noreturn typeof_unqual L_tmpnam P_tmpdir";

/// Spells expressions in one language, and gives each symbol a name that is legal and its own.
pub(super) struct Dialect {
    pub language: Language,
    names: RefCell<Names>,
}

#[derive(Default)]
struct Names {
    /// The name in the code of each symbol.
    given: FxHashMap<String, String>,
    taken: FxHashSet<String>,
}

/// In the Wolfram Language an underscore starts a pattern, and capitals belong to the system.
fn camel_case(ascii: &str) -> String {
    let mut name = String::new();
    for (index, part) in ascii.split('_').enumerate() {
        name += &match part.chars().next() {
            Some(first) if index == 0 => format!("{}{}", first.to_ascii_lowercase(), &part[1..]),
            Some(first) if first.is_ascii_alphabetic() => format!("{}{}", first.to_ascii_uppercase(), &part[1..]),
            _ => format!("x{part}"),
        };
    }
    name
}

impl Dialect {
    pub(super) fn new(language: Language) -> Self {
        Self { language, names: RefCell::default() }
    }

    pub(super) fn is_numeric(&self) -> bool {
        matches!(self.language, Language::C | Language::Matlab)
    }

    fn is_reserved(&self, name: &str) -> bool {
        // C's headers keep adding macros, and all of them start in capitals.
        let is_like_macro = name.starts_with("M_") || name.bytes().take_while(u8::is_ascii_uppercase).count() > 1;
        RESERVED.split(' ').any(|word| word == name)
            || name.starts_with(procedure::PREFIX)
            || self.language == Language::C && is_like_macro
    }

    fn legal(&self, name: &str) -> String {
        const LONGEST: usize = 50;
        let mut ascii = String::new();
        for c in name.chars() {
            if c.is_ascii_alphanumeric() || c == '_' {
                ascii.push(c);
            } else {
                ascii += &format!("u{:x}", u32::from(c));
            }
        }
        let short = &ascii[..ascii.len().min(LONGEST)];
        match self.language {
            Language::Mathematica => camel_case(&ascii),
            Language::Sympy if ascii == "lambda" => "lamda".to_owned(),
            Language::C | Language::Matlab if ascii == "lambda" => ascii,
            _ if self.is_reserved(&ascii) => format!("{short}_"),
            _ => short.to_owned(),
        }
    }

    /// A result's statement, with the parts that it needs.
    pub(super) fn definition(&self, name: &str, routine: &Routine) -> String {
        let code = |step: &Step| procedure::call(step, self.language, &|expr| spell(expr, self));
        // Where names collide, the first to be spelled keeps its own, so the order here shows in the code.
        let symbols: Vec<String> = routine.symbols().iter().map(|symbol| self.symbol(symbol)).collect();
        let body = code(&routine.result);
        let mut parts = String::new();
        for (part, step) in &routine.steps {
            let (part, value) = (self.symbol(part), code(step));
            parts += &match self.language {
                Language::Sympy => format!("{part} = {value}\n"),
                Language::Mathematica => format!("{part} = {value};\n"),
                Language::Matlab => format!("    {part} = {value};\n"),
                Language::C => format!("    const double {part} = {value};\n"),
            };
        }
        let is_integer = matches!(&routine.result, Step::Expr(expr) if expr.as_integer().is_some());
        match self.language {
            Language::Sympy if is_integer => format!("{parts}{name} = S({body})\n"),
            Language::Sympy => format!("{parts}{name} = {body}\n"),
            Language::Mathematica => format!("{parts}{name} = {body};\n"),
            Language::Matlab => {
                format!("function result = {name}({})\n{parts}    result = {body};\nend\n", symbols.join(", "))
            }
            Language::C => {
                let arguments = if symbols.is_empty() {
                    "void".to_owned()
                } else {
                    format!("double {}", symbols.join(", double "))
                };
                format!("double {name}({arguments})\n{{\n{parts}    return {body};\n}}\n")
            }
        }
    }

    /// The statement of a list of expressions, in SymPy or Mathematica.
    pub(super) fn list(&self, name: &str, items: &[&Expr]) -> String {
        let is_python = self.language == Language::Sympy;
        let item = |item: &&Expr| match spell(item, self) {
            whole if is_python && item.as_integer().is_some() => format!("    S({whole})"),
            other => format!("    {other}"),
        };
        let items = Vec::from_iter(items.iter().map(item)).join(",\n");
        if is_python { format!("{name} = [\n{items},\n]\n") } else { format!("{name} = {{\n{items}\n}};\n") }
    }

    pub(super) fn comment(&self, text: &str) -> String {
        let safe: String = text.chars().map(|c| if c.is_control() || "*\\?{}".contains(c) { '_' } else { c }).collect();
        match self.language {
            Language::Sympy => format!("# {safe}\n"),
            Language::Mathematica => format!("(* {safe} *)\n"),
            Language::Matlab => format!("% {safe}\n"),
            Language::C => format!("/* {safe} */\n"),
        }
    }
}

impl Spelling for Dialect {
    fn symbol(&self, name: &str) -> String {
        let Names { given, taken } = &mut *self.names.borrow_mut();
        let joint = if self.language == Language::Mathematica { "n" } else { "_" };
        let fresh = || {
            let legal = self.legal(if name == ROOT { "root" } else { name });
            let spelled = |candidate: &str| legal.clone() + &candidate[legal.len()..].replace('_', joint);
            spelled(&unique(&legal, |candidate| taken.insert(spelled(candidate))))
        };
        given.entry(name.to_owned()).or_insert_with(fresh).clone()
    }

    fn integer(&self, value: &Integer) -> String {
        match self.language {
            Language::C | Language::Matlab if value.bits() > 53 => Real::from_scaled(value, 0).full_text(),
            Language::C => format!("{value}.0"),
            // Python refuses to read a decimal of over 4300 digits.
            Language::Sympy if value.bits() > 14_000 => format!("{value:#x}"),
            _ => value.to_string(),
        }
    }

    fn dividend(&self, value: &Integer) -> String {
        if self.language == Language::Sympy { format!("S({})", self.integer(value)) } else { self.integer(value) }
    }

    fn call(&self, function: Function, argument: &str) -> String {
        let name = function.name();
        match (self.language, function) {
            (Language::Mathematica, _) => format!("{}{}[{argument}]", name[..1].to_uppercase(), &name[1..]),
            (Language::C, Function::Gamma) => format!("tgamma({argument})"),
            (Language::C, Function::Abs) => format!("fabs({argument})"),
            (Language::Sympy, Function::Abs) => format!("Abs({argument})"),
            _ => format!("{name}({argument})"),
        }
    }

    fn square_root(&self, radicand: &str) -> String {
        if self.language == Language::Mathematica { format!("Sqrt[{radicand}]") } else { format!("sqrt({radicand})") }
    }

    fn root_sum(&self, _: &Expr, term: &Expr, polynomial: &Expr) -> String {
        let (root, term, polynomial) = (self.symbol(ROOT), spell(term, self), spell(polynomial, self));
        match self.language {
            Language::Mathematica => format!("RootSum[Function[{root}, {polynomial}], Function[{root}, {term}]]"),
            _ => format!("RootSum({polynomial}, Lambda({root}, {term}), {root})"),
        }
    }

    fn power(&self, base: &str, exponent: &str) -> String {
        match self.language {
            Language::Sympy => format!("{base}**{exponent}"),
            Language::Mathematica => format!("{base}^{exponent}"),
            Language::Matlab => format!("{base}.^{exponent}"),
            Language::C => format!("pow({base}, {exponent})"),
        }
    }

    fn operators(&self) -> [&'static str; 2] {
        if self.language == Language::Matlab { [".*", "./"] } else { ["*", "/"] }
    }

    fn special(&self, expr: &Expr) -> Option<String> {
        // Python's compiler recurses once for each term of a sum.
        if self.language == Language::Sympy && expr.terms().len() > 100 {
            let mut sum = "Add(\n".to_owned();
            for term in expr.terms() {
                sum += &format!("    {},\n", spell(term, self));
            }
            return Some(sum + ")");
        }
        if !self.is_numeric() {
            return None;
        }
        let [times, _] = self.operators();
        if let [one, other] = expr.terms()
            && one.is_one()
            && let Node::Call(Function::Exp, argument) = (-other).node()
        {
            return Some(format!("-expm1({})", spell(argument, self)));
        }
        if let Some((small, power)) = complement_of_power(expr) {
            return Some(format!("-expm1({}{times}log1p({}))", spell(power, self), spell(&-small, self)));
        }
        // What is constant is worked out here, where cancellation and overflow do no harm.
        let (mut constant, mut rest) = (Vec::new(), Vec::new());
        for factor in expr.factors() {
            if factor.symbols().is_empty() {
                constant.push(factor.clone());
            } else {
                rest.push(factor.clone());
            }
        }
        let simple = |factor: &Expr| factor.as_rational().is_some_and(|value| value.bits() <= 53);
        if constant.iter().all(simple) {
            return None;
        }
        let value = Expr::product(constant).evaluate(&Values::new()).ok()?.real()?.full_text();
        Some(if rest.is_empty() { value } else { format!("{value}{times}({})", spell(&Expr::product(rest), self)) })
    }
}
