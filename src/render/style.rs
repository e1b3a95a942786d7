//! The output formats, and how a page is set.

/// A format for people to read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Markup {
    /// Plain text.
    #[default]
    Text,
    /// Markdown, with formulas in LaTeX between dollars.
    Markdown,
    /// LaTeX. A fragment needs amsmath, booktabs and graphicx, and tikz and pgfplots for pictures.
    Latex,
    /// HTML, with formulas in MathML and pictures in SVG. It has no script, and loads nothing from elsewhere.
    Html,
}

/// How a [`Document`](crate::Document) is rendered.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Style {
    pub(crate) markup: Markup,
    pub(crate) standalone: bool,
    pub(crate) width: f64,
    /// Whether the width was asked for.
    pub(crate) is_fitted: bool,
    pub(crate) digits: usize,
}

impl Style {
    /// The most digits that a rounded result is good to.
    pub(crate) const DIGITS: usize = crate::algebra::number::accuracy::DIGITS;

    /// The points of a line in a browser.
    pub(super) const SCREEN: f64 = 450.0;

    /// A fragment with 12 digits. It is for the 345 pt column of a plain LaTeX article, or in HTML for 450 pt.
    pub fn new(markup: Markup) -> Self {
        let width = if markup == Markup::Html { Self::SCREEN } else { 345.0 };
        Self { markup, standalone: false, width, is_fitted: false, digits: Self::DIGITS }
    }

    /// A whole document: LaTeX that pdflatex compiles as it is, or a whole page of HTML.
    pub fn standalone(self) -> Self {
        Self { standalone: true, ..self }
    }

    /// Breaks formulas and fits pictures to a column of this many points, from 120 to 2000, in 10 pt type.
    pub fn width(self, points: f64) -> Self {
        if points.is_nan() { self } else { Self { width: points.clamp(120.0, 2000.0), is_fitted: true, ..self } }
    }

    /// Prints so many significant digits, from 1 to 12.
    pub fn digits(self, digits: usize) -> Self {
        Self { digits: digits.clamp(1, Self::DIGITS), ..self }
    }
}

/// A language that formulas are written in as code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// Python with SymPy, which keeps formulas exact.
    Sympy,
    /// The Wolfram Language, which keeps formulas exact.
    Mathematica,
    /// MATLAB or Octave, in forms that suit double precision.
    Matlab,
    /// C99, in forms that suit double precision.
    C,
}

/// What a [`Report`](crate::report::Report) is written as.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Format {
    /// A page for people, in text, Markdown, LaTeX or HTML.
    Page(Style),
    /// JSON, whose rows have the most keys.
    Json,
    /// A table with a line for each row, or for each set or product of a listing.
    Csv,
    /// A function or an assignment for each result.
    Code(Language),
}

impl Format {
    /// Whether the formulas will be evaluated in floating point, and so must not cancel.
    pub(crate) fn is_numeric_code(self) -> bool {
        matches!(self, Self::Code(Language::C | Language::Matlab))
    }
}
