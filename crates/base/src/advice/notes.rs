//! The notes on a model, and the assumptions among them.

use rustc_hash::FxHashSet;

use super::setting::Setting;
use super::text::{Advice, advice};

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
