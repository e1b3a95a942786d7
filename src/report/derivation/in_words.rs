//! What stands in the place of a picture, and what a picture does not show.

use itertools::Itertools;
use petgraph::graph::Edge;

use super::wording::{INPUTS, ITEMS, counted, in_decimals, listed, prose};
use crate::algebra::symbolic::name::{is_symbol, natural};
use crate::measure::resolve::assumptions;
use crate::measure::system::System;
use crate::model::network::Link;
use crate::model::{Chain, Logic, Network};
use crate::render::document::{Document, Span, Table};

/// The links of a network that is written out.
const LINKS: usize = 120;

fn in_order(names: impl IntoIterator<Item = String>, most: usize) -> Vec<Span> {
    listed(names.into_iter().sorted_by(|a, b| natural(a, b)).map(|name| prose![name]).collect(), most)
}

fn ends(network: &Network, link: &Edge<Link>) -> String {
    let (from, to) = (&network.graph[link.source()].name, &network.graph[link.target()].name);
    format!("{from}{}{to}", if link.weight.two_way { "–" } else { "→" })
}

/// The links one by one. In a multistage network whose links have no names, each node with those that it feeds.
pub(super) fn links(system: &System, network: &Network) -> Document {
    let (graph, mut page) = (&network.graph, Document::new());
    if !(1..=LINKS).contains(&graph.edge_count()) {
        return page;
    }
    let name = |link: &Edge<Link>| {
        let [only] = link.weight.needs[..] else { return None };
        let name = &system.model.components[only as usize].name;
        (is_symbol(name) || !name.contains(graph[link.source()].name.as_str())).then_some(name)
    };
    let mut items = Vec::new();
    if network.is_multistage()
        && graph.edge_count() > ITEMS
        && graph.raw_edges().iter().all(|link| name(link).is_none())
    {
        let mut fed = vec![Vec::new(); graph.node_count()];
        for link in graph.raw_edges() {
            fed[link.source().index()].push(graph[link.target()].name.as_str());
            if link.weight.two_way {
                fed[link.target().index()].push(graph[link.source()].name.as_str());
            }
        }
        for (node, mut fed) in graph.node_weights().zip(fed).filter(|(_, fed)| !fed.is_empty()) {
            fed.sort_by(|a, b| natural(a, b));
            items.push(format!("{} ({})", node.name, fed.join(", ")));
        }
        items.sort_by(|a, b| natural(a, b));
        page.paragraph(&format!("Each node feeds those in the brackets after it: {}.", items.join(", ")));
        return page;
    }
    for link in graph.raw_edges() {
        items.push(name(link).map_or_else(|| ends(network, link), |name| format!("{name} = {}", ends(network, link))));
    }
    items.sort_by(|a, b| natural(a, b));
    page.paragraph(&format!("The links are {}.", items.join(", ")));
    page
}

/// Names the links and the nodes that need one component together, or several at once.
pub(super) fn state_shared(system: &System, network: &Network, page: &mut Document) {
    let (graph, components) = (&network.graph, &system.model.components);
    let mut users = vec![Vec::new(); components.len()];
    let links = graph.raw_edges().iter().map(|link| (ends(network, link), &link.weight.needs));
    for (user, needs) in links.chain(graph.node_weights().map(|node| (node.name.clone(), &node.needs))) {
        for &component in needs.iter().filter(|&&own| needs.len() == 1 || components[own as usize].name != user) {
            users[component as usize].push((user.clone(), needs.len()));
        }
    }
    let mut shared = Vec::from_iter(components.iter().zip(users).filter(|(component, users)| {
        users.len() > 1 || component.kind.is_none() && users.iter().any(|&(_, needs)| needs > 1)
    }));
    shared.sort_by(|a, b| natural(&a.0.name, &b.0.name));
    if shared.len() <= ITEMS {
        for (component, users) in shared {
            let users = in_order(users.into_iter().map(|(user, _)| user), ITEMS);
            page.say([prose![format!("The component {} is needed by ", component.name)], users, prose!["."]].concat());
        }
    }
}

/// Says which parts of a network never fail.
pub(super) fn state_perfect(system: &System, network: &Network, page: &mut Document) {
    let (Logic::Network(wiring), graph) = (system.logic(), &network.graph) else {
        page.say(prose!["Nothing else fails."]);
        return;
    };
    let ports = Vec::from_iter(network.inputs.iter().chain(&network.outputs).copied().sorted().dedup());
    let nodes = Vec::from_iter(graph.node_indices().filter(|&node| wiring.graph[node].is_empty()));
    let links = Vec::from_iter(graph.edge_indices().filter(|&link| wiring.graph[link].needs.is_empty()));
    let mut perfect = Vec::new();
    match links.len() {
        0 => {}
        all if all == graph.edge_count() => perfect.push(prose!["the links"]),
        1..=ITEMS => {
            let names = links.iter().map(|link| ends(network, &graph.raw_edges()[link.index()]));
            perfect.extend(names.sorted_by(|a, b| natural(a, b)).map(|name| prose![name]));
        }
        some => perfect.push(prose![counted(some, "link")]),
    }
    match nodes.len() {
        0 => {}
        all if all == graph.node_count() => perfect.push(prose!["the nodes"]),
        _ if nodes == ports => {
            perfect.extend([prose!["the inputs"], prose!["the outputs"]]);
        }
        1..=ITEMS => {
            let names = nodes.iter().map(|&node| &graph[node].name).sorted_by(|a, b| natural(a, b));
            perfect.extend(names.map(|name| prose![name.as_str()]));
        }
        some => perfect.push(prose![counted(some, "node")]),
    }
    page.say(match perfect.is_empty() {
        true => prose!["Nothing else fails."],
        false => {
            [prose!["Nothing else fails, so we take "], listed(perfect, usize::MAX), prose![" to be perfect."]].concat()
        }
    });
}

/// The up states and then the down states, each in the order in which a breadth-first search reaches them.
fn reading_order(chain: &Chain) -> Vec<usize> {
    let transitions = chain.sorted_transitions();
    let mut reached = Vec::from_iter(chain.starts().into_iter().map(|(state, _)| state));
    let mut next = 0;
    while let Some(&from) = reached.get(next) {
        for step in &transitions {
            if step.from as usize == from && !reached.contains(&(step.to as usize)) {
                reached.push(step.to as usize);
            }
        }
        next += 1;
    }
    for state in 0..chain.states.len() {
        if !reached.contains(&state) {
            reached.push(state);
        }
    }
    let (up, down): (Vec<usize>, Vec<usize>) = reached.into_iter().partition(|&state| chain.states[state].up);
    [up, down].concat()
}

/// The chain with its states in that order.
pub(super) fn in_reading_order(chain: &Chain) -> Chain {
    let mut shown = Chain { states: Vec::new(), names: Vec::new(), ..chain.clone() };
    let mut places = vec![0; chain.states.len()];
    for state in reading_order(chain) {
        places[state] = shown.states.len();
        shown.states.push(chain.states[state]);
        shown.names.push(chain.name(state));
    }
    shown.initial = chain.initial.renumbered(&|state| places[state]);
    for step in &mut shown.transitions {
        step.from = places[step.from as usize] as u32;
        step.to = places[step.to as usize] as u32;
    }
    shown
}

/// Where a chain starts, as the end of a sentence.
pub(super) fn start(chain: &Chain) -> String {
    assumptions::start(chain, &|name| format!("“{name}”"))
}

/// A chain's rates and its down states. `subject` is what it is the chain of.
pub(super) fn chain(chain: &Chain, subject: &str) -> Document {
    let arrows = chain.arrows();
    let mut table = Table::new(["from", "to", "rate"]);
    for ([from, to], rate) in arrows.iter().take(INPUTS) {
        table.rows.push(vec![chain.name(*from).into(), chain.name(*to).into(), in_decimals(rate).into()]);
    }
    let mut page = Document::new();
    page.table(table).more_than(INPUTS, arrows.len(), "transition");
    let mut down = Vec::new();
    for state in 0..chain.states.len() {
        if !chain.states[state].up {
            // A name such as "none" would read as a word of the sentence.
            let name = chain.name(state);
            down.push(prose![if name.parse::<usize>().is_ok() { name } else { format!("“{name}”") }]);
        }
    }
    if !down.is_empty() {
        let lead = format!("{subject} is down in {} ", if down.len() == 1 { "state" } else { "states" });
        page.say([prose![lead], listed(down, INPUTS), prose!["."]].concat());
    }
    page
}

/// The chain with its states in the order in which they are reached, and with names that can be indices. If its own
/// cannot, its states are numbered, and a table says what they are.
pub(super) fn for_a_page(chain: &Chain) -> (Chain, Option<Table>) {
    let mut shown = in_reading_order(chain);
    if shown.names.iter().all(|name| (1..=8).contains(&name.len()) && name.chars().all(|c| c.is_ascii_alphanumeric())) {
        return (shown, None);
    }
    let mut table = Table::new(["state", "name"]);
    for (state, name) in std::mem::take(&mut shown.names).into_iter().enumerate() {
        table.rows.push(vec![state.into(), name.into()]);
    }
    (shown, Some(table))
}
