//! Names for states, after what has failed in them.

use super::state::{Flag, State, Status};
use super::system::TransitionSystem;
use crate::model::assembly::Behaviour;

/// The things that a name lists, so that it fits a table's cell.
const SHOWN: usize = 8;

fn listed(lead: &str, things: &[String]) -> Option<String> {
    let more = if things.len() > SHOWN { format!(" and {} more", things.len() - SHOWN) } else { String::new() };
    (!things.is_empty()).then(|| format!("{lead} {}{more}", things[..things.len().min(SHOWN)].join(" ")))
}

impl TransitionSystem {
    /// The parts that are down. Those in a queue come in its order.
    pub(crate) fn failed_parts(&self, state: &State) -> Vec<usize> {
        let mut failed = Vec::from_iter((0..self.node_of.len()).filter(|&part| self.has_failed(state, part)));
        let rank = |&part: &usize| Some(self.layout.slots[self.node_of[part]].rank).filter(|&slot| slot > 0);
        failed.sort_by_key(|part| rank(part).map(|slot| state.0[slot]));
        failed
    }

    /// The name of a stable state in which these parts have failed. The state itself may have forgotten some of them.
    pub(crate) fn name(&self, state: &State, failed: &[usize]) -> String {
        let name = |part: usize| &self.assembly.parts[part].name;
        let mut others = Vec::new();
        for (part, &node) in self.node_of.iter().enumerate() {
            let (count, ties) = (state.count(node), &self.ties[node]);
            match self.behaviour(part) {
                _ if state.status(node) == Status::Forgotten => {}
                Behaviour::Chain(chain) if chain.states[count].up && chain.only_start() != Some(count) => {
                    others.push(format!("{}={}", name(part), chain.name(count)));
                }
                Behaviour::Stages(_) if count > 0 => others.push(format!("{}=stage{}", name(part), count + 1)),
                _ => {}
            }
            // Which gate has a shared spare does not follow from what has failed.
            let holder = ties.claimants.iter().find(|&&gate| ties.claimants.len() > 1 && self.holds(state, gate, node));
            if let Some(&gate) = holder
                && let Some(first) = self.assembly.nodes[self.assembly.nodes[gate].inputs[0]].component()
                && failed.len() > 1
                && first != part
            {
                others.push(format!("{}→{}", name(part), name(first)));
            }
        }
        if self.turns.iter().any(|&gate| state.is(gate, Flag::Stuck)) {
            others.push("no takeover".to_owned());
        }
        let failed = Vec::from_iter(failed.iter().map(|&part| name(part).clone()));
        let clauses = Vec::from_iter(listed("without", &failed).into_iter().chain(listed("with", &others)));
        if clauses.is_empty() { "all up".to_owned() } else { clauses.join(", ") }
    }
}
