//! The settings that advice can name, in the words of each front end.

/// How a front end words a setting.
pub type Wording = fn(&Setting) -> String;

/// Something that a caller can ask for or set.
#[derive(Clone, Debug)]
pub enum Setting {
    /// Values for symbols: any, or those written out as `a=…,b=…`.
    Values(Option<String>),
    SymbolForEach,
    TwoTerminals,
    OneSource,
    Sources,
    AutomaticMethod,
    Evaluation,
    FormulaInTime,
    Reward,
    MostStates,
    Encoding,
    Sheet,
    NoHeader,
    /// A format for files, by its name.
    FileFormat(&'static str),
    /// All links as arcs, or all as two-way.
    Directed(bool),
    DownLabel,
    RewardStructure,
    With,
    Event,
    IgnoreWeights,
    /// This column, as the reliabilities.
    Probability(String),
    /// The two columns that hold a link's ends.
    Ends(String, String),
    /// An option for reading files, by the name of its method in `ReadOptions`, with a value if it takes one.
    Reading(&'static str, Option<String>),
    /// Only the rows in which this column has this value.
    Where(String, String),
    Histogram(&'static str),
    CellsAsProbabilities,
    ListOfFormats,
    /// What can fail: any kinds, or these.
    Failing(Option<String>),
    Samples,
    ExpandedForm,
    Json,
    FormatsForData,
    /// A sweep, written out.
    Sweep(&'static str),
    PlottedKeys,
    Conversion,
    DependentOrder,
    /// A law for all classes that has repair.
    RepairableLaw,
    LongRun,
    /// R(t) of a system with repair.
    FirstFailure,
    PointAvailability,
    /// Each node's availability.
    PerNode,
    /// The columns of a table.
    Columns,
    /// The key whose values become columns.
    Pivot,
    Digits,
    Timeout,
    /// An estimate for what is out of reach.
    OrSimulate,
    /// An estimate in place of an exact result.
    Simulation,
}

impl Setting {
    pub fn values_for(symbols: impl IntoIterator<Item: std::fmt::Display>) -> Self {
        let pairs: Vec<String> = symbols.into_iter().map(|symbol| format!("{symbol}=…")).collect();
        Self::Values(Some(pairs.join(",")))
    }

    /// How a Rust program gives this setting.
    pub fn in_rust(&self) -> String {
        self.words().rust
    }

    /// How the command line gives it.
    pub fn as_flag(&self) -> String {
        self.words().command_line
    }

    /// How a Python program gives it.
    pub fn as_keyword(&self) -> String {
        self.words().python
    }

    fn words(&self) -> Words {
        match self {
            Self::SymbolForEach => switch("Options", "each"),
            Self::OrSimulate => words("`or_simulate`", "--or-simulate", "`or_simulate=True`"),
            Self::Simulation => words("`simulate`", "--simulate", "`simulate=True`"),
            Self::NoHeader => switch("ReadOptions", "no_header"),
            Self::IgnoreWeights => switch("ReadOptions", "ignore_weights"),
            Self::Reading(name, None) => switch("ReadOptions", name),

            Self::Failing(None) => option("Options", "fail"),
            Self::DependentOrder => option("Options", "dependent_order"),
            Self::Reward => option("Degradation", "reward"),
            Self::Samples => option("Sampling", "samples"),
            Self::Columns => option("Layout", "columns"),
            Self::Pivot => option("Layout", "pivot"),
            Self::Digits => option("Style", "digits"),
            Self::Timeout => option("Limits", "timeout"),
            Self::Encoding => option("ReadOptions", "encoding"),
            Self::Sheet => option("ReadOptions", "sheet"),
            Self::With => option("ReadOptions", "with"),
            Self::Event => option("ReadOptions", "event"),
            Self::RewardStructure => option("ReadOptions", "reward_structure"),
            Self::MostStates => option("Degradation", "max_states").with_placeholder("N"),
            Self::DownLabel => option("ReadOptions", "down").with_placeholder("LABEL"),

            Self::Reading(name, Some(value)) => reading(name, value),
            Self::Probability(column) => reading("probability", column),
            Self::CellsAsProbabilities => {
                Words { command_line: "--probability cells".to_owned(), ..reading("probability", "cells") }
            }

            Self::Values(None) => words("`Values`", "--set", "values"),
            Self::TwoTerminals => words("`Question::between`", "--from and --to", "`source=` and `target=`"),
            Self::OneSource => words("`Question::Reach`", "--from", "`source=`"),
            Self::Sources => words("`Question::Supply`", "--sources", "`sources=`"),
            Self::Directed(true) => words("`ReadOptions::directed(true)`", "--directed", "`directed=True`"),
            Self::Directed(false) => words("`ReadOptions::directed(false)`", "--undirected", "`directed=False`"),
            Self::ExpandedForm => words("`Form::Expanded`", "--form expanded", "`form=\"expanded\"`"),
            Self::Json => words("`Format::Json`", "--format json", "the result itself"),
            Self::PlottedKeys => words("`Request::plot`", "--plot-of", "`of=`"),
            Self::ListOfFormats => words("`FileFormat`", "`symrel info --help`", "`symrel info --help`"),
            Self::Conversion => words("`Model::to_toml`", "`symrel convert`", "`convert()`"),
            Self::Evaluation => words("`Analysis::evaluate`", "`eval`", "`reliability()`"),
            Self::FormulaInTime => words("`Analysis::in_time`", "`formula --in-time`", "`formula(in_time=True)`"),
            Self::LongRun => words("`report::Availability`", "`availability`", "`availability()`"),
            Self::FirstFailure => words("`Eval::reliability`", "`eval --of reliability`", "`reliability()`"),
            Self::PerNode => words("`report::PerNode`", "`eval --per-node`", "`supply()`"),
            Self::PointAvailability => words(
                "`Analysis::point_availability` or `report::Formula::availability`",
                "--of availability",
                "`point_availability()` or `formula(of=\"availability\")`",
            ),
            Self::AutomaticMethod => words(
                "`Analysis::formula` and `Analysis::evaluate` with `Method::Auto`",
                "`formula` and `eval` with --method auto",
                "`method=\"auto\"`",
            ),
            Self::FormatsForData => words(
                "`Format::Page`, `Format::Json` or `Format::Csv`",
                "--format text, json or csv",
                "`render(\"text\")`",
            ),
            Self::RepairableLaw => words(
                "`Law::repairable`",
                "--law 'repairable(rate=lambda, repair=mu)'",
                "`law=\"repairable(rate=lambda, repair=mu)\"`",
            ),

            Self::Values(Some(pairs)) => Words {
                rust: format!("the values `{pairs}`"),
                command_line: format!("--set {pairs}"),
                python: format!("`{}`", values_in_python(pairs)),
            },
            Self::Failing(Some(kinds)) => Words {
                rust: format!("`Options::fail`, with {}", kinds.replace(',', " and ")),
                command_line: format!("--fail {kinds}"),
                python: format!("`fail={kinds:?}`"),
            },
            Self::Sweep(sweep) => Words {
                rust: format!("`Request::sweep({sweep:?}.parse()?)`"),
                command_line: format!("--sweep {sweep}"),
                python: format!("an array for `{}`", sweep.split('=').next().unwrap_or(sweep)),
            },
            Self::FileFormat(name) => Words {
                rust: format!("`ReadOptions::format({name:?}.parse()?)`"),
                command_line: format!("--input-format {name}"),
                python: format!("`input_format={name:?}`"),
            },
            Self::Histogram(bins) => Words {
                rust: format!("`ReadOptions::histogram({bins:?}.parse()?)`"),
                command_line: format!("--histogram {bins}"),
                python: format!("`histogram={bins:?}`"),
            },
            Self::Ends(from, to) => Words {
                rust: format!("`ReadOptions::ends({from:?}, {to:?})`"),
                command_line: format!("--ends {}", quoted(&format!("{from},{to}"))),
                python: format!("`ends=({from:?}, {to:?})`"),
            },
            Self::Where(column, value) => Words {
                rust: format!("`ReadOptions::only_where({column:?}, {value:?})`"),
                command_line: format!("--where {}", quoted(&format!("{column}={value}"))),
                python: format!("`where={{{column:?}: {value:?}}}`"),
            },
        }
    }
}

/// One setting in the words of each front end.
struct Words {
    rust: String,
    command_line: String,
    python: String,
}

impl Words {
    fn with_placeholder(self, placeholder: &str) -> Self {
        Self { command_line: format!("{} {placeholder}", self.command_line), ..self }
    }
}

fn words(rust: &str, command_line: &str, python: &str) -> Words {
    Words { rust: rust.to_owned(), command_line: command_line.to_owned(), python: python.to_owned() }
}

/// An option that takes a value, and whose flag and keyword are named after this method of a builder.
fn option(builder: &str, method: &str) -> Words {
    Words {
        rust: format!("`{builder}::{method}`"),
        command_line: flag(method),
        python: format!("`{}=`", keyword(method)),
    }
}

/// The same for an option that takes no value.
fn switch(builder: &str, method: &str) -> Words {
    Words { python: format!("`{}=True`", keyword(method)), ..option(builder, method) }
}

/// An option for reading files, with a text from the file as its value.
fn reading(method: &str, value: &str) -> Words {
    Words {
        rust: format!("`ReadOptions::{method}({value:?})`"),
        command_line: format!("{} {}", flag(method), quoted(value)),
        python: format!("`{}={value:?}`", keyword(method)),
    }
}

fn flag(method: &str) -> String {
    format!("--{}", method.replace('_', "-"))
}

/// A name that Python reserves gets an underscore.
fn keyword(name: &str) -> String {
    if matches!(name, "class" | "lambda" | "with") { format!("{name}_") } else { name.to_owned() }
}

/// `lambda=…,t=…` becomes `lambda_=…, t=…`.
fn values_in_python(pairs: &str) -> String {
    let mut keywords = Vec::new();
    for pair in pairs.split(',') {
        keywords.push(match pair.split_once('=') {
            Some((name, value)) => format!("{}={value}", keyword(name)),
            None => pair.to_owned(),
        });
    }
    keywords.join(", ")
}

/// A file's own text, so that it can be pasted into a shell.
fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
