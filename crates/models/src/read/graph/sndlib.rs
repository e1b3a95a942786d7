//! SNDlib's two formats. The native one has sections such as `NODES ( … )` and `LINKS ( … )`, with an
//! entry a line. The XML has the same under `<networkStructure>`.

use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Draft;
use crate::model::position::Position;
use crate::read::ReadOptions;
use crate::read::text::xml::{self, children, own_text};

fn add_node(draft: &mut Draft, name: &str, position: Option<Position>) -> Result<()> {
    draft.positions.extend(position.map(|position| (draft.nodes.len(), position)));
    if draft.nodes.insert(name.to_owned(), Default::default()).is_some() {
        bail!("two nodes are called `{}`", shorten(name));
    }
    Ok(())
}

fn add_link(draft: &mut Draft, ends: [&str; 2]) -> Result<()> {
    let [from, to] =
        ends.map(|end| draft.nodes.get_index_of(end).ok_or_else(|| Error::unknown("node", end, draft.nodes.keys())));
    draft.link(from?, to?, true).map(drop)
}

pub(crate) fn network(text: &str, options: &ReadOptions) -> Result<Draft> {
    let mut draft = if text.trim_start().starts_with('<') { from_xml(text)? } else { from_native(text)? };
    // Only SNDlib's separate file of the model says whether links are arcs. Networks made for arcs list both ways.
    if options.directed != Some(true) {
        draft.join_mirrored_links();
    }
    draft.ignored.push("the links' names, capacities and costs".to_owned());
    Ok(draft)
}

fn from_xml(text: &str) -> Result<Draft> {
    let (document, mut draft) = (xml::parse(text)?, Draft::default());
    let Some(structure) = children(document.root_element(), "networkStructure").next() else {
        bail!("the XML is no SNDlib network: it has no <networkStructure>")
    };
    for node in children(structure, "nodes").flat_map(|nodes| children(nodes, "node")) {
        let id = node.attribute("id").ok_or_else(|| Error::input("a node has no id"));
        let along = |axis| children(node, "coordinates").flat_map(|both| children(both, axis)).next().map(own_text);
        let is_geographic = node.parent().is_some_and(|all| all.attribute("coordinatesType") == Some("geographical"));
        let position = along("x").zip(along("y")).and_then(|(x, y)| Position::parse([&x, &y], is_geographic));
        id.and_then(|id| add_node(&mut draft, id, position)).map_err(|error| xml::place(error, text, node))?;
    }
    for link in children(structure, "links").flat_map(|links| children(links, "link")) {
        match ["source", "target"].map(|end| children(link, end).next().map(own_text)) {
            [Some(from), Some(to)] => add_link(&mut draft, [from.trim(), to.trim()]),
            _ => Err(Error::input("a link needs a <source> and a <target>")),
        }
        .map_err(|error| xml::place(error, text, link))?;
    }
    draft.ignored.extend(children(document.root_element(), "demands").next().map(|_| "the demands".to_owned()));
    Ok(draft)
}

fn from_native(text: &str) -> Result<Draft> {
    let mut draft = Draft::default();
    // The open section with its first line, and how many brackets are open within it.
    let (mut section, mut depth): (Option<(String, usize)>, usize) = (None, 0);
    for (line, content) in (1..).zip(text.lines()).filter(|(_, content)| !content.trim_start().starts_with('?')) {
        let spaced = content.split('#').next().unwrap_or_default().replace('(', " ( ").replace(')', " ) ");
        let words: Vec<&str> = spaced.split_whitespace().collect();
        let mut read = || {
            match (section.as_ref().map(|(name, _)| name.as_str()), &words[..]) {
                (_, []) | (None, [_, "(", ")"]) => {}
                (None, [name, "("]) => {
                    section = Some((name.to_uppercase(), line));
                    draft.ignored.extend(
                        (!["NODES", "LINKS"].contains(&name.to_uppercase().as_str()))
                            .then(|| format!("the section {}", shorten(name))),
                    );
                }
                (None, _) => bail!("expected a section, such as `NODES (`"),
                (_, [")"]) if depth == 0 => section = None,
                (Some("NODES"), [name, "(", x, y, ")"]) => add_node(&mut draft, name, Position::parse([x, y], true))?,
                (Some("NODES"), [name] | [name, "(", .., ")"]) => add_node(&mut draft, name, None)?,
                (Some("NODES"), _) => bail!("expected a node, as `NAME ( LONGITUDE LATITUDE )`"),
                (Some("LINKS"), [_, "(", from, to, ")", ..]) => add_link(&mut draft, [from, to])?,
                (Some("LINKS"), _) => bail!("expected a link, as `NAME ( SOURCE TARGET ) …`"),
                _ => {
                    depth = (depth + words.iter().filter(|word| **word == "(").count())
                        .saturating_sub(words.iter().filter(|word| **word == ")").count())
                }
            }
            Ok(())
        };
        read().map_err(|error| error.at_line(line))?;
    }
    // This format does not say whether its coordinates are degrees, and some networks have pixels.
    if draft.positions.iter().any(|(_, own)| own.x.abs() > 180.0 || own.y.abs() > 90.0) {
        draft.positions.iter_mut().for_each(|(_, own)| own.is_geographic = false);
    }
    if let Some((name, line)) = section {
        return Err(Error::input(format!("the section {} is never closed", shorten(&name))).at_line(line));
    }
    Ok(draft)
}
