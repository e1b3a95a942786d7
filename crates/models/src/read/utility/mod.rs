//! Power and water networks. Only what is joined to what is read, and nothing of flows.

pub(super) mod epanet;
pub(super) mod matpower;
