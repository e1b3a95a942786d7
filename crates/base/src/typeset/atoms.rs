//! Mathematics as it stands on a page, before it is written as LaTeX, as MathML or into a picture.

use super::tex;

/// An operator, a bracket or a relation.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sign {
    pub tex: &'static str,
    pub glyph: &'static str,
    /// In points at 10 pt, with the space around it.
    pub width: f64,
}

/// The width of a binary operator.
pub const OPERATOR: f64 = 12.4;

impl Sign {
    pub const EQUALS: Self = Self::new(" = ", "=", 13.4);
    pub const ABOUT: Self = Self::new(" \\approx ", "≈", 13.4);
    pub const PLUS: Self = Self::new(" + ", "+", OPERATOR);
    pub const MINUS: Self = Self::new(" - ", "−", OPERATOR);
    /// The minus before a first term or a number.
    pub const NEGATIVE: Self = Self::new("-", "−", 7.8);
    pub const DOT: Self = Self::new(" \\cdot ", "·", 7.3);
    pub const TIMES: Self = Self::new(" \\times ", "×", OPERATOR);
    pub const COMMA: Self = Self::new(", ", ",", 4.5);
    pub const DOTS: Self = Self::new("\\cdots", "⋯", 13.5);
    pub const INFINITY: Self = Self::new("\\infty", "∞", 10.0);
    pub const SUM: Self = Self::new("\\sum", "∑", 15.0);
    pub const INTEGRAL: Self = Self::new("\\int", "∫", 10.0);

    pub const fn new(tex: &'static str, glyph: &'static str, width: f64) -> Self {
        Self { tex, glyph, width }
    }

    /// Whether it stands between two operands, with space around it.
    pub fn is_infix(self) -> bool {
        self.tex.starts_with(' ')
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Atom {
    Number(String),
    /// A letter, or an index of digits with at most one letter.
    Variable(String),
    /// Its command and its letter.
    Greek(&'static str, char),
    /// Longer names of symbols. They hold only ASCII letters and digits.
    Italic(String),
    Upright(String),
    /// Any text.
    Text(String),
    Sign(Sign),
    Function(Sign),
    /// Its command, and its width in points.
    Space(&'static str, f64),
    /// These three belong to the atom before them.
    Superscript(Math),
    Subscript(Math),
    Primes(usize),
    Fraction(Math, Math),
    Binomial(Math, Math),
    Root(Math),
    Overline(Math),
    /// Between brackets that grow with it.
    Fenced([&'static str; 2], Math),
    /// By rows.
    Matrix(Vec<Vec<Math>>),
}

/// Atoms in a row, with an estimate of their width in points at 10 pt that errs on the wide side.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Math {
    pub atoms: Vec<Atom>,
    pub width: f64,
    /// Whether it holds a built-up fraction, so that brackets around it must grow.
    pub tall: bool,
}

impl From<Sign> for Math {
    fn from(sign: Sign) -> Self {
        Self::new(Atom::Sign(sign), sign.width)
    }
}

impl Math {
    pub fn new(atom: Atom, width: f64) -> Self {
        Self { atoms: vec![atom], width, tall: false }
    }

    pub fn tall(atom: Atom, width: f64) -> Self {
        Self { tall: true, ..Self::new(atom, width) }
    }

    pub fn words(plain: &str) -> Self {
        Self::new(Atom::Text(plain.to_owned()), tex::width(plain))
    }

    pub fn thin_space() -> Self {
        Self::new(Atom::Space("\\,", 1.7), 1.7)
    }

    pub fn quad() -> Self {
        Self::new(Atom::Space(" \\quad ", 10.0), 10.0)
    }

    pub fn then(mut self, next: impl Into<Self>) -> Self {
        self.push(next.into());
        self
    }

    pub fn push(&mut self, mut next: Self) {
        self.atoms.append(&mut next.atoms);
        self.width += next.width;
        self.tall |= next.tall;
    }

    /// The parts in a row, with the separator between each two.
    pub fn joined(parts: Vec<Self>, separator: &Self) -> Self {
        let mut all = Self::default();
        for (index, part) in parts.into_iter().enumerate() {
            if index > 0 {
                all.push(separator.clone());
            }
            all.push(part);
        }
        all
    }

    pub(crate) fn between(self, brackets: [&'static str; 2]) -> Self {
        if self.tall {
            let width = self.width + 20.0;
            return Self::tall(Atom::Fenced(brackets, self), width);
        }
        let [open, close] = brackets;
        Self::from(Sign::new(open, open, 4.0)).then(self).then(Sign::new(close, close, 4.0))
    }

    pub(crate) fn bracketed(self) -> Self {
        self.between(["(", ")"])
    }

    pub fn raised(self, exponent: Self) -> Self {
        let width = 0.85 * exponent.width + 1.0;
        self.then(Self::new(Atom::Superscript(exponent), width))
    }

    pub fn lowered(self, index: Self) -> Self {
        let width = 0.85 * index.width + 1.0;
        self.then(Self::new(Atom::Subscript(index), width))
    }
}
