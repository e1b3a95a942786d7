//! A Markov chain as states and arrows, with the rates on the arrows and the down states shaded.
//!
//! A small chain is laid out in layers, by the number of transitions from the initial state. The states of a layer are
//! ordered by the mean place of their neighbours, which is the barycentre method of Sugiyama, Tagawa and Toda.
//! A large chain is laid out by stress, and has no labels.

use itertools::Itertools;

use super::canvas::{Colour, Pen, Picture};
use super::geometry::Point;
use super::graph::{self, Link, Node, Outline};
use super::label::{Label, NORMAL};
use super::network::fitted;
use super::stress::{self, hops, successors};
use crate::algebra::number;
use crate::model::Chain;
use crate::typeset::expression::{decimal, expression};

/// The states and the arrows up to which all are labelled.
const NAMED: [usize; 2] = [40, 100];
const RADIUS: f64 = 9.0;

/// Each state's layer. A state moves on while a one-way arrow within its layer leads to it.
fn layers(chain: &Chain, ends: &[[usize; 2]]) -> Vec<usize> {
    let reached = hops(&successors(chain.states.len(), ends.iter().copied()), &[chain.initial]);
    let beyond = reached.iter().flatten().max().map_or(0, |last| last + 1);
    let mut layers = Vec::from_iter(reached.iter().map(|layer| layer.unwrap_or(beyond)));
    let is_forward = |&&[from, to]: &&[usize; 2]| reached[from] <= reached[to] && !ends.contains(&[to, from]);
    let forward = Vec::from_iter(ends.iter().filter(is_forward));
    // The rounds are counted, since such arrows may form a cycle.
    for &&[from, to] in forward.iter().cycle().take(forward.len() * beyond.max(3)) {
        layers[to] = layers[to].max(layers[from] + 1);
    }
    let used = Vec::from_iter(layers.iter().copied().sorted().dedup());
    layers.iter().map(|layer| used.partition_point(|other| other < layer)).collect()
}

/// Each state's layer as x, and its place across the layer as y, which is 0 in the middle.
fn in_layers(chain: &Chain, ends: &[[usize; 2]]) -> Vec<Point> {
    let layers = layers(chain, ends);
    let neighbours = successors(layers.len(), ends.iter().flat_map(|&[from, to]| [[from, to], [to, from]]));
    let (count, mut places) = (layers.iter().max().map_or(0, |last| last + 1), vec![Point::default(); layers.len()]);
    for layer in (0..count).chain((0..count).rev()).chain(0..count) {
        let mean = |state: usize| {
            neighbours[state].iter().map(|&other| places[other].y).sum::<f64>() / neighbours[state].len().max(1) as f64
        };
        let members = layers.iter().positions(|&own| own == layer).sorted_by(|&a, &b| mean(a).total_cmp(&mean(b)));
        let middle = (members.len() - 1) as f64 / 2.0;
        members.enumerate().for_each(|(rank, state)| places[state] = Point::new(layer as f64, rank as f64 - middle));
    }
    places
}

/// Layers run from left to right if they fit. Else a single file of states winds, and other layers run downward if
/// that is narrower. `state` and `rate` are the widths of the widest of each.
fn spaced(places: &[Point], state: f64, rate: f64, column: f64) -> Vec<Point> {
    let (layers, tallest) =
        places.iter().fold((0.0f64, 0.0f64), |(x, y), place| (x.max(place.x), y.max(2.0 * place.y)));
    let step = Point::new(state + (rate + 12.0).clamp(30.0, 110.0) + 8.0 * tallest.min(4.0), 46.0);
    let across = state.max(rate) + 22.0;
    let is_too_wide = layers * step.x + state + 15.0 > 1.15 * column;
    let per_row = ((column - state - 15.0) / step.x).floor().max(1.0) + 1.0;
    let place = |place: &Point| match is_too_wide {
        true if tallest == 0.0 && per_row > 2.0 => {
            let (row, along) = ((place.x / per_row).floor(), place.x % per_row);
            Point::new(step.x * if row % 2.0 == 0.0 { along } else { per_row - 1.0 - along }, row * 1.2 * step.y)
        }
        true if tallest * across < layers * step.x => {
            Point::new(place.y * across, place.x * (step.y + 6.0 * tallest.min(5.0)))
        }
        _ => Point::new(place.x * step.x, place.y * step.y),
    };
    places.iter().map(place).collect()
}

pub(super) fn picture(chain: &Chain, column: f64) -> Picture {
    let (count, arrows) = (chain.states.len(), chain.arrows());
    let (ends, is_named) =
        (Vec::from_iter(arrows.iter().map(|(ends, _)| *ends)), count <= NAMED[0] && arrows.len() <= NAMED[1]);
    let names = Vec::from_iter((0..count).map(|state| is_named.then(|| Label::name(&chain.name(state), NORMAL))));
    let weight = if is_named { 1.0 } else { (7.0 / (count as f64).sqrt()).clamp(0.25, 0.7) };
    let links = Vec::from_iter(arrows.iter().map(|(ends, rate)| {
        let text = rate.as_number().map_or_else(|| rate.to_string(), number::exact_text);
        let math =
            || if rate.as_number().is_some() && !text.contains('/') { decimal(&text) } else { expression(rate, true) };
        let label = is_named.then(|| Label::new(math(), NORMAL));
        Link {
            ends: *ends,
            is_arc: true,
            pen: Pen { width: 0.6 * weight, ..Pen::PLAIN },
            label: label.map(|label| if label.width < 160.0 { label } else { Label::name(&text, NORMAL) }),
            tip: Some(format!("{} → {}: {text}", chain.name(ends[0]), chain.name(ends[1]))),
        }
    }));
    let widest = |labels: &mut dyn Iterator<Item = &Label>| labels.map(|label| label.width).fold(0.0, f64::max);
    let stretch = (widest(&mut names.iter().flatten()) / 2.0 + 4.0 - RADIUS).max(0.0);
    let centres = match is_named {
        true => spaced(
            &in_layers(chain, &ends),
            2.0 * (stretch + RADIUS),
            widest(&mut links.iter().flat_map(|link| &link.label)),
            column,
        ),
        false => fitted(stress::places(count, &ends, None), &ends, column - 20.0, 30.0),
    };
    let nodes = names.into_iter().zip(centres).enumerate().map(|(state, (inside, centre))| graph::Node {
        centre,
        radius: if is_named { RADIUS } else { 4.0 * weight },
        stretch,
        outline: Outline::Round,
        pen: Some(Pen { width: 0.6 * weight, ..Pen::PLAIN }),
        fill: if chain.states[state].up {
            Colour::WHITE
        } else if is_named {
            Colour::SHADED
        } else {
            Colour::GREY
        },
        inside,
        beside: None,
        tip: Some(chain.name(state)),
    });
    graph::draw(&Vec::<Node>::from_iter(nodes), &links, Some(chain.initial))
}
