//! A sentence of advice, in which each setting is still to be worded.

use super::setting::{Setting, Wording};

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
