//! The one error type: a cause, the place where there is one, and advice.

use std::fmt;

use crate::advice::{Advice, Remedy, Setting};

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The call or the model is faulty.
    Input,
    /// The work would pass a limit on time, memory or size.
    Limit,
    /// The work was cancelled through its [`Monitor`](crate::Monitor).
    Cancelled,
}

/// A failure, with its cause and its place. `Display` shows the source line and any advice.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    file: Option<String>,
    line: Option<usize>,
    excerpt: Option<String>,
    advice: Option<Advice>,
    remedy: Option<Remedy>,
    cause: Option<Cause>,
}

/// The causes that callers treat apart from others of their kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cause {
    Exhausted(Resource),
    /// No closed form exists, however high the limits are.
    NoClosedForm,
    ClosedPipe,
}

/// What has run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resource {
    Time,
    /// The memory that was allowed, where a caller could allow more.
    AllowedMemory,
    /// The memory that the process can have, whatever a caller allows.
    MachineMemory,
}

impl Error {
    /// Whether the input was faulty, a limit was reached, or the work was cancelled.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without place or advice.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The faulty line of the file, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }
}

#[doc(hidden)]
impl Error {
    fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(Details {
            kind,
            message,
            file: None,
            line: None,
            excerpt: None,
            advice: None,
            remedy: None,
            cause: None,
        }))
    }

    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    pub fn limit(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Limit, message.into())
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the work was cancelled".to_owned())
    }

    /// The end of the time or of the memory that was allowed.
    pub(crate) fn exhausted(resource: Resource, message: String) -> Self {
        Self::limit(message).because(Cause::Exhausted(resource))
    }

    pub fn exhausted_resource(&self) -> Option<Resource> {
        if let Some(Cause::Exhausted(resource)) = self.0.cause { Some(resource) } else { None }
    }

    pub fn is_exhausted(&self) -> bool {
        self.exhausted_resource().is_some()
    }

    /// A model beyond all closed forms. It counts as a limit, since numbers may still be had.
    pub fn no_closed_form(message: impl Into<String>) -> Self {
        Self::limit(message).because(Cause::NoClosedForm)
    }

    pub fn is_no_closed_form(&self) -> bool {
        self.0.cause == Some(Cause::NoClosedForm)
    }

    pub fn closed_form_too_long() -> Self {
        Self::limit("the closed form would be too long")
    }

    fn because(mut self, cause: Cause) -> Self {
        self.0.cause = Some(cause);
        self
    }

    /// Offers a remedy for a limit, unless there is more specific advice.
    pub fn offer(mut self, remedy: Remedy) -> Self {
        if self.is_limit() && self.0.advice.is_none() {
            self.0.remedy.get_or_insert(remedy);
        }
        self
    }

    /// The same error, where the remedy that it offers does not apply.
    pub fn without_remedy(mut self) -> Self {
        self.0.remedy = None;
        self
    }

    pub fn remedy(&self) -> Option<Remedy> {
        self.0.remedy
    }

    /// A failure to write a result.
    pub fn from_output(error: &std::io::Error) -> Self {
        let failure = Self::input(format!("cannot write the result: {error}"));
        match error.kind() {
            std::io::ErrorKind::FileTooLarge => Self::limit(error.to_string()).offer(Remedy::LessOutput),
            std::io::ErrorKind::BrokenPipe => failure.because(Cause::ClosedPipe),
            _ => failure,
        }
    }

    /// Whether the reader of the output has simply had enough.
    pub fn is_closed_pipe(&self) -> bool {
        self.0.cause == Some(Cause::ClosedPipe)
    }

    /// An unknown name, with the nearest known one as advice.
    pub fn unknown<S: AsRef<str>>(what: &str, name: &str, known: impl IntoIterator<Item = S>) -> Self {
        let known: Vec<S> = known.into_iter().take(100_000).collect();
        Self::unknown_among(what, name, &known.iter().map(AsRef::as_ref).collect::<Vec<_>>())
    }

    /// Apart from [`Self::unknown`], so that it is compiled only once.
    fn unknown_among(what: &str, name: &str, all: &[&str]) -> Self {
        let error = Self::input(format!("unknown {what} `{}`", shorten(name)));
        let wanted = shorten(name).to_lowercase();
        let distance = |other: &str| strsim::damerau_levenshtein(&wanted, &shorten(other).to_lowercase());
        let Some(nearest) = all.iter().min_by_key(|other| distance(other)) else {
            return error;
        };
        // A name that is not near is no slip of the keys, and may mean something else.
        // Up to a third of the letters may differ, and up to 16 choices fit on a line or two.
        let is_near = 3 * distance(nearest) <= wanted.chars().count().max(3);
        match all {
            _ if is_near && (wanted.chars().count() > 2 || all.len() > 16) => {
                error.advise(format!("did you mean `{nearest}`?"))
            }
            [only] => error.advise(format!("the only one is `{only}`")),
            _ if all.len() > 16 => error.advise(format!("there are {}, such as `{nearest}`", all.len())),
            _ => error.advise(format!("the choices are: {}", all.join(", "))),
        }
    }

    /// Adds advice, unless more specific advice is there already.
    pub fn advise(mut self, advice: impl Into<Advice>) -> Self {
        if self.0.remedy.is_none() {
            self.0.advice.get_or_insert_with(|| advice.into());
        }
        self
    }

    /// Adds to the advice that is there.
    pub fn advise_too(mut self, more: Advice) -> Self {
        self.0.advice = Some(match self.0.advice.take() {
            Some(last) if last.is_question() => more.then("; ").then(last),
            Some(first) => first.then("; ").then(more),
            None => more,
        });
        self
    }

    pub fn advice(&self) -> Option<&Advice> {
        self.0.advice.as_ref()
    }

    /// The same error with a front end's advice, or with none, in place of its own.
    pub fn with_advice(mut self, advice: Option<String>) -> Self {
        (self.0.advice, self.0.remedy) = (advice.map(Advice::from), None);
        self
    }

    /// Says what was being read or done.
    pub fn within(mut self, context: impl fmt::Display) -> Self {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    /// Places the error on a line, counted from 1. The innermost place wins.
    pub fn at_line(mut self, line: usize) -> Self {
        if self.0.file.is_none() {
            self.0.line.get_or_insert(line);
        }
        self
    }

    /// Places the error on the line that holds a byte offset.
    pub fn at_offset(self, text: &str, offset: usize) -> Self {
        let before = &text.as_bytes()[..offset.min(text.len())];
        self.at_line(1 + before.iter().filter(|&&byte| byte == b'\n').count())
    }

    /// Names the file, and quotes the faulty line from its text.
    pub fn in_file(mut self, file: &str, text: &str) -> Self {
        if self.0.file.is_none() {
            self.0.file = Some(file.to_owned());
            let line = self.0.line.and_then(|line| text.lines().nth(line.saturating_sub(1)));
            self.0.excerpt = line.map(|line| shorten(line.trim_end()));
        }
        self
    }

    pub fn is_limit(&self) -> bool {
        self.0.kind == ErrorKind::Limit
    }

    /// Whether one way has reached a limit of its own, while time and memory are left for another.
    pub fn is_out_of_reach(&self) -> bool {
        self.is_limit() && !self.is_exhausted()
    }
}

/// Users' text, cut to a length and free of control characters, so that it is safe to quote.
pub fn shorten(text: &str) -> String {
    /// Characters: about one line of a terminal.
    const LONGEST: usize = 100;
    let mut short: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(LONGEST).is_some() {
        short.push('…');
    }
    short
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, file, line, excerpt, advice, remedy, .. } = &*self.0;
        write!(f, "{message}")?;
        match (file, line) {
            (Some(file), Some(line)) => write!(f, "\n  --> {file}, line {line}")?,
            (Some(file), None) => write!(f, "\n  --> {file}")?,
            (None, Some(line)) => write!(f, "\n  --> line {line}")?,
            (None, None) => {}
        }
        if let (Some(line), Some(excerpt)) = (line, excerpt) {
            write!(f, "\n{line:>5} | {excerpt}")?;
        }
        let advice = advice.as_ref().map(|advice| advice.worded(Setting::in_rust));
        if let Some(advice) = advice.as_deref().or(remedy.and_then(Remedy::in_rust)) {
            write!(f, "\nhelp: {advice}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {}

/// Returns an input error with a formatted message.
#[macro_export]
#[doc(hidden)]
macro_rules! __bail {
    ($($message:tt)*) => { return Err($crate::error::Error::input(format!($($message)*))) };
}
pub use __bail as bail;
