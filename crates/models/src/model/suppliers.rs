//! The nodes that a file marks as able to supply a network, and the words that name them.

use petgraph::graph::NodeIndex;

use crate::error::{Error, Result};

/// The kinds of supplier. Each is a word among the sources, a key of a model file and a key of `info`.
pub(crate) const KINDS: [&str; 4] = ["reservoirs", "tanks", "generators", "inflows"];
/// The word for the suppliers of every kind.
pub(crate) const ALL: &str = "all";

#[derive(Clone, Debug, Default)]
pub struct Suppliers {
    /// Each kind that the file has a list of, with its nodes.
    pub lists: Vec<(&'static str, Vec<NodeIndex>)>,
    /// Why the file's list could not be read. Only a question that needs the list fails for that.
    pub fault: Option<String>,
}

impl Suppliers {
    pub(crate) fn is_word(word: &str) -> bool {
        word == ALL || KINDS.contains(&word)
    }

    /// The nodes that a word stands for, of which there is at least one.
    pub(crate) fn named(&self, word: &str) -> Result<Vec<NodeIndex>> {
        let lists = self.lists.iter().filter(|(kind, _)| word == ALL || *kind == word);
        let nodes: Vec<NodeIndex> = lists.flat_map(|(_, nodes)| nodes).copied().collect();
        if !nodes.is_empty() {
            return Ok(nodes);
        }
        let message = match &self.fault {
            Some(fault) => fault.clone(),
            None if word == ALL => "the model lists no reservoirs, tanks or generators".to_owned(),
            None => format!("the model lists no {word}"),
        };
        Err(Error::input(format!("`{word}` names no source: {message}")).advise("name the nodes one by one"))
    }
}
