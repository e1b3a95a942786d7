//! SNDlib's two formats. The native one has sections such as `NODES ( … )` and `LINKS ( … )`, with an
//! entry a line. The XML has the same under `<networkStructure>`.

use roxmltree::Node;

use crate::error::{Error, Result, bail, shorten};
use crate::model::draft::Draft;
use crate::model::position::Position;
use crate::read::ReadOptions;
use crate::read::text::words::each_line;
use crate::read::text::xml::{self, children, own_text};

fn add_node(draft: &mut Draft, name: &str, position: Option<Position>) -> Result<()> {
    if let Some(position) = position {
        draft.positions.push((draft.nodes.len(), position));
    }
    if draft.nodes.insert(name.to_owned(), Default::default()).is_some() {
        bail!("two nodes are called `{}`", shorten(name));
    }
    Ok(())
}

fn add_link(draft: &mut Draft, from: &str, to: &str) -> Result<()> {
    let (from, to) = (draft.known_node(from)?, draft.known_node(to)?);
    draft.add_link(from, to)?;
    Ok(())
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
    for node in grandchildren(structure, "nodes", "node") {
        let id = node.attribute("id").ok_or_else(|| Error::input("a node has no id"));
        let along = |axis| grandchildren(node, "coordinates", axis).first().map_or(String::new(), |&own| own_text(own));
        let is_geographic = node.parent().is_some_and(|all| all.attribute("coordinatesType") == Some("geographical"));
        let position = Position::parse([&along("x"), &along("y")], is_geographic);
        id.and_then(|id| add_node(&mut draft, id, position)).map_err(|error| xml::place(error, text, node))?;
    }
    for link in grandchildren(structure, "links", "link") {
        let added = match (children(link, "source").next(), children(link, "target").next()) {
            (Some(from), Some(to)) => add_link(&mut draft, own_text(from).trim(), own_text(to).trim()),
            _ => Err(Error::input("a link needs a <source> and a <target>")),
        };
        added.map_err(|error| xml::place(error, text, link))?;
    }
    if children(document.root_element(), "demands").next().is_some() {
        draft.ignored.push("the demands".to_owned());
    }
    Ok(draft)
}

fn grandchildren<'a, 'i>(element: Node<'a, 'i>, child: &'static str, grandchild: &'static str) -> Vec<Node<'a, 'i>> {
    let mut found = Vec::new();
    for child in children(element, child) {
        found.extend(children(child, grandchild));
    }
    found
}

fn from_native(text: &str) -> Result<Draft> {
    let mut draft = Draft::default();
    // The open section with its first line, and how many brackets are open within it.
    let (mut section, mut depth): (Option<(String, usize)>, usize) = (None, 0);
    each_line(text, &mut |line| {
        if line.text.starts_with('?') {
            return Ok(());
        }
        let spaced = line.text.split('#').next().unwrap_or_default().replace('(', " ( ").replace(')', " ) ");
        let words: Vec<&str> = spaced.split_whitespace().collect();
        match (section.as_ref().map(|(name, _)| name.as_str()), &words[..]) {
            (_, []) | (None, [_, "(", ")"]) => {}
            (None, [name, "("]) => {
                if !["NODES", "LINKS"].contains(&name.to_uppercase().as_str()) {
                    draft.ignored.push(format!("the section {}", shorten(name)));
                }
                section = Some((name.to_uppercase(), line.number));
            }
            (None, _) => bail!("expected a section, such as `NODES (`"),
            (_, [")"]) if depth == 0 => section = None,
            (Some("NODES"), [name, "(", x, y, ")"]) => add_node(&mut draft, name, Position::parse([x, y], true))?,
            (Some("NODES"), [name] | [name, "(", .., ")"]) => add_node(&mut draft, name, None)?,
            (Some("NODES"), _) => bail!("expected a node, as `NAME ( LONGITUDE LATITUDE )`"),
            (Some("LINKS"), [_, "(", from, to, ")", ..]) => add_link(&mut draft, from, to)?,
            (Some("LINKS"), _) => bail!("expected a link, as `NAME ( SOURCE TARGET ) …`"),
            _ => depth = (depth + spaced.matches('(').count()).saturating_sub(spaced.matches(')').count()),
        }
        Ok(())
    })?;
    if let Some((name, line)) = section {
        return Err(Error::input(format!("the section {} is never closed", shorten(&name))).at_line(line));
    }
    // This format does not say whether its coordinates are degrees, and some networks have pixels.
    if draft.positions.iter().any(|(_, own)| own.x.abs() > 180.0 || own.y.abs() > 90.0) {
        for (_, position) in &mut draft.positions {
            position.is_geographic = false;
        }
    }
    Ok(draft)
}
