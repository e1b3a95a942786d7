//! What the Python package needs beyond the library's surface. It is public for that package's sake only.

use crate::advice::{Remedy, Setting};
pub use crate::algebra::symbolic::operation::Operation;
#[cfg(feature = "cli")]
pub use crate::cli::run_with as run_command_line;
use crate::error::{Error, Resource, Result};
pub use crate::limits::split::{Split, Task};
use crate::limits::{Limits, STACK};
use crate::model::Model;
pub use crate::render::datum::Content;
use crate::report::Request;

/// Bytes of stack that a thread needs for any call.
pub const STACK_BYTES: usize = STACK;

/// The same limits, in a process that plays this part.
pub fn with_split(mut limits: Limits, split: &Split) -> Limits {
    limits.split = Some(split.clone());
    limits
}

/// Runs work in which these limits also hold for the models that it reads or generates.
pub fn with_limits_in_force<T>(limits: &Limits, work: impl FnOnce() -> T) -> T {
    limits.in_force(work)
}

/// Fails if the process holds more memory than these limits allow.
pub fn check_memory(limits: &Limits) -> Result<()> {
    limits.check_memory(0)
}

/// The same request, with notes that name Python's keywords.
pub fn in_python(mut request: Request) -> Request {
    request.wording = keyword;
    request
}

/// What its reader had to say, in the same words.
pub fn notes(model: &Model) -> Vec<String> {
    model.notes.iter().map(|note| note.worded(keyword)).collect()
}

/// An error in the same words. Its place is left out unless the model `is_a_file` that the user wrote.
pub fn described(error: &Error, is_a_file: bool) -> String {
    let remedy = error.remedy().and_then(|remedy| match remedy {
        Remedy::Approximation => Some(
            "`reliability` and `mttf` take `bounds=True` for a proven interval, and `simulate=True` for an estimate",
        ),
        Remedy::NestedForm => Some("`form=\"nested\"` gives a formula with named shared parts"),
        Remedy::MoreStates => Some("`performability` takes a higher limit as `max_states=`"),
        Remedy::LessOutput => None,
    });
    let more = match error.exhausted_resource() {
        Some(Resource::Time) => Some("raise `timeout=`"),
        Some(Resource::AllowedMemory) => Some("raise `max_memory=`"),
        Some(Resource::MachineMemory) | None => None,
    };
    let advice = more.or(remedy).map(str::to_owned).or_else(|| error.advice().map(|own| own.worded(keyword)));
    if is_a_file { error.clone() } else { Error::input(error.message()) }.with_advice(advice).to_string()
}

/// How a Python program gives a setting.
fn keyword(setting: &Setting) -> String {
    let escaped = |pairs: &str| {
        Vec::from_iter(
            pairs
                .split(',')
                .map(|pair| pair.strip_prefix("lambda=").map_or(pair.to_owned(), |own| format!("lambda_={own}"))),
        )
    };
    let code = match setting {
        Setting::Values(Some(pairs)) => &escaped(pairs).join(", "),
        Setting::Values(None) => return "values".to_owned(),
        Setting::Ends(from, to) => &format!("ends=({from:?}, {to:?})"),
        Setting::Reading(name, Some(value)) => &format!("{name}={value:?}"),
        Setting::Reading(name, None) => &format!("{name}=True"),
        Setting::Where(column, value) => &format!("where={{{column:?}: {value:?}}}"),
        Setting::Histogram(bins) => &format!("histogram={bins:?}"),
        Setting::SymbolForEach => "each=True",
        Setting::TwoTerminals => "source=` and `target=",
        Setting::OneSource => "source=",
        Setting::Sources => "sources=",
        Setting::AutomaticMethod => "method=\"auto\"",
        Setting::Evaluation => "reliability()",
        Setting::FormulaInTime => "formula(in_time=True)",
        Setting::Reward => "reward=",
        Setting::MostStates => "max_states=",
        Setting::Encoding => "encoding=",
        Setting::Sheet => "sheet=",
        Setting::NoHeader => "no_header=True",
        Setting::FileFormat(name) => &format!("input_format={name:?}"),
        Setting::Directed(true) => "directed=True",
        Setting::Directed(false) => "directed=False",
        Setting::With => "with_=",
        Setting::Event => "event=",
        Setting::RewardStructure => "reward_structure=",
        Setting::IgnoreWeights => "ignore_weights=True",
        Setting::Probability(column) => &format!("probability={column:?}"),
        Setting::DownLabel => "down=",
        Setting::CellsAsProbabilities => "probability=\"cells\"",
        Setting::ListOfFormats => "symrel info --help",
        Setting::Failing(Some(kinds)) => &format!("fail={kinds:?}"),
        Setting::Failing(None) => "fail=",
        Setting::Samples => "samples=",
        Setting::ExpandedForm => "form=\"expanded\"",
        Setting::Json => return "the result itself".to_owned(),
        Setting::FormatsForData => "render(\"text\")",
        Setting::Sweep(sweep) => return format!("an array for `{}`", sweep.split('=').next().unwrap_or(sweep)),
        Setting::PlottedKeys => "of=",
        Setting::DependentOrder => "dependent_order=",
        Setting::RepairableLaw => "law=\"repairable(rate=lambda, repair=mu)\"",
        Setting::LongRun => "availability()",
        Setting::Conversion => "convert()",
        Setting::FirstFailure => "reliability()",
        Setting::PointAvailability => "point_availability()` or `formula(of=\"availability\")",
        Setting::PerNode => "supply()",
    };
    format!("`{code}`")
}
