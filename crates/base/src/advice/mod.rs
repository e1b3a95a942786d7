//! Advice in an error or a note, as data. It names the settings that would help, and each front end words them
//! in its own way: the library as the methods to call, the command line as flags, and Python as keywords.

mod notes;
mod setting;
mod text;

pub use notes::Notes;
pub use setting::{Setting, Wording};
pub use text::{Advice, advice};

/// Advice that fits some calls only, so that a front end must be able to leave it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// Bounds or an estimate, in place of an exact solution.
    Approximation,
    /// The nested form, in place of an expansion.
    NestedForm,
    /// A higher limit on the states of a generated chain.
    MoreStates,
    /// A count in place of a list, or a higher limit on the output.
    LessOutput,
}

impl Remedy {
    /// What a Rust program can do, where it can meet this limit.
    pub(crate) fn in_rust(self) -> Option<&'static str> {
        match self {
            Self::Approximation => {
                Some("where an exact answer is out of reach, `Analysis` has bounds and estimates by simulation")
            }
            Self::NestedForm => Some("`Form::Nested` holds a formula that is too long to expand"),
            Self::MoreStates => {
                Some("`simulate` needs no chain, and `Performability` takes its limit from `Degradation::max_states`")
            }
            Self::LessOutput => None,
        }
    }

    /// What a Python program can do. The command line has its own wording, which depends on the call.
    pub fn in_python(self) -> Option<&'static str> {
        match self {
            Self::Approximation => Some(
                "`reliability` and `mttf` take `bounds=True` for a proven interval, and `simulate=True` for an estimate",
            ),
            Self::NestedForm => Some("`form=\"nested\"` gives a formula with named shared parts"),
            Self::MoreStates => {
                Some("`simulate=True` needs no chain, and `performability` takes a higher limit as `max_states=`")
            }
            Self::LessOutput => None,
        }
    }
}
