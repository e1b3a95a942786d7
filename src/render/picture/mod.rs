//! Pictures of models and plots. Each is laid out once, on a `canvas`, from which both SVG and TikZ are written.
//!
//! No layout depends on the machine: they use no font, no unseeded chance, and only libm's functions.

mod adjacency;
mod blocks;
pub(super) mod canvas;
mod chain;
pub(super) mod chart;
mod gates;
pub(super) mod geometry;
mod graph;
pub(super) mod label;
mod layers;
mod logic;
mod network;
mod placer;
mod scale;
mod stages;
mod stress;
mod subject;
mod tree;

use std::sync::Arc;

pub(crate) use canvas::Picture;
use logic::Logic;
pub(crate) use scale::Scale;
pub(crate) use subject::Colouring;
use subject::{Network, Role};

use crate::error::{Error, Result};
use crate::measure::system::System;
use crate::model::family::no_size;
use crate::model::{Chain, Diagram, GateGraph};
use crate::render::style::Style;

/// The nodes, links, boxes or gates of one picture. No page could show more, and a layout of these takes seconds.
const MOST_PARTS: usize = 100_000;
/// The levels of a block diagram. It is drawn by recursion, and each level moves all that lies within it.
const MOST_LEVELS: usize = 200;
/// A group of five under the alpha model has 26 common causes, and would show little else.
const MOST_CAUSES: usize = 24;

#[derive(Clone, Debug)]
enum Subject {
    Network(Network),
    Blocks(Logic),
    Tree(Logic),
    Chain(Arc<Chain>),
}

/// A model that is to be drawn. It is laid out once its column is known.
#[derive(Clone, Debug)]
pub(crate) struct Drawing {
    subject: Subject,
    scale: Option<Scale>,
}

/// A block diagram or a fault tree, with its common causes if it has only votes and they are few.
fn logic(system: &System, graph: &GateGraph, colouring: Option<&Colouring>) -> Logic {
    let causes = Vec::from_iter(system.problem.coupling.groups().iter().flat_map(|group| &group.causes));
    let logic = Logic::new(&system.model, graph, colouring);
    let shows_causes = (1..=MOST_CAUSES).contains(&causes.len()) && graph.is_static() && graph.is_coherent();
    if shows_causes { logic.with_causes(graph, &causes) } else { logic }
}

impl Drawing {
    pub(crate) fn new(system: &System, colouring: Option<Colouring>) -> Result<Self> {
        let (model, colours) = (&*system.model, colouring.as_ref());
        let subject = match &model.diagram {
            Diagram::Network(network) => Subject::Network(Network::new(system, network, colours)),
            Diagram::Blocks(blocks) if model.tree.is_some() => Subject::Tree(logic(system, blocks, colours)),
            Diagram::Blocks(blocks) if blocks.depth() > MOST_LEVELS => {
                return Err(Error::limit(format!(
                    "the blocks nest more than {MOST_LEVELS} levels deep, which no picture can show"
                )));
            }
            Diagram::Blocks(blocks) => Subject::Blocks(logic(system, blocks, colours)),
            Diagram::Chain(chain) => Subject::Chain(chain.clone()),
            Diagram::Family(_) => return Err(no_size(&model.name)),
        };
        let drawing = Self { subject, scale: colouring.map(|own| own.scale) };
        if drawing.size() > MOST_PARTS {
            return Err(Error::limit(format!(
                "the picture would have more than {MOST_PARTS} parts, which is the limit"
            )));
        }
        Ok(drawing)
    }

    pub(crate) fn of_chain(chain: &Chain) -> Self {
        Self { subject: Subject::Chain(Arc::new(chain.clone())), scale: None }
    }

    /// The nodes or the links, whichever are more, or the boxes and gates.
    pub(crate) fn size(&self) -> usize {
        match &self.subject {
            Subject::Network(network) => network.nodes.len().max(network.links.len()),
            Subject::Blocks(logic) => blocks::size(logic),
            Subject::Tree(logic) => 1 + logic.elements.iter().map(|element| element.parts.len()).sum::<usize>(),
            Subject::Chain(chain) => chain.states.len().max(chain.transitions.len()),
        }
    }

    /// The number of switches in each stage, if it is a multistage network.
    pub(crate) fn switches_by_stage(&self) -> Option<Vec<usize>> {
        let Subject::Network(network @ Network { ports: Some(ports), .. }) = &self.subject else { return None };
        match &stages::sizes(&stages::stages(network, ports))[..] {
            [_inputs, switches @ .., _outputs] => Some(switches.to_vec()),
            _ => Some(Vec::new()),
        }
    }

    /// Sentences that explain the marks which it has.
    pub(crate) fn key(&self) -> String {
        let mut sentences = Vec::new();
        match &self.subject {
            Subject::Network(network) => {
                let has_source = !network.with_role(Role::Source).is_empty();
                let has_terminal = !network.with_role(Role::Terminal).is_empty();
                if network.ports.is_some() {
                    sentences.push("Signals pass from left to right.");
                    if has_source || has_terminal {
                        sentences.push("What the question does not use is grey.");
                    }
                } else if layers::layers(network).is_some() {
                    sentences.push("Boxes are switches, and circles are hosts.");
                    if has_source || has_terminal {
                        sentences.push("The terminals are dark.");
                    }
                } else {
                    if has_source {
                        sentences.push("A square marks a source.");
                    }
                    if has_terminal {
                        sentences.push("A double circle marks a terminal.");
                    }
                }
            }
            Subject::Blocks(logic) => {
                if logic.has_vote() {
                    sentences.push("A circle with a fraction says how many of its branches are needed.");
                }
                if logic.has_standby() {
                    sentences.push("A switch calls on its branches from the top down.");
                }
                if logic.has_causes() {
                    sentences.push("A dashed box is a common cause.");
                }
                if logic.elements.iter().any(|own| own.uses > 1) {
                    sentences.push("Boxes with one name are one component.");
                }
            }
            Subject::Tree(logic) => {
                if logic.has_causes() {
                    sentences.push("A dashed circle is a common cause.");
                }
                if logic.elements.iter().any(|own| own.uses > 1 && !own.parts.is_empty()) {
                    sentences.push("Triangles with one number stand for one gate.");
                }
            }
            Subject::Chain(chain) => {
                sentences.push(match chain.only_start() {
                    Some(_) => "The short arrow marks the initial state.",
                    None => "The short arrows mark the initial states, and their probabilities stand beside them.",
                });
                if chain.states.iter().any(|state| !state.up) {
                    sentences.push("Down states are shaded.");
                }
            }
        }
        sentences.join(" ")
    }

    /// One picture, or for a tree the sheets, each of which fits the column.
    fn sheets(&self, column: f64) -> Vec<Picture> {
        match &self.subject {
            Subject::Network(network @ Network { ports: Some(ports), .. }) => {
                vec![stages::picture(network, ports, column)]
            }
            Subject::Network(network) if let Some(layers) = layers::layers(network) => {
                vec![layers::picture(network, &layers, column)]
            }
            Subject::Network(network) => vec![network::picture(network, column)],
            Subject::Blocks(logic) => vec![blocks::picture(logic, column)],
            Subject::Tree(logic) => tree::sheets(logic, column),
            Subject::Chain(chain) => vec![chain::picture(chain, column)],
        }
    }

    fn with_legend(&self, mut rows: Vec<Picture>) -> Vec<Picture> {
        let zoom = match &self.subject {
            Subject::Network(network @ Network { ports: None, .. }) if layers::layers(network).is_none() => {
                network::zoom(network)
            }
            _ => 1.0,
        };
        if let Some(scale) = &self.scale {
            // The legend joins the last row, so that no page breaks before it.
            let mut last = rows.split_off(rows.len().saturating_sub(1));
            last.push(scale.legend(label::NORMAL * zoom));
            rows.push(Picture::stacked(last));
        }
        rows
    }

    /// Pictures that stand one below the other in a column, and between which a page may break.
    pub(super) fn rows(&self, column: f64) -> Vec<Picture> {
        self.with_legend(Picture::in_rows(self.sheets(column), column))
    }

    /// All in one picture. Unless it must fit a column, many sheets stand side by side, so that it is about as wide as
    /// it is tall.
    pub(crate) fn whole(&self, style: &Style) -> Picture {
        let (column, sheets) = (style.width, self.sheets(style.width));
        let mut area: f64 = 0.0;
        for sheet in &sheets {
            let size = sheet.bounds().size();
            area += size.x * size.y;
        }
        let width =
            if !style.is_fitted && area > 3.0 * column * column.max(345.0) { 1.3 * area.sqrt() } else { column };
        Picture::stacked(self.with_legend(Picture::in_rows(sheets, width)))
    }
}
