//! What answers a question about availability: the subject, or the structure between the strikes of its common cause.

use super::LongRun;
use super::strikes::Struck;
use crate::algebra::number::bracket::Bracket;
use crate::algebra::{Chance, Figure, Values};
use crate::error::Result;
use crate::measure::reliability::formula::Form;
use crate::measure::resolve::reach::{Answer, Wanted};
use crate::measure::resolve::{Resolution, SolvedBy, Subject};
use crate::measure::system::System;

pub enum Basis<'s, 'm> {
    Subject(Subject<'s, 'm>, SolvedBy),
    Struck(Struck<'s, 'm>),
}

impl<'s, 'm> Basis<'s, 'm> {
    pub fn of(resolution: &Resolution<'s, 'm>, values: &Values) -> Result<Self> {
        Ok(match Struck::instead_of(resolution, values)? {
            Some(struck) => Self::Struck(struck),
            None => Self::Subject(resolution.subject()?, resolution.method()),
        })
    }

    pub fn system(&self) -> &'s System<'m> {
        match self {
            Self::Subject(subject, _) => subject.system(),
            Self::Struck(struck) => struck.system,
        }
    }

    pub fn subject(&self) -> Option<Subject<'s, 'm>> {
        if let Self::Subject(subject, _) = self { Some(*subject) } else { None }
    }

    pub fn method(&self) -> SolvedBy {
        match self {
            Self::Subject(_, method) => *method,
            Self::Struck(struck) => SolvedBy::Structure(struck.system.method()),
        }
    }

    /// `values` are complete, here and below.
    pub fn long_run(&self, values: &Values, wanted: Option<Wanted>, form: Form) -> Result<LongRun> {
        match self {
            Self::Subject(subject, _) => super::long_run(*subject, values, wanted, form),
            Self::Struck(struck) => struck.long_run(values),
        }
    }

    pub fn point(&self, values: &Values, wanted: Wanted) -> Result<Answer<Chance<Figure>, Chance<Bracket>>> {
        match self {
            Self::Subject(subject, _) => super::point(*subject, values, wanted),
            Self::Struck(struck) => struck.point(values).map(super::both_sides).map(Answer::Exact),
        }
    }

    pub fn mean_unavailability(&self, values: &Values) -> Result<Figure> {
        match self {
            Self::Subject(subject, _) => super::mean_unavailability(*subject, values),
            Self::Struck(struck) => struck.mean_unavailability(values),
        }
    }
}
