//! Common-cause groups, as they were expanded.

use super::structure::Input;
use crate::model::CommonCause;

/// An event that fails several components at once. It is the variable of this name.
#[derive(Clone, Debug)]
pub struct CommonEvent {
    pub name: String,
    /// Their places among the model's components.
    pub victims: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Group {
    pub written: CommonCause,
    /// Their places among the model's components.
    pub members: Vec<usize>,
    /// What a member would follow without the group. There is one for each schedule of tests.
    pub wholes: Vec<Input>,
    /// The place of each member's among those.
    pub schedules: Vec<usize>,
    pub causes: Vec<CommonEvent>,
}
