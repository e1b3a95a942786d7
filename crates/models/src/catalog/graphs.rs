//! Plain undirected graphs.

use super::arguments::{Arguments, Boundary, check_product};
use crate::error::Result;
use crate::model::draft::Draft;
use crate::model::network::LastNumbers;
use crate::model::position::{MOST_PLACED, Position};
use crate::model::{Diagram, Model, Question};

pub(super) fn bridge(arguments: &Arguments) -> Result<Model> {
    arguments.sizes::<0>(0)?;
    let mut draft = Draft::default();
    for (name, [from, to]) in
        [("a", ["S", "1"]), ("b", ["1", "D"]), ("c", ["S", "2"]), ("d", ["2", "D"]), ("e", ["1", "2"])]
    {
        let (from, to) = (draft.node(from), draft.node(to));
        draft.add_link(from, to)?.name = Some(name.to_owned());
    }
    for (name, x, y) in [("S", 0.0, 0.0), ("1", 1.0, 0.6), ("2", 1.0, -0.6), ("D", 2.0, 0.0)] {
        let node = draft.node(name);
        draft.positions.push((node, Position::new(x, y)));
    }
    Draft { question: Some(Question::between("S", "D")), ..draft }.finish(arguments.spec)
}

/// So many nodes with no links yet.
fn nodes(count: usize, name: &dyn Fn(usize) -> String, position: &dyn Fn(usize) -> Position) -> Draft {
    let mut draft = Draft::default();
    draft.nodes.reserve(count);
    for node in 0..count {
        draft.nodes.insert(name(node), Default::default());
        if count <= MOST_PLACED {
            draft.positions.push((node, position(node)));
        }
    }
    draft
}

fn on_circle(count: usize) -> Draft {
    nodes(count, &|node| node.to_string(), &|node| Position::on_circle(node as f64 / count as f64, count as f64))
}

fn with_last(mut model: Model, last: LastNumbers) -> Model {
    if let Diagram::Network(network) = &mut model.diagram {
        network.last = last;
    }
    model
}

/// In a torus, a side of two nodes has two parallel links, as `ring:2` has.
pub(super) fn grid(arguments: &Arguments, boundary: Boundary) -> Result<Model> {
    let [rows, columns] = arguments.sides()?;
    check_product(&[rows, columns, 2], "links")?;
    let name = |node: usize| format!("{}_{}", node / columns, node % columns);
    let position = |node: usize| Position::new((node % columns) as f64, -((node / columns) as f64));
    let mut draft = nodes(rows * columns, &name, &position);
    let has_next = |at: usize, side: usize| at + 1 < side || boundary == Boundary::Periodic && side > 1;
    for row in 0..rows {
        for column in 0..columns {
            if has_next(column, columns) {
                draft.add_link(row * columns + column, row * columns + (column + 1) % columns)?;
            }
            if has_next(row, rows) {
                draft.add_link(row * columns + column, (row + 1) % rows * columns + column)?;
            }
        }
    }
    Ok(with_last(draft.finish(arguments.spec)?, LastNumbers { at_start: Some(rows - 1), at_end: Some(columns - 1) }))
}

pub(super) fn complete(arguments: &Arguments) -> Result<Model> {
    let [count] = arguments.sizes(1)?;
    check_product(&[count, count / 2], "links")?;
    let mut draft = on_circle(count);
    for to in 0..count {
        for from in 0..to {
            draft.add_link(from, to)?;
        }
    }
    draft.finish(arguments.spec)
}

pub(super) fn ring(arguments: &Arguments) -> Result<Model> {
    let [count] = arguments.sizes(1)?;
    check_product(&[count], "links")?;
    let mut draft = on_circle(count);
    for node in 0..count {
        draft.add_link(node, (node + 1) % count)?;
    }
    Ok(with_last(draft.finish(arguments.spec)?, LastNumbers { at_start: None, at_end: Some(count - 1) }))
}

/// The third dimension goes into the depth, and each further one puts a copy beside or above all before it.
fn corner_of_hypercube(node: usize) -> Position {
    let (mut x, mut y) = (0.0, 0.0);
    for bit in (0..usize::BITS).filter(|bit| node >> bit & 1 == 1) {
        let far = f64::from(1 << (bit / 2));
        let (right, up) = match bit {
            0 => (1.0, 0.0),
            1 => (0.0, 1.0),
            2 => (0.5, 0.375),
            _ if bit % 2 == 1 => (1.125 * far, 0.1875),
            _ => (0.25, 0.5625 * far),
        };
        x += right;
        y += up;
    }
    Position::new(x, y)
}

pub(super) fn hypercube(arguments: &Arguments) -> Result<Model> {
    let [dimension] = arguments.sizes(0)?;
    let count = 1 << dimension.min(40);
    check_product(&[count / 2, dimension], "links")?;
    let mut draft = nodes(count, &|node| node.to_string(), &corner_of_hypercube);
    for node in 0..count {
        for bit in 0..dimension {
            if node >> bit & 1 == 0 {
                draft.add_link(node, node | 1 << bit)?;
            }
        }
    }
    draft.finish(arguments.spec)
}
