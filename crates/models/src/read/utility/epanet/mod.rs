//! EPANET's input files, as the ways by which water can go from its sources to each node.
//!
//! Sections, statuses and valves mean what they do in the program EPANET 2.2, with the additions of 2.3.

mod demands;
mod links;
mod sections;

use petgraph::graph::NodeIndex;

use crate::advice::{Notes, Setting, advice};
use crate::error::{Result, bail, shorten};
use crate::model::Question;
use crate::model::draft::Draft;
use crate::model::position::Position;
use crate::model::suppliers::ALL;
use crate::read::ReadOptions;
use links::{Link, Links, Passage};
use sections::Sections;

/// The sections that say what is joined to what, and where water comes from.
const READ: [&str; 11] = [
    "JUNCTIONS",
    "RESERVOIRS",
    "TANKS",
    "PIPES",
    "PUMPS",
    "VALVES",
    "STATUS",
    "CONTROLS",
    "RULES",
    "DEMANDS",
    "PATTERNS",
];

/// Adds the nodes of one section, and returns them.
fn add_nodes(sections: &Sections, section: &str, draft: &mut Draft) -> Result<Vec<NodeIndex>> {
    let first = draft.nodes.len();
    sections.each(section, &mut |words| match draft.nodes.insert(words[0].to_owned(), Default::default()) {
        Some(_) => bail!("two nodes have the id `{}`", shorten(words[0])),
        None => Ok(()),
    })?;
    Ok((first..draft.nodes.len()).map(NodeIndex::new).collect())
}

/// The names of some nodes, in a few words.
fn listed(draft: &Draft, nodes: &[usize]) -> String {
    shorten(&Vec::from_iter(nodes.iter().map(|&node| draft.id(node))).join(", "))
}

/// Says how the links that are not plain open pipes were read.
fn assume_passages(links: &Links, options: &ReadOptions, notes: &mut Notes) {
    let names = |is_meant: fn(&Link) -> bool| {
        let mut names = Vec::new();
        for link in links.0.values() {
            if is_meant(link) {
                names.push(link.name.as_str());
            }
        }
        if names.is_empty() { None } else { Some(shorten(&names.join(", "))) }
    };
    let otherwise = || advice![Setting::Reading("all_links", None), " takes every link as open and two-way"];
    if options.directed.is_none()
        && let Some(names) = names(|link| link.passage() == Passage::OneWay)
    {
        notes.assume_unless(
            format!("water goes one way through pumps, check valves and pressure valves: {names}"),
            otherwise(),
        );
    }
    if let Some(names) = names(|link| link.passage() == Passage::Closed) {
        notes.assume_unless(format!("links that are closed and never opened pass no water: {names}"), otherwise());
    }
    if let Some(names) = names(Link::is_switched) {
        notes.assume(format!(
            "links that controls, rules or patterns switch are open whenever they are needed: {names}"
        ));
    }
}

/// The nodes to which no way leads from a source.
fn dry_nodes(draft: &Draft) -> Vec<usize> {
    let mut downstream = vec![Vec::new(); draft.nodes.len()];
    for link in &draft.links {
        let [from, to] = link.ends;
        downstream[from].push(to);
        if link.two_way {
            downstream[to].push(from);
        }
    }
    let mut pending = Vec::new();
    for (_, sources) in &draft.suppliers.lists {
        pending.extend(sources.iter().map(|source| source.index()));
    }
    let mut is_dry = vec![true; draft.nodes.len()];
    while let Some(node) = pending.pop() {
        is_dry[node] = false;
        pending.append(&mut downstream[node]);
    }
    (0..is_dry.len()).filter(|&node| is_dry[node]).collect()
}

/// Makes the supply from all sources the question, if the file has any.
fn ask_for_supply(draft: &mut Draft) {
    if draft.suppliers.lists.iter().all(|(_, nodes)| nodes.is_empty()) {
        return;
    }
    let word = if draft.nodes.contains_key(ALL) { format!("kind:{ALL}") } else { ALL.to_owned() };
    draft.question = Some(Question::supplied_by([word]));
    draft.notes.assume("any way from a source supplies a node, whatever the pressures, flows and tank levels are");
    let dry = dry_nodes(draft);
    if !dry.is_empty() {
        draft.notes.push(format!("no source reaches these nodes, even with every link up: {}", listed(draft, &dry)));
    }
}

pub(in crate::read) fn read(text: &str, options: &ReadOptions) -> Result<Draft> {
    let (sections, mut draft) = (Sections::new(text)?, Draft::default());
    let patterns = demands::patterns(&sections)?;
    let junctions = add_nodes(&sections, "JUNCTIONS", &mut draft)?.len();
    for (section, kind) in [("RESERVOIRS", "reservoirs"), ("TANKS", "tanks")] {
        let nodes = add_nodes(&sections, section, &mut draft)?;
        draft.suppliers.lists.push((kind, nodes));
    }
    let inflows = demands::inflows(&sections, &patterns, &draft, junctions)?;
    if !inflows.is_empty() {
        draft.notes.assume(format!("junctions with a negative demand are sources: {}", listed(&draft, &inflows)));
        draft.suppliers.lists.push(("inflows", inflows.into_iter().map(NodeIndex::new).collect()));
    }

    let mut links = Links::new(&sections, &patterns, &draft)?;
    if options.all_links {
        draft.notes.assume(
            "every pipe, pump and valve is a link, even one that is closed, and none has a direction of its own",
        );
    } else {
        links.operate(&sections)?;
        assume_passages(&links, options, &mut draft.notes);
    }
    for link in links.0.into_values() {
        let passage = if options.all_links { Passage::TwoWay } else { link.passage() };
        if passage != Passage::Closed {
            let added = draft.add_link(link.ends[0], link.ends[1])?;
            added.two_way = options.directed.map_or(passage == Passage::TwoWay, |directed| !directed);
            added.name = Some(link.name);
        }
    }
    ask_for_supply(&mut draft);

    sections.each("COORDINATES", &mut |words| {
        if let [id, x, y, ..] = words
            && let Some(node) = draft.nodes.get_index_of(*id)
            && let Some(position) = Position::parse([x, y], false)
        {
            draft.positions.push((node, position));
        }
        Ok(())
    })?;
    let (is_placed, mut others) = (draft.is_placed(), sections.names());
    others.retain(|&name| !(READ.contains(&name) || is_placed && name == "COORDINATES"));
    draft.ignored.push("the hydraulic data of the nodes and links".to_owned());
    draft.ignore_list("sections", &others.join(", "));
    Ok(draft)
}
