//! Plain undirected graphs.

use super::arguments::{Arguments, check_product};
use crate::error::Result;
use crate::model::draft::Draft;
use crate::model::position::{MOST_PLACED, Position};
use crate::model::{Diagram, Model, Question};

pub(super) fn bridge(arguments: &Arguments) -> Result<Model> {
    arguments.sizes::<0>(0)?;
    let mut draft = Draft::default();
    for (name, ends) in [("a", ["S", "1"]), ("b", ["1", "D"]), ("c", ["S", "2"]), ("d", ["2", "D"]), ("e", ["1", "2"])]
    {
        let [from, to] = ends.map(|end| draft.node(end));
        draft.link(from, to, true)?.name = Some(name.to_owned());
    }
    for (name, x, y) in [("S", 0.0, 0.0), ("1", 1.0, 0.6), ("2", 1.0, -0.6), ("D", 2.0, 0.0)] {
        let node = draft.node(name);
        draft.positions.push((node, Position::new(x, y)));
    }
    let mut model = draft.finish(arguments.spec)?;
    if let Diagram::Network(network) = &mut model.diagram {
        network.question = Question::between("S", "D");
    }
    Ok(model)
}

fn graph(
    spec: &str,
    names: impl Iterator<Item = String>,
    links: impl Iterator<Item = (usize, usize)>,
    position: impl Fn(usize) -> Position,
) -> Result<Model> {
    let mut draft = Draft::default();
    draft.nodes.extend(names.map(|name| (name, Default::default())));
    for (from, to) in links {
        draft.link(from, to, true)?;
    }
    if draft.nodes.len() <= MOST_PLACED {
        draft.positions.extend((0..draft.nodes.len()).map(|node| (node, position(node))));
    }
    draft.finish(spec)
}

/// Its nodes lie on a circle.
fn numbered(spec: &str, nodes: usize, links: impl Iterator<Item = (usize, usize)>) -> Result<Model> {
    graph(spec, (0..nodes).map(|node| node.to_string()), links, |node| {
        Position::on_circle(node as f64 / nodes as f64, nodes as f64)
    })
}

/// Says what `last` means at the start and at the end of a node's name.
fn with_last(mut model: Model, last: [Option<usize>; 2]) -> Model {
    if let Diagram::Network(network) = &mut model.diagram {
        network.last = last;
    }
    model
}

/// Closed, a side of two nodes has two parallel links, as `ring:2` has.
pub(super) fn grid(arguments: &Arguments, closed: bool) -> Result<Model> {
    let [rows, columns] = arguments.sides()?;
    check_product(&[rows, columns, 2], "links")?;
    let cells = (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)));
    let next = |at: usize, side: usize| (at + 1 < side || closed && side > 1).then_some((at + 1) % side);
    let links = cells.clone().flat_map(|(row, column)| {
        let others = [
            next(column, columns).map(|right| row * columns + right),
            next(row, rows).map(|below| below * columns + column),
        ];
        others.into_iter().flatten().map(move |other| (row * columns + column, other))
    });
    let position = |node: usize| Position::new((node % columns) as f64, -((node / columns) as f64));
    let model = graph(arguments.spec, cells.map(|(row, column)| format!("{row}_{column}")), links, position)?;
    Ok(with_last(model, [Some(rows - 1), Some(columns - 1)]))
}

pub(super) fn complete(arguments: &Arguments) -> Result<Model> {
    let [nodes] = arguments.sizes(1)?;
    check_product(&[nodes, nodes / 2], "links")?;
    numbered(arguments.spec, nodes, (0..nodes).flat_map(|to| (0..to).map(move |from| (from, to))))
}

pub(super) fn ring(arguments: &Arguments) -> Result<Model> {
    let [nodes] = arguments.sizes(1)?;
    check_product(&[nodes], "links")?;
    let model = numbered(arguments.spec, nodes, (0..nodes).map(|node| (node, (node + 1) % nodes)))?;
    Ok(with_last(model, [None, Some(nodes - 1)]))
}

pub(super) fn hypercube(arguments: &Arguments) -> Result<Model> {
    let [dimension] = arguments.sizes(0)?;
    let nodes = 1 << dimension.min(40);
    check_product(&[nodes / 2, dimension], "links")?;
    let links = (0..nodes).flat_map(|node| (0..dimension).map(move |bit| (node, node ^ 1 << bit)));
    // The third dimension goes into the depth, and each further one puts a copy beside or above all before it.
    let step = |bit: usize| match (bit, f64::from(1 << (bit.min(40) / 2))) {
        (0, _) => Position::new(1.0, 0.0),
        (1, _) => Position::new(0.0, 1.0),
        (2, _) => Position::new(0.5, 0.375),
        (_, far) if bit % 2 == 1 => Position::new(1.125 * far, 0.1875),
        (_, far) => Position::new(0.25, 0.5625 * far),
    };
    let position = |node: usize| {
        let steps = (0..dimension).filter(|bit| node >> bit & 1 == 1).map(step);
        steps.fold(Position::new(0.0, 0.0), |sum, step| Position::new(sum.x + step.x, sum.y + step.y))
    };
    graph(arguments.spec, (0..nodes).map(|node| node.to_string()), links.filter(|(from, to)| from < to), position)
}
