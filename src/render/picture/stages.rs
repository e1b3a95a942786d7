//! A multistage network as the papers draw it: inputs on the left, a column of boxes for each stage, and outputs on the right.
//!
//! The switches of a stage keep the model's order. Each link has a port of its own on both boxes, and the ports of a box
//! are in the order of the far ends, so that no two links cross at a box.

use itertools::Itertools;

use super::canvas::{Align, Colour, Pen, Picture, Shape};
use super::geometry::{Curve, Point, Rect};
use super::label::{Label, SMALL};
use super::network::link_pen;
use super::scale::{Shade, tip};
use super::stress::{hops, successors};
use super::subject::{Network, Role};

/// Up to so many nodes in the tallest stage, all are named.
const NAMED: usize = 32;
/// The height of one line of ports.
const PITCH: f64 = 10.0;
/// A link leaves its box level for this long.
const STUB: f64 = 3.0;

/// Each node's stage: 0 for the inputs, and the last for the outputs.
pub(super) fn stages(network: &Network, [inputs, outputs]: &[Vec<usize>; 2]) -> Vec<usize> {
    let forward = successors(network.nodes.len(), network.links.iter().map(|link| link.ends));
    let mut stages = Vec::from_iter(hops(&forward, inputs).into_iter().map(|stage| stage.unwrap_or(1)));
    outputs.iter().for_each(|&output| stages[output] = 0);
    let last = stages.iter().max().map_or(1, |most| most + 1);
    outputs.iter().for_each(|&output| stages[output] = last);
    stages
}

/// Whether each node lies on a way from a source to a terminal. Where none is marked, all inputs or all outputs count.
fn in_use(network: &Network, ports: &[Vec<usize>; 2]) -> Vec<bool> {
    let reached = |role: Role, ports: &[usize], is_forward: bool| {
        let marked = Vec::from_iter(network.nodes.iter().positions(|node| node.role == role));
        let arcs = network.links.iter().map(|link| if is_forward { link.ends } else { [link.ends[1], link.ends[0]] });
        hops(&successors(network.nodes.len(), arcs), if marked.is_empty() { ports } else { &marked })
    };
    let (from, to) = (reached(Role::Source, &ports[0], true), reached(Role::Terminal, &ports[1], false));
    from.iter().zip(to).map(|(from, to)| from.is_some() && to.is_some()).collect()
}

/// Each node's box. That of an input or an output is a point.
fn boxes(network: &Network, stages: &[usize], labels: &[Option<Label>], column: f64) -> Vec<Rect> {
    let last = stages.iter().copied().max().unwrap_or(1);
    let (mut sizes, mut degrees) = (vec![0usize; last + 1], vec![[0usize; 2]; stages.len()]);
    stages.iter().for_each(|&stage| sizes[stage] += 1);
    for ends in network.links.iter().map(|link| link.ends).filter(|[from, to]| stages[*from] != stages[*to]) {
        (0..2).for_each(|side| degrees[ends[side]][side] += 1);
    }
    let widest = |wanted: &dyn Fn(usize) -> bool| {
        labels
            .iter()
            .zip(stages)
            .filter(|(_, stage)| wanted(**stage))
            .filter_map(|(label, _)| Some(label.as_ref()?.width))
            .fold(0.0, f64::max)
    };
    let is_switch = |stage: usize| stage > 0 && stage < last;
    let tallest = sizes.iter().copied().max().unwrap_or(1) as f64;
    let most_switches = (1..last).map(|stage| sizes[stage]).max().unwrap_or(1) as f64;
    let is_named = labels.iter().any(Option::is_some);
    let height = if is_named {
        (PITCH * tallest).max(16.0 * most_switches) * if tallest <= 8.0 { 1.4 } else { 1.0 }
    } else {
        1.1 * column
    };
    let width = if is_named { widest(&is_switch) + 5.0 } else { (0.2 * column / last as f64).min(10.0) };
    let room = column - widest(&|stage| stage == 0) - widest(&|stage| stage == last) - 12.0;
    // The outputs follow the last stage closely, unless they too are shuffled.
    let gap = ((room - width * (last - 1) as f64) / (last as f64 - 0.5))
        .clamp(if is_named { 18.0 } else { 4.0 }, (0.3 * height).max(42.0));
    let mut seen = vec![0; last + 1];
    let place = |(&stage, degree): (&usize, &[usize; 2])| {
        let slot = height / sizes[stage] as f64;
        seen[stage] += 1;
        let y = slot * (f64::from(seen[stage]) - 0.5);
        if !is_switch(stage) {
            let x = if stage == 0 { 0.0 } else { (last - 1) as f64 * (gap + width) + 0.5 * gap };
            return Rect::of([Point::new(x, y)]);
        }
        let wanted = (degree[0].max(degree[1]) as f64 * height / tallest).max(if is_named { 11.0 } else { 0.0 });
        let centre = Point::new(stage as f64 * (gap + width) - width / 2.0, y);
        Rect::around(centre, Point::new(width, wanted.min(slot - (0.2 * slot).min(6.0))))
    };
    stages.iter().zip(&degrees).map(place).collect()
}

/// For each link, the points at which it leaves and enters a box.
fn ports(network: &Network, stages: &[usize], boxes: &[Rect], pitch: f64) -> Vec<[Point; 2]> {
    let mut points = Vec::from_iter(network.links.iter().map(|link| link.ends.map(|end| boxes[end].centre())));
    let across = || network.links.iter().enumerate().filter(|(_, link)| stages[link.ends[0]] != stages[link.ends[1]]);
    for side in 0..2 {
        let far = |index: &usize| boxes[network.links[*index].ends[1 - side]].centre().y;
        for (node, mut links) in across().map(|(index, link)| (link.ends[side], index)).into_group_map() {
            links.sort_by(|a, b| far(a).total_cmp(&far(b)));
            let (rect, count) = (boxes[node], links.len() as f64);
            // At the pitch of the outputs, the links to them run level.
            let step = pitch.min(0.88 * rect.size().y / (count - 0.75));
            for (rank, index) in links.into_iter().enumerate() {
                let x = if side == 0 { rect.high.x } else { rect.low.x };
                points[index][side] = Point::new(x, rect.centre().y + step * (rank as f64 - (count - 1.0) / 2.0));
            }
        }
    }
    points
}

pub(super) fn picture(network: &Network, ends: &[Vec<usize>; 2], column: f64) -> Picture {
    let (stages, in_use, mut picture) = (stages(network, ends), in_use(network, ends), Picture::default());
    let tallest = stages.iter().counts().into_values().max().unwrap_or(1);
    let labels =
        Vec::from_iter(network.nodes.iter().map(|node| (tallest <= NAMED).then(|| Label::name(&node.name, SMALL))));
    let boxes = boxes(network, &stages, &labels, column);
    let outputs = ends[1].iter().map(|&output| boxes[output].low);
    let pitch = if ends[1].len() > 1 { Rect::of(outputs).size().y / (ends[1].len() - 1) as f64 } else { PITCH };
    let weight = (NAMED as f64 / tallest as f64).clamp(0.15, 1.0);
    let pen = |is_used: bool| Pen::new(if is_used { Colour::BLACK } else { Colour::SHADED }, 0.55 * weight);
    let links = network.links.iter().zip(ports(network, &stages, &boxes, pitch));
    let is_used = |ends: [usize; 2]| ends.iter().all(|&end| in_use[end]);
    for (link, [from, to]) in
        links.sorted_by_key(|(link, _)| (link.shade.as_ref().map(|shade| shade.tone), is_used(link.ends)))
    {
        let (own, stub) =
            (link_pen(link.shade.as_ref(), pen(is_used(link.ends)), 0.7 * weight), Point::new(STUB * weight, 0.0));
        let mark = if stages[link.ends[0]] == stages[link.ends[1]] {
            // A link within a stage loops out on the left if it goes up, and on the right if it goes down.
            let side = (to.y - from.y).signum();
            let [from, to] = [(from, link.ends[0]), (to, link.ends[1])]
                .map(|(centre, end)| centre + Point::new(side * boxes[end].size().x / 2.0, 0.0));
            picture.arrow(
                Curve::bent(from, to, (0.2 * (to.y - from.y).abs()).clamp(4.0, 10.0)),
                Pen { dashes: &[1.5, 1.5], ..own },
                4.0 * weight,
            )
        } else {
            picture.line(&[from, from + stub, to - stub, to], own)
        };
        mark.tip = tip(&link.name, link.shade.as_ref());
    }
    for (((node, &rect), label), (&stage, &is_used)) in
        network.nodes.iter().zip(&boxes).zip(labels).zip(stages.iter().zip(&in_use))
    {
        let (fill, centre) = (node.shade.as_ref().map(Shade::colour), rect.centre());
        let (shape, fill, place, align) = if rect.size().x > 0.0 {
            let usual = if node.role == Role::Plain { Colour::WHITE } else { Colour::SHADED };
            (Shape::rect(rect), fill.unwrap_or(usual), centre, Align::Centre)
        } else {
            let radius = if node.role != Role::Plain {
                2.6
            } else if fill.is_some() {
                2.6 * weight
            } else {
                weight
            };
            let shape = if node.role == Role::Source {
                Shape::rect(rect.widened(radius))
            } else {
                Shape::Circle(centre, radius)
            };
            let (side, align) = if stage == 0 { (-1.0, Align::Right) } else { (1.0, Align::Left) };
            (shape, fill.unwrap_or(pen(is_used).colour), centre + Point::new(4.5 * side, 0.0), align)
        };
        picture.mark(shape, Some(pen(is_used)), Some(fill)).tip = tip(&node.name, node.shade.as_ref());
        let ink = if align == Align::Centre { fill.ink() } else { Colour::BLACK };
        label
            .into_iter()
            .for_each(|label| picture.text(label, place, align).colour = if is_used { ink } else { Colour::GREY });
    }
    picture
}
