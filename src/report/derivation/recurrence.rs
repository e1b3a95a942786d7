//! A family's recurrence as it is written, with what proves it.

use super::wording::{counted, prose};
use crate::algebra::symbolic::expr::Function;
use crate::algebra::{Expr, Formula, Polynomial};
use crate::measure::family::FamilySystem;
use crate::measure::family::sequence::Sequence;
use crate::model::family::SIZE;
use crate::render::document::{Block, Document};
use crate::render::notation::{Line, Notation};

pub(in crate::report) struct Written<'a> {
    sequence: &'a Sequence,
    /// The name of the sequence.
    letter: &'static str,
    pub coefficients: Vec<Expr>,
    /// All that the recurrence does not give.
    pub terms: Vec<Expr>,
    pub variable: String,
    pub generating_function: Expr,
    pub explicit: Option<Formula>,
}

fn size(cells: u64) -> Notation {
    Notation::from(Expr::symbol(SIZE)).equals(Expr::int(cells))
}

impl<'a> Written<'a> {
    /// `form` writes each polynomial: multiplied out, or with complements.
    pub(in crate::report) fn new(
        family: &FamilySystem,
        sequence: &'a Sequence,
        letter: &'static str,
        form: fn(&Polynomial) -> Expr,
        explicit: Option<Formula>,
    ) -> Self {
        let (recurrence, variable) = (&sequence.recurrence, family.variable());
        let all = |polynomials: &[Polynomial]| Vec::from_iter(polynomials.iter().map(form));
        let (coefficients, terms) = (all(&recurrence.coefficients), all(&recurrence.terms));
        let numerator = all(&recurrence.numerator);
        let generating_function = recurrence.generating_function(&numerator, &coefficients, &Expr::symbol(&variable));
        Self { sequence, letter, coefficients, terms, variable, generating_function, explicit }
    }

    fn term(&self, index: &Expr) -> Expr {
        index.call(Function::Term(self.letter))
    }

    /// Why the recurrence is certain.
    pub(super) fn proof(&self) -> String {
        let Sequence { recurrence, states, is_shortest } = self.sequence;
        let bound = match recurrence.bound {
            same if same == *states => "which bounds the order".to_owned(),
            bound => format!("and acts here as one of {bound}, which bounds the order"),
        };
        format!(
            "This is proved. The transfer matrix has {}, {bound}. So {} in a row make a recurrence certain, and this one fits the first {} exactly.{}",
            counted(states, "state"),
            counted(2 * recurrence.bound, "term"),
            recurrence.fitted,
            if *is_shortest { " None is shorter." } else { "" }
        )
    }

    /// What generated code says of its names.
    pub(in crate::report) fn legend(&self) -> Vec<String> {
        let Self { letter, variable, .. } = self;
        vec![
            format!(
                "{letter}(N) is the sum of c_k times {letter}(N - k), where c_1, c_2 and so on are the list `recurrence`."
            ),
            format!("It starts from the list `initial`, which is {letter}(first), {letter}(first + 1) and so on."),
            format!("The generating function is the sum of {letter}(N) times {variable}^N from `first` on."),
            self.proof(),
        ]
    }

    pub(super) fn state_recurrence(&self, page: &mut Document) {
        let (recurrence, n) = (&self.sequence.recurrence, Expr::symbol(SIZE));
        let mut earlier = Vec::new();
        for (index, coefficient) in self.coefficients.iter().enumerate() {
            earlier.push(coefficient * self.term(&(&n - Expr::int(index + 1))));
        }
        page.say(prose!["From ", size(recurrence.first() + recurrence.order() as u64), " cells on,"]);
        page.result(&self.term(&n).to_string(), Expr::sum(earlier));
        if !self.terms.is_empty() {
            let mut lines = Vec::new();
            for (index, term) in self.terms.iter().enumerate() {
                lines.push(Line::new(self.term(&Expr::int(recurrence.least + index as u64)), term.clone()));
            }
            page.paragraph("Before that,").display(lines);
        }
        page.paragraph(&self.proof());
    }

    pub(super) fn state_generating_function(&self, page: &mut Document) {
        let (n, z) = (Expr::symbol(SIZE), Expr::symbol(&self.variable));
        let (term, first) = (self.term(&n) * z.pow(&n), size(self.sequence.recurrence.first()));
        page.add(Block::Paragraph(prose!["The generating function, the sum of ", term, " from ", first, " on, is"]));
        page.result(&format!("G({z})"), self.generating_function.clone());
    }

    pub(super) fn state_explicit(&self, page: &mut Document) {
        let Some(explicit) = &self.explicit else { return };
        if self.coefficients.is_empty() {
            return;
        }
        let n = Expr::symbol(SIZE);
        page.say(prose!["From ", size(self.sequence.recurrence.first()), " on, wherever it does not divide by zero,"]);
        page.result(&self.term(&n).to_string(), explicit.clone());
    }

    pub(in crate::report) fn state(&self, page: &mut Document) {
        self.state_recurrence(page);
        self.state_generating_function(page);
        self.state_explicit(page);
    }
}
