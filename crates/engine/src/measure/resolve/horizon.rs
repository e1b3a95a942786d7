//! The stretch of time that a question is about.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Horizon {
    /// What the model gives as it is written: the availability if it can come back up, and else the reliability.
    #[default]
    AsWritten,
    /// Being up at `t`, whatever happened before.
    AtATime,
    /// No system failure up to `t`.
    UntilFailure,
    /// The time of the first system failure.
    Lifetime(Lifetime),
    /// Failure and repair for all time. The system is one in which every class is repaired by default.
    LongRun,
}

/// What is asked about the time of the first system failure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lifetime {
    Mean,
    MissionTime,
    Sensitivities,
}

/// The horizon of the MTTF.
pub const MTTF: Horizon = Horizon::Lifetime(Lifetime::Mean);
