//! A network as nodes and links: at the model's own positions where it has them, and else laid out by stress.

use itertools::Itertools;

use super::canvas::{Colour, Pen, Picture};
use super::geometry::{Point, Rect};
use super::graph::{self, Outline};
use super::label::{Label, NORMAL, SMALL};
use super::scale::{Shade, tip};
use super::stress;
use super::subject::{Link, Network, Node, Role};

/// Up to so many nodes and links, all nodes are named.
const NAMED: [usize; 2] = [64, 200];
/// Up to so many links are named, and so many terminals of a network whose other nodes are not.
const NAMED_LINKS: usize = 40;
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

/// The model's own positions, with each node that has none among its neighbours.
fn given_places(network: &Network, ends: &[[usize; 2]]) -> Option<Vec<Point>> {
    let given = Vec::from_iter(network.nodes.iter().map(|node| node.place));
    let bounds = Rect::of(given.iter().flatten().copied());
    let extent = bounds.size().x.max(bounds.size().y);
    if extent == 0.0 || !extent.is_finite() {
        return None;
    }
    let mut places =
        Vec::from_iter(given.iter().map(|place| (place.unwrap_or(bounds.centre()) - bounds.low) * extent.recip()));
    let neighbours = stress::successors(places.len(), ends.iter().flat_map(|&[from, to]| [[from, to], [to, from]]));
    let (missing, aside) =
        (Vec::from_iter(given.iter().positions(Option::is_none)), 0.4 / (places.len() as f64).sqrt());
    for &node in missing.iter().cycle().take(30 * missing.len()) {
        let sum = neighbours[node].iter().fold(Point::default(), |sum, &other| sum + places[other]);
        let count = neighbours[node].len();
        let mean = if count > 0 { sum * (count as f64).recip() } else { Point::new(0.0, 1.0) };
        // A node with one neighbour would lie on it.
        places[node] = mean + Point::turned(node as f64 * 0.382) * if count > 1 { 0.2 * aside } else { aside };
    }
    Some(places)
}

/// Each place's distance to the nearest other, from the least.
fn gaps(places: &[Point]) -> Vec<f64> {
    let others = |at: usize| (0..places.len()).filter(move |&other| other != at);
    let gap = |at: usize| others(at).map(|other| (places[at] - places[other]).length()).fold(f64::INFINITY, f64::min);
    (0..places.len()).map(gap).sorted_by(f64::total_cmp).collect()
}

/// Moves nodes that would hide one another this far apart.
fn separate(places: &mut [Point], least: f64) {
    for _ in 0..50 {
        for one in 0..places.len() {
            for other in 0..one {
                let apart = places[one] - places[other];
                let along = if apart.length() > 1e-6 { apart.unit() } else { Point::turned(one as f64 * 0.382) };
                let push = along * ((least - apart.length()).max(0.0) / 2.0);
                (places[one], places[other]) = (places[one] + push, places[other] - push);
            }
        }
    }
}

/// Scales a layout to fit this width, and so that its usual link is no longer than it would like to be.
pub(super) fn fitted(mut places: Vec<Point>, ends: &[[usize; 2]], width: f64, link: f64) -> Vec<Point> {
    let lengths = ends.iter().map(|&[from, to]| (places[from] - places[to]).length()).filter(|&length| length > 0.0);
    let (lengths, size) = (Vec::from_iter(lengths.sorted_by(f64::total_cmp)), Rect::of(places.iter().copied()).size());
    let usual = lengths.get(lengths.len() / 3).copied().unwrap_or(size.length()).max(1e-9);
    let scale = (link / usual).min(width / size.x).min(1.1 * width / size.y);
    places.iter_mut().for_each(|place| *place = *place * scale);
    places
}

fn places(network: &Network, width: f64, link: f64) -> Vec<Point> {
    let ends = Vec::from_iter(network.links.iter().map(|link| link.ends));
    let marked = Vec::from_iter(network.nodes.iter().positions(|node| node.role != Role::Plain));
    let marked = marked.into_iter().sorted_by_key(|&node| network.nodes[node].role != Role::Source).collect_array();
    let places = given_places(network, &ends).unwrap_or_else(|| stress::places(network.nodes.len(), &ends, marked));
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

fn node(Node { name, role, shade, .. }: &Node, centre: Point, look: Look, names_terminals: Option<f64>) -> graph::Node {
    let (is_plain, is_double) = (*role == Role::Plain, *role == Role::Terminal);
    let (radius, usual) = match (look, shade) {
        (Look::Circled(radius), _) => (radius, if is_plain { Colour::WHITE } else { Colour::SHADED }),
        _ if !is_plain => (if is_double { 3.0 } else { 3.8 }, if is_double { Colour::BLACK } else { Colour::WHITE }),
        (Look::Named, Some(shade)) => (shade.grown(3.0, 4.4), Colour::BLACK),
        (Look::Named, None) => (2.2, Colour::BLACK),
        (Look::Bare(radius), Some(shade)) => (radius.max(1.0) * shade.grown(1.1, 2.6), Colour::BLACK),
        (Look::Bare(radius), None) => (radius, Colour::BLACK),
    };
    graph::Node {
        centre,
        radius: radius + if is_double { 1.5 } else { 0.0 },
        stretch: 0.0,
        outline: [Outline::Round, Outline::Square, Outline::Double][*role as usize],
        pen: (!is_plain || !matches!(look, Look::Bare(_))).then_some(Pen::PLAIN),
        fill: shade.as_ref().map_or(usual, Shade::colour),
        inside: matches!(look, Look::Circled(_)).then(|| Label::name(name, NORMAL)),
        beside: match look {
            Look::Named => Some(Label::name(name, SMALL)),
            Look::Bare(_) if !is_plain => names_terminals.map(|size| Label::name(name, size)),
            _ => None,
        },
        tip: tip(name, shade.as_ref()),
    }
}

/// The nodes' centres and their look, if there is room for all names.
fn named(network: &Network, column: f64, link: f64) -> Option<(Vec<Point>, Look)> {
    let count = network.nodes.len();
    if count > NAMED[0] || network.links.len() > NAMED[1] {
        return None;
    }
    let widest = network.nodes.iter().map(|node| Label::name(&node.name, NORMAL).width).fold(0.0, f64::max);
    let radius = (widest / 2.0 + 2.0).max(6.5);
    let margin = if radius <= 10.0 { 2.0 * radius + 6.0 } else { 1.2 * widest.min(60.0) };
    // Names need their room, even if print must then scale the picture down.
    let width = (column - margin).max(30.0 * (count as f64).sqrt());
    let mut centres = places(network, width, if radius <= 10.0 { link } else { link.max(56.0) });
    let gaps = gaps(&centres);
    if radius <= 10.0 && gaps.iter().all(|&gap| gap >= 2.0 * radius + 8.0) {
        return Some((centres, Look::Circled(radius)));
    }
    separate(&mut centres, 9.0);
    (gaps.iter().filter(|&&gap| gap < CROWDED).count() <= (count / 2).max(FEW_NODES)).then_some((centres, Look::Named))
}

pub(super) fn picture(network: &Network, column: f64) -> Picture {
    let (count, root) = (network.nodes.len(), (network.nodes.len() as f64).sqrt());
    let label = |link: &Link| {
        link.label.clone().filter(|_| network.links.len() <= NAMED_LINKS).map(|math| Label::new(math, NORMAL))
    };
    let link = network.links.iter().filter_map(label).map(|label| 1.2 * label.width + 26.0).fold(LINK, f64::max);
    let (centres, look) = named(network, column, link.min(1.8 * LINK)).unwrap_or_else(|| {
        let dot = if count <= DOTTED { (16.0 / root).clamp(1.0, 1.8) } else { 0.0 };
        (places(network, zoom(network) * (column - 10.0), 0.6 * LINK), Look::Bare(dot))
    });
    let is_named = !matches!(look, Look::Bare(_));
    let terminals = network.nodes.iter().filter(|node| node.role != Role::Plain).count();
    let names_terminals = (terminals <= NAMED_TERMINALS).then_some(NORMAL * zoom(network));
    let nodes = network.nodes.iter().zip(centres).map(|(own, centre)| node(own, centre, look, names_terminals));
    let weight = if is_named { 1.2 } else { (45.0 / root).clamp(0.45, 1.0) };
    let is_shaded =
        network.nodes.iter().any(|node| node.shade.is_some()) || network.links.iter().any(|link| link.shade.is_some());
    let plain = Pen::new(if is_shaded { Colour::GREY } else { Colour::BLACK }, 0.5 * weight);
    let links = network.links.iter().map(|link| graph::Link {
        ends: link.ends,
        is_arc: link.is_arc,
        pen: link_pen(link.shade.as_ref(), plain, weight),
        label: label(link).filter(|_| is_named),
        tip: tip(&link.name, link.shade.as_ref()),
    });
    graph::draw(&Vec::from_iter(nodes), &Vec::from_iter(links), None)
}
