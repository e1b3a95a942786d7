//! The settings of a spare gate.

use super::{Gate, check_group, check_share};
use crate::algebra::Expr;
use crate::error::{Error, Result, bail};

pub(crate) const COLD_BY_DEFAULT: &str = "a spare that has no `dormancy` does not fail while it waits";
pub(crate) const DORMANCY: &str = "the dormancy";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Spare {
    /// The inputs that are on duty at once.
    pub need: usize,
    /// The share of its rate at which a spare fails while it waits, unless its component has a share of its own.
    pub dormancy: Expr,
    /// The chance that a takeover succeeds. If it does not, the gate is down until one of its inputs has been repaired.
    pub switch: Expr,
    /// The chance that an input starts when it has waited. If it does not, it has failed.
    pub start: Expr,
}

impl Spare {
    /// Its expressions, with what they are called.
    pub(super) fn shares(&self) -> [(&'static str, &Expr); 3] {
        [(DORMANCY, &self.dormancy), ("the switch's reliability", &self.switch), ("the chance of a start", &self.start)]
    }
}

/// How the parts of a standby block serve. By default one is on duty, the
/// others wait cold, and they surely take over and start.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Standby {
    need: Option<usize>,
    pub(crate) dormancy: Option<Expr>,
    switch: Option<Expr>,
    start: Option<Expr>,
}

impl Standby {
    pub(crate) const KEYS: [&str; 4] = ["need", "dormancy", "switch", "start"];

    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The first so many parts that work are on duty, and the block is down with fewer.
    pub fn need(self, parts: usize) -> Self {
        Self { need: Some(parts), ..self }
    }

    /// A waiting part ages at this share of its rate.
    pub fn dormancy(self, share: Expr) -> Self {
        Self { dormancy: Some(share), ..self }
    }

    /// A takeover succeeds with this probability. If it does not, the block is down until one of its parts is repaired.
    pub fn switch(self, probability: Expr) -> Self {
        Self { switch: Some(probability), ..self }
    }

    /// A waiting part starts with this probability. If it does not, it has failed, and the next is tried.
    pub fn start(self, probability: Expr) -> Self {
        Self { start: Some(probability), ..self }
    }

    /// Sets one of the [`Self::KEYS`].
    pub(crate) fn set(&mut self, key: &str, value: Expr) -> Result<()> {
        let was_set = match key {
            "need" => {
                let Some(need @ 1..) = value.as_integer() else {
                    bail!("`need` is {value}, but must be a whole number from 1")
                };
                self.need.replace(need as usize).is_some()
            }
            "dormancy" => self.dormancy.replace(value).is_some(),
            "switch" => self.switch.replace(value).is_some(),
            "start" => self.start.replace(value).is_some(),
            _ => return Err(Error::unknown("setting", key, Self::KEYS)),
        };
        if was_set {
            bail!("`{key}` stands twice");
        }
        Ok(())
    }

    /// How many of its inputs are on duty at the start.
    pub(crate) fn on_duty(&self) -> usize {
        self.need.unwrap_or(1)
    }

    /// The gate, for so many inputs.
    pub(crate) fn gate(self, inputs: usize) -> Result<Gate> {
        let spare = Spare {
            need: self.on_duty(),
            dormancy: self.dormancy.unwrap_or(Expr::int(0)),
            switch: self.switch.unwrap_or(Expr::int(1)),
            start: self.start.unwrap_or(Expr::int(1)),
        };
        check_group(spare.need, inputs)?;
        for (what, share) in spare.shares() {
            check_share(share, what)?;
        }
        Ok(Gate::Spare(spare))
    }
}
