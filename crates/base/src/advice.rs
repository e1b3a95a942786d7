//! Advice in an error or a note, as data. It names the settings that would help, and each front end words them
//! in its own way: the library as the methods to call, the command line as flags, and Python as keywords.

use rustc_hash::FxHashSet;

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
}

impl Setting {
    pub fn values_for(symbols: impl IntoIterator<Item: std::fmt::Display>) -> Self {
        let pairs: Vec<String> = symbols.into_iter().map(|symbol| format!("{symbol}=…")).collect();
        Self::Values(Some(pairs.join(",")))
    }

    /// How a Rust program gives this setting.
    pub fn in_rust(&self) -> String {
        let fixed = match self {
            Self::Values(Some(pairs)) => return format!("the values `{pairs}`"),
            Self::Ends(from, to) => return format!("`ReadOptions::ends({from:?}, {to:?})`"),
            Self::Reading(name, Some(value)) => return format!("`ReadOptions::{name}({value:?})`"),
            Self::Reading(name, None) => return format!("`ReadOptions::{name}`"),
            Self::Where(column, value) => return format!("`ReadOptions::only_where({column:?}, {value:?})`"),
            Self::Histogram(bins) => return format!("`ReadOptions::histogram({bins:?}.parse()?)`"),
            Self::Values(None) => "`Values`",
            Self::SymbolForEach => "`Options::each`",
            Self::TwoTerminals => "`Question::between`",
            Self::OneSource => "`Question::Reach`",
            Self::Sources => "`Question::Supply`",
            Self::AutomaticMethod => "`Analysis::formula` and `Analysis::evaluate` with `Method::Auto`",
            Self::Evaluation => "`Analysis::evaluate`",
            Self::FormulaInTime => "`Analysis::in_time`",
            Self::Reward => "`Degradation::reward`",
            Self::MostStates => "`Degradation::max_states`",
            Self::Encoding => "`ReadOptions::encoding`",
            Self::Sheet => "`ReadOptions::sheet`",
            Self::NoHeader => "`ReadOptions::no_header`",
            Self::FileFormat(name) => return format!("`ReadOptions::format({name:?}.parse()?)`"),
            Self::Directed(directed) => return format!("`ReadOptions::directed({directed})`"),
            Self::With => "`ReadOptions::with`",
            Self::Event => "`ReadOptions::event`",
            Self::RewardStructure => "`ReadOptions::reward_structure`",
            Self::IgnoreWeights => "`ReadOptions::ignore_weights`",
            Self::Probability(column) => return format!("`ReadOptions::probability({column:?})`"),
            Self::DownLabel => "`ReadOptions::down`",
            Self::CellsAsProbabilities => "`ReadOptions::probability(\"cells\")`",
            Self::ListOfFormats => "`FileFormat`",
            Self::Failing(Some(kinds)) => return format!("`Options::fail`, with {}", kinds.replace(',', " and ")),
            Self::Failing(None) => "`Options::fail`",
            Self::Samples => "`Sampling::samples`",
            Self::ExpandedForm => "`Form::Expanded`",
            Self::Json => "`Format::Json`",
            Self::FormatsForData => "`Format::Page`, `Format::Json` or `Format::Csv`",
            Self::Sweep(sweep) => return format!("`Request::sweep({sweep:?}.parse()?)`"),
            Self::PlottedKeys => "`Request::plot`",
            Self::DependentOrder => "`Options::dependent_order`",
            Self::RepairableLaw => "`Law::repairable`",
            Self::LongRun => "`report::Availability`",
            Self::Conversion => "`Model::to_toml`",
            Self::FirstFailure => "`Eval::reliability`",
            Self::PointAvailability => "`Analysis::point_availability` or `report::Formula::availability`",
            Self::PerNode => "`report::PerNode`",
        };
        fixed.to_owned()
    }
}

/// How a front end words a setting.
pub type Wording = fn(&Setting) -> String;

/// Words and settings, in the order in which they are read. [`advice!`] joins them.
#[derive(Clone, Debug, Default)]
pub struct Advice(Vec<Piece>);

#[derive(Clone, Debug)]
enum Piece {
    Words(String),
    Setting(Setting),
}

impl Advice {
    pub fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    pub(crate) fn is_question(&self) -> bool {
        matches!(self.0.last(), Some(Piece::Words(words)) if words.ends_with('?'))
    }

    /// The sentence, with each setting in a front end's `wording`.
    pub fn worded(&self, wording: Wording) -> String {
        let text = |piece: &Piece| match piece {
            Piece::Words(words) => words.clone(),
            Piece::Setting(setting) => wording(setting),
        };
        self.0.iter().map(text).collect()
    }
}

impl From<String> for Advice {
    fn from(words: String) -> Self {
        Self(vec![Piece::Words(words)])
    }
}

impl From<&str> for Advice {
    fn from(words: &str) -> Self {
        words.to_owned().into()
    }
}

impl From<Setting> for Advice {
    fn from(setting: Setting) -> Self {
        Self(vec![Piece::Setting(setting)])
    }
}

/// Advice from words and settings: `advice!["name one with ", Setting::Sheet]`.
#[macro_export]
#[doc(hidden)]
macro_rules! __advice {
    ($($piece:expr),+) => { $crate::advice::Advice::default()$(.then($piece))+ };
}
pub use __advice as advice;

/// What a reader says of how it read a file.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    all: Vec<Advice>,
    /// The readings that results depend on, without their advice. Each is among the notes too.
    assumptions: Vec<String>,
    /// The texts of those that are about inner models.
    adopted: FxHashSet<String>,
    /// The same notes, for [`Model::notes`](crate::Model::notes) to lend out.
    in_rust: Vec<String>,
}

impl Notes {
    /// A remark on which no result depends.
    pub fn push(&mut self, note: impl Into<Advice>) {
        let note = note.into();
        self.in_rust.push(note.worded(Setting::in_rust));
        self.all.push(note);
    }

    /// A reading or a default that results depend on. It is a whole clause, and goes into every result.
    pub fn assume(&mut self, reading: impl Into<String>) {
        let reading = reading.into();
        self.push(reading.as_str());
        self.assumptions.push(reading);
    }

    /// The same, with the way to another reading. Only the note has that advice.
    pub fn assume_unless(&mut self, reading: impl Into<String>, otherwise: impl Into<Advice>) {
        let reading = reading.into();
        self.push(advice![reading.as_str(), "; ", otherwise]);
        self.assumptions.push(reading);
    }

    pub fn append(&mut self, other: &Self) {
        self.extend(other.iter());
        self.assumptions.extend_from_slice(&other.assumptions);
    }

    /// Takes over the notes on an inner model. Each names the model that it is about, and is taken once, however many
    /// ways lead to that.
    pub fn adopt(&mut self, inner: &Self, model: &str) {
        let own = format!("in `{model}`, ");
        let place = |text: &String| if inner.adopted.contains(text) { "" } else { own.as_str() };
        for (note, text) in inner.all.iter().zip(&inner.in_rust) {
            if self.adopted.insert(format!("{}{text}", place(text))) {
                self.push(advice![place(text), note.clone()]);
            }
        }
        for reading in &inner.assumptions {
            let placed = format!("{}{reading}", place(reading));
            if !self.assumptions.contains(&placed) {
                self.adopted.insert(placed.clone());
                self.assumptions.push(placed);
            }
        }
    }

    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    pub fn extend(&mut self, notes: impl IntoIterator<Item: Into<Advice>>) {
        for note in notes {
            self.push(note);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Advice> {
        self.all.iter().cloned()
    }

    pub fn in_rust(&self) -> &[String] {
        &self.in_rust
    }
}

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
            Self::MoreStates => Some("`Performability` takes its limit on states from `Degradation::max_states`"),
            Self::LessOutput => None,
        }
    }
}
