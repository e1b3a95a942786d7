//! A network as nodes and links: at the model's own positions where it has them, and else laid out by stress.

use super::adjacency::neighbours;
use super::canvas::{Colour, Pen, Picture};
use super::geometry::{Point, Rect, ascending};
use super::graph::{self, Marker};
use super::label::{Label, NORMAL, SMALL};
use super::scale::{Shade, tip};
use super::stress;
use super::subject::{Network, Node, Role};

/// Up to so many nodes, with up to so many links between them, all nodes are named.
const NAMED_NODES: usize = 64;
const LINKS_OF_NAMED_NODES: usize = 200;
/// Up to so many links are named.
const NAMED_LINKS: usize = 40;
/// Up to so many terminals are named, even where the other nodes are not.
const NAMED_TERMINALS: usize = 4;
/// Up to so many nodes, each is a dot.
const DOTTED: usize = 300;
/// A node this near to another may need a leader line to its name. Half of the nodes may have one, and always a few.
const CROWDED: f64 = 14.0;
const FEW_NODES: usize = 16;
/// The length that a link would like to have.
const LINK: f64 = 48.0;

/// How much larger than its column a network of this size is drawn. Print scales it down again.
pub(super) fn zoom(network: &Network) -> f64 {
    if network.nodes.len() > DOTTED { 1.5 } else { 1.0 }
}

/// A direction for a node to step aside in. The golden angle keeps those of different nodes apart.
fn aside(node: usize) -> Point {
    Point::turned(node as f64 * 0.382)
}

/// The model's own positions, with each node that has none among its neighbours.
fn given_places(network: &Network, ends: &[[usize; 2]]) -> Option<Vec<Point>> {
    let bounds = Rect::of(network.nodes.iter().filter_map(|node| node.place));
    let extent = bounds.size().x.max(bounds.size().y);
    if extent == 0.0 || !extent.is_finite() {
        return None;
    }
    let mut places = Vec::new();
    for node in &network.nodes {
        places.push((node.place.unwrap_or(bounds.centre()) - bounds.low) * extent.recip());
    }
    let neighbours = neighbours(places.len(), ends);
    let step = 0.4 / (places.len() as f64).sqrt();
    for _ in 0..30 {
        for (node, others) in neighbours.iter().enumerate() {
            if network.nodes[node].place.is_some() {
                continue;
            }
            let mut sum = Point::default();
            for &other in others {
                sum = sum + places[other];
            }
            let mean = if others.is_empty() { Point::new(0.0, 1.0) } else { sum * (others.len() as f64).recip() };
            // A node with one neighbour would lie on it.
            places[node] = mean + aside(node) * if others.len() > 1 { 0.2 * step } else { step };
        }
    }
    Some(places)
}

/// How many places have another nearer than this.
fn count_nearer(places: &[Point], distance: f64) -> usize {
    let is_near = |one: usize, other: usize| one != other && (places[one] - places[other]).length() < distance;
    (0..places.len()).filter(|&one| (0..places.len()).any(|other| is_near(one, other))).count()
}

/// Moves nodes that would hide one another this far apart.
fn separate(places: &mut [Point], least: f64) {
    for _ in 0..50 {
        for one in 0..places.len() {
            for other in 0..one {
                let apart = places[one] - places[other];
                let along = if apart.length() > 1e-6 { apart.unit() } else { aside(one) };
                let push = along * ((least - apart.length()).max(0.0) / 2.0);
                (places[one], places[other]) = (places[one] + push, places[other] - push);
            }
        }
    }
}

/// Scales a layout to fit this width, and so that its usual link is no longer than it would like to be.
pub(super) fn fitted(mut places: Vec<Point>, ends: &[[usize; 2]], width: f64, link: f64) -> Vec<Point> {
    let mut lengths = Vec::new();
    for &[from, to] in ends {
        let length = (places[from] - places[to]).length();
        if length > 0.0 {
            lengths.push(length);
        }
    }
    let size = Rect::of(places.clone()).size();
    let usual = if lengths.is_empty() { size.length() } else { lengths[ascending(&lengths)[lengths.len() / 3]] };
    let scale = (link / usual.max(1e-9)).min(width / size.x).min(1.1 * width / size.y);
    for place in &mut places {
        *place = *place * scale;
    }
    places
}

/// The sources, and then the terminals.
fn marked(network: &Network) -> Vec<usize> {
    let mut marked = network.with_role(Role::Source);
    marked.append(&mut network.with_role(Role::Terminal));
    marked
}

fn places(network: &Network, width: f64, link: f64) -> Vec<Point> {
    let ends = network.ends();
    let two_marked = marked(network).try_into().ok();
    let places = given_places(network, &ends).unwrap_or_else(|| stress::places(network.nodes.len(), &ends, two_marked));
    fitted(places, &ends, width, link)
}

pub(super) fn link_pen(shade: Option<&Shade>, plain: Pen, weight: f64) -> Pen {
    shade.map_or(plain, |shade| Pen::new(shade.colour(), weight * shade.grown(0.8, 2.8)))
}

/// How all nodes of one picture look.
#[derive(Clone, Copy)]
enum Look {
    /// A circle of this radius, with the name in it.
    Circled(f64),
    /// A dot with the name beside it.
    Named,
    /// A dot of this radius, which may be zero.
    Bare(f64),
}

/// Where dots are bare, a source or a terminal has its name in type of the size `terminal_type`, if there is one.
fn node(Node { name, role, shade, .. }: &Node, centre: Point, look: Look, terminal_type: Option<f64>) -> graph::Node {
    let (radius, usual) = match (look, role, shade) {
        (Look::Circled(radius), Role::Plain, _) => (radius, Colour::WHITE),
        (Look::Circled(radius), ..) => (radius, Colour::SHADED),
        (_, Role::Source, _) => (3.8, Colour::WHITE),
        (_, Role::Terminal, _) => (3.0, Colour::BLACK),
        (Look::Named, _, Some(shade)) => (shade.grown(3.0, 4.4), Colour::BLACK),
        (Look::Named, _, None) => (2.2, Colour::BLACK),
        (Look::Bare(radius), _, Some(shade)) => (radius.max(1.0) * shade.grown(1.1, 2.6), Colour::BLACK),
        (Look::Bare(radius), _, None) => (radius, Colour::BLACK),
    };
    let (marker, radius) = match role {
        Role::Plain => (Marker::Circle, radius),
        Role::Source => (Marker::Square, radius),
        Role::Terminal => (Marker::DoubleCircle, radius + 1.5),
    };
    let mut node = graph::Node {
        centre,
        radius,
        stretch: 0.0,
        marker,
        pen: Some(Pen::PLAIN),
        fill: shade.as_ref().map_or(usual, Shade::colour),
        inside: None,
        beside: None,
        tip: tip(name, shade.as_ref()),
    };
    match look {
        Look::Circled(_) => node.inside = Some(Label::name(name, NORMAL)),
        Look::Named => node.beside = Some(Label::name(name, SMALL)),
        Look::Bare(_) if *role == Role::Plain => node.pen = None,
        Look::Bare(_) => node.beside = terminal_type.map(|size| Label::name(name, size)),
    }
    node
}

/// Whether many nodes have six links each on average. The links then need all the room, and names would lie on them.
fn is_tangled(network: &Network) -> bool {
    network.nodes.len() > NAMED_NODES / 2 && network.links.len() >= 3 * network.nodes.len()
}

/// The nodes' centres and their look, if there is room for all names.
fn named(network: &Network, column: f64, link: f64) -> Option<(Vec<Point>, Look)> {
    let count = network.nodes.len();
    if count > NAMED_NODES || network.links.len() > LINKS_OF_NAMED_NODES || is_tangled(network) {
        return None;
    }
    let mut widest = 0.0f64;
    for node in &network.nodes {
        widest = widest.max(Label::name(&node.name, NORMAL).width);
    }
    let radius = (widest / 2.0 + 2.0).max(6.5);
    let fits_inside = radius <= 10.0;
    let margin = if fits_inside { 2.0 * radius + 6.0 } else { 1.2 * widest.min(60.0) };
    // Names need their room, even if print must then scale the picture down.
    let width = (column - margin).max(30.0 * (count as f64).sqrt());
    let mut centres = places(network, width, if fits_inside { link } else { link.max(56.0) });
    if fits_inside && count_nearer(&centres, 2.0 * radius + 8.0) == 0 {
        return Some((centres, Look::Circled(radius)));
    }
    if count_nearer(&centres, CROWDED) > (count / 2).max(FEW_NODES) {
        return None;
    }
    separate(&mut centres, 9.0);
    Some((centres, Look::Named))
}

pub(super) fn picture(network: &Network, column: f64) -> Picture {
    let count = network.nodes.len();
    let root = (count as f64).sqrt();
    let mut labels = vec![None; network.links.len()];
    let mut length = LINK;
    if network.links.len() <= NAMED_LINKS {
        for (index, link) in network.links.iter().enumerate() {
            let Some(math) = &link.label else { continue };
            let label = Label::new(math.clone(), NORMAL);
            length = length.max(1.2 * label.width + 26.0);
            labels[index] = Some(label);
        }
    }
    let (centres, look) = named(network, column, length.min(1.8 * LINK)).unwrap_or_else(|| {
        let dot = if count <= DOTTED { (16.0 / root).clamp(1.0, 1.8) } else { 0.0 };
        let link = if is_tangled(network) { 1.3 * LINK } else { 0.6 * LINK };
        (places(network, zoom(network) * (column - 10.0), link), Look::Bare(dot))
    });

    let terminal_type = if marked(network).len() <= NAMED_TERMINALS { Some(NORMAL * zoom(network)) } else { None };
    let mut nodes = Vec::new();
    for (index, &centre) in centres.iter().enumerate() {
        nodes.push(node(&network.nodes[index], centre, look, terminal_type));
    }

    let is_named = !matches!(look, Look::Bare(_));
    let weight = if is_named { 1.2 } else { (45.0 / root).clamp(0.45, 1.0) };
    let is_shaded =
        network.nodes.iter().any(|node| node.shade.is_some()) || network.links.iter().any(|link| link.shade.is_some());
    let plain = Pen::new(if is_shaded { Colour::GREY } else { Colour::BLACK }, 0.5 * weight);
    let mut links = Vec::new();
    for (index, link) in network.links.iter().enumerate() {
        links.push(graph::Link {
            ends: link.ends,
            is_arc: link.is_arc,
            pen: link_pen(link.shade.as_ref(), plain, weight),
            label: if is_named { labels[index].take() } else { None },
            tip: tip(&link.name, link.shade.as_ref()),
        });
    }
    graph::draw(&nodes, &links, &[])
}
