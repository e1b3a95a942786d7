//! A Markov chain as states and arrows, with the rates on the arrows and the down states shaded.
//!
//! A small chain is laid out in layers, by the number of transitions from the start. The states of a layer are
//! ordered by the mean place of their neighbours, which is the barycentre method of Sugiyama, Tagawa and Toda.
//! A large chain is laid out by stress, and has no labels.

use super::adjacency::{hops, neighbours, successors};
use super::canvas::{Colour, Pen, Picture};
use super::geometry::{Point, ascending};
use super::graph::{self, Link, Marker, Node};
use super::label::{Label, NORMAL};
use super::network::fitted;
use super::stress;
use crate::algebra::{Expr, number};
use crate::model::Chain;
use crate::typeset::expression::{decimal, in_script};

/// Up to so many states and arrows, all are labelled.
const NAMED_STATES: usize = 40;
const NAMED_ARROWS: usize = 100;
const RADIUS: f64 = 9.0;

/// The states in which it may start.
fn entries(chain: &Chain) -> Vec<usize> {
    chain.starts().into_iter().map(|(state, _)| state).collect()
}

/// Each state's layer. A state moves on while a one-way arrow within its layer leads to it.
fn layers(chain: &Chain, arrows: &[[usize; 2]]) -> Vec<usize> {
    let reached = hops(&successors(chain.states.len(), arrows), &entries(chain));
    let beyond = reached.iter().flatten().max().map_or(0, |last| last + 1);
    let mut layers: Vec<usize> = reached.iter().map(|layer| layer.unwrap_or(beyond)).collect();
    // The rounds are counted, since such arrows may form a cycle.
    for _ in 0..beyond.max(3) {
        for &[from, to] in arrows {
            if reached[from] <= reached[to] && !arrows.contains(&[to, from]) {
                layers[to] = layers[to].max(layers[from] + 1);
            }
        }
    }
    // Layers that have become empty are closed up.
    let mut used = layers.clone();
    used.sort_unstable();
    used.dedup();
    layers.iter().map(|layer| used.partition_point(|other| other < layer)).collect()
}

/// Each state's layer as x, and its place across the layer as y, which is 0 in the middle.
fn in_layers(chain: &Chain, arrows: &[[usize; 2]]) -> Vec<Point> {
    let layers = layers(chain, arrows);
    let neighbours = neighbours(layers.len(), arrows);
    let count = layers.iter().max().map_or(0, |last| last + 1);
    let mut places = vec![Point::default(); layers.len()];
    // The layers are swept forward, back, and forward again.
    for sweep in 0..3 {
        for step in 0..count {
            let layer = if sweep == 1 { count - 1 - step } else { step };
            let (mut members, mut barycentres) = (Vec::new(), Vec::new());
            for (state, others) in neighbours.iter().enumerate() {
                if layers[state] == layer {
                    let sum: f64 = others.iter().map(|&other| places[other].y).sum();
                    members.push(state);
                    barycentres.push(sum / others.len().max(1) as f64);
                }
            }
            let middle = (members.len() - 1) as f64 / 2.0;
            for (rank, member) in ascending(&barycentres).into_iter().enumerate() {
                places[members[member]] = Point::new(layer as f64, rank as f64 - middle);
            }
        }
    }
    places
}

/// Layers run from left to right if they fit. Else a single file of states winds, and other layers run downward if
/// that is narrower. `state` and `rate` are the widths of the widest of each.
fn spaced(mut places: Vec<Point>, state: f64, rate: f64, column: f64) -> Vec<Point> {
    let (mut layers, mut tallest) = (0.0f64, 0.0f64);
    for place in &places {
        layers = layers.max(place.x);
        tallest = tallest.max(2.0 * place.y);
    }
    let step = Point::new(state + (rate + 12.0).clamp(30.0, 110.0) + 8.0 * tallest.min(4.0), 46.0);
    let across = state.max(rate) + 22.0;
    let is_too_wide = layers * step.x + state + 15.0 > 1.15 * column;
    let per_row = ((column - state - 15.0) / step.x).floor().max(1.0) + 1.0;
    for place in &mut places {
        *place = if is_too_wide && tallest == 0.0 && per_row > 2.0 {
            let (row, along) = ((place.x / per_row).floor(), place.x % per_row);
            Point::new(step.x * if row % 2.0 == 0.0 { along } else { per_row - 1.0 - along }, row * 1.2 * step.y)
        } else if is_too_wide && tallest * across < layers * step.x {
            Point::new(place.y * across, place.x * (step.y + 6.0 * tallest.min(5.0)))
        } else {
            Point::new(place.x * step.x, place.y * step.y)
        };
    }
    places
}

fn text_of(rate: &Expr) -> String {
    rate.as_rational().map_or_else(|| rate.to_string(), number::exact_text)
}

/// A rate as mathematics, or as its `text` cut short if that would be too wide.
fn rate_label(rate: &Expr, text: &str) -> Label {
    let is_decimal = rate.as_rational().is_some() && !text.contains('/');
    let label = Label::new(if is_decimal { decimal(text) } else { in_script(rate) }, NORMAL);
    if label.width < 160.0 { label } else { Label::name(text, NORMAL) }
}

pub(super) fn picture(chain: &Chain, column: f64) -> Picture {
    let (count, arrows) = (chain.states.len(), chain.arrows());
    let is_named = count <= NAMED_STATES && arrows.len() <= NAMED_ARROWS;
    let weight = if is_named { 1.0 } else { (7.0 / (count as f64).sqrt()).clamp(0.25, 0.7) };
    let pen = Pen { width: 0.6 * weight, ..Pen::PLAIN };

    let mut links = Vec::new();
    let mut widest_rate = 0.0f64;
    for (ends, rate) in &arrows {
        let text = text_of(rate);
        let label = is_named.then(|| rate_label(rate, &text));
        if let Some(label) = &label {
            widest_rate = widest_rate.max(label.width);
        }
        let tip = format!("{} → {}: {text}", chain.name(ends[0]), chain.name(ends[1]));
        links.push(Link { ends: *ends, is_arc: true, pen, label, tip: Some(tip) });
    }
    let mut names = Vec::new();
    if is_named {
        for state in 0..count {
            names.push(Label::name(&chain.name(state), NORMAL));
        }
    }

    let ends: Vec<[usize; 2]> = links.iter().map(|link| link.ends).collect();
    let stretch = (Label::extent_of(&names).x / 2.0 + 4.0 - RADIUS).max(0.0);
    let centres = if is_named {
        spaced(in_layers(chain, &ends), 2.0 * (stretch + RADIUS), widest_rate, column)
    } else {
        fitted(stress::places(count, &ends, None), &ends, column - 20.0, 30.0)
    };
    let (radius, down) = if is_named { (RADIUS, Colour::SHADED) } else { (4.0 * weight, Colour::GREY) };
    let mut nodes = Vec::new();
    for (state, &centre) in centres.iter().enumerate() {
        nodes.push(Node {
            centre,
            radius,
            stretch,
            marker: Marker::Circle,
            pen: Some(pen),
            fill: if chain.states[state].up { Colour::WHITE } else { down },
            inside: names.get(state).cloned(),
            beside: None,
            tip: Some(chain.name(state)),
        });
    }
    if is_named && chain.only_start().is_none() {
        for (state, chance) in chain.starts() {
            nodes[state].beside = Some(rate_label(&chance, &text_of(&chance)));
        }
    }
    graph::draw(&nodes, &links, &entries(chain))
}
