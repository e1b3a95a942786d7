//! Draws nodes that have their places, and routes the links between them. Networks and chains both end here.

use itertools::Itertools;

use super::canvas::{Align, Colour, Pen, Picture, Shape, Step};
use super::geometry::{Curve, Point, Rect};
use super::label::Label;
use super::placer::Placer;

/// Links of a graph in which each is led around the nodes in its way. That costs the links times the nodes.
const ROUTED: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outline {
    Round,
    Square,
    Double,
}

pub(super) struct Node {
    pub centre: Point,
    pub radius: f64,
    /// A node with a long name in it is drawn out by this much to each side.
    pub stretch: f64,
    pub outline: Outline,
    pub pen: Option<Pen>,
    pub fill: Colour,
    pub inside: Option<Label>,
    pub beside: Option<Label>,
    pub tip: Option<String>,
}

pub(super) struct Link {
    pub ends: [usize; 2],
    pub is_arc: bool,
    pub pen: Pen,
    pub label: Option<Label>,
    pub tip: Option<String>,
}

impl Node {
    fn axis(&self) -> [Point; 2] {
        [-1.0, 1.0].map(|side| self.centre + Point::new(side * self.stretch, 0.0))
    }

    /// The radius of a circle that nearly holds it.
    fn reach(&self) -> f64 {
        if self.outline == Outline::Square { 1.2 * self.radius } else { self.radius }
    }

    /// Centres and radii of circles that cover it.
    fn discs(&self) -> impl Iterator<Item = (Point, f64)> {
        let ([left, right], steps) = (self.axis(), (2.0 * self.stretch / self.radius.max(1.0)).ceil());
        (0..=steps as usize).map(move |step| (left.towards(right, step as f64 / steps.max(1.0)), self.reach()))
    }

    fn shape(&self, radius: f64) -> Shape {
        /// Where the control points of a quarter circle lie.
        const CONTROL: f64 = 0.5523;
        if self.outline == Outline::Square {
            return Shape::rect(Rect::of([self.centre]).widened(0.92 * radius));
        }
        if self.stretch == 0.0 {
            return Shape::Circle(self.centre, radius);
        }
        let end = |side: f64| {
            let at = |x: f64, y: f64| self.centre + Point::new(self.stretch + x * radius, y * radius) * side;
            [
                Step::Line(at(0.0, -1.0)),
                Step::Curve(at(CONTROL, -1.0), at(1.0, -CONTROL), at(1.0, 0.0)),
                Step::Curve(at(1.0, CONTROL), at(CONTROL, 1.0), at(0.0, 1.0)),
            ]
        };
        Shape::Path {
            start: self.centre - Point::new(0.0, radius),
            steps: [end(1.0), end(-1.0)].concat(),
            is_closed: true,
        }
    }

    fn draw(&self, picture: &mut Picture) {
        if self.radius > 0.0 {
            let is_double = self.outline == Outline::Double;
            if is_double {
                picture.mark(self.shape(self.radius), self.pen, Some(Colour::WHITE));
            }
            let inner = self.shape(self.radius - if is_double { 1.5 } else { 0.0 });
            picture.mark(inner, self.pen, Some(self.fill)).tip.clone_from(&self.tip);
        }
        if let Some(label) = &self.inside {
            picture.text(label.clone(), self.centre, Align::Centre).colour = self.fill.ink();
        }
    }

    /// The share of a curve at which it leaves this node, where that lies between `inside` and its middle.
    fn exit(&self, curve: Curve, mut inside: f64) -> f64 {
        let mut outside = 0.5;
        for _ in 0..16 {
            let middle = (inside + outside) / 2.0;
            *if curve.at(middle).distance_to(self.axis()) < self.reach() { &mut inside } else { &mut outside } = middle;
        }
        outside
    }
}

/// How deep a curve runs into these discs, and into the margin around them.
fn intrusion(curve: Curve, discs: &[(Point, f64)]) -> f64 {
    let segments = Vec::from_iter(curve.segments());
    let depth = |&(centre, radius): &(Point, f64)| {
        let distance = segments.iter().map(|&segment| centre.distance_to(segment)).fold(f64::INFINITY, f64::min);
        (1.3 * radius + 0.5 - distance).max(0.0)
    };
    discs.iter().map(depth).sum()
}

/// A bend from `least` on that weighs the nodes in a link's way against the detour. One that must go around a node also
/// keeps clear of the `crests` of the curves before it.
fn bend(nodes: &[Node], ends: [usize; 2], least: f64, middle: Point, crests: &[(Point, f64)]) -> f64 {
    let [from, to] = ends.map(|end| nodes[end].centre);
    let others = nodes.iter().enumerate().filter(|(index, _)| !ends.contains(index));
    let mut discs = Vec::from_iter(others.flat_map(|(_, node)| node.discs()));
    if intrusion(Curve::bent(from, to, least), &discs) == 0.0 {
        return least;
    }
    discs.extend(crests);
    let outward = (to - from).left().dot(from.towards(to, 0.5) - middle + Point::new(0.01, 0.02)).signum();
    let sides = if least == 0.0 { vec![outward, -outward] } else { vec![least.signum()] };
    let steps = (0..=16).map(|step| f64::from(step) * ((to - from).length() / 32.0).min(3.5));
    let cost = |(step, side): (f64, f64)| {
        let bend = least + side * step;
        (intrusion(Curve::bent(from, to, bend), &discs) + 0.12 * step, bend)
    };
    steps.cartesian_product(sides).map(cost).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(least, |(_, bend)| bend)
}

/// A curve for each link. Those between the same two nodes fan out, and the short ones choose their way first.
fn routes(nodes: &[Node], links: &[Link], middle: Point) -> Vec<Curve> {
    let pair = |index: &usize| {
        [links[*index].ends[0].min(links[*index].ends[1]), links[*index].ends[0].max(links[*index].ends[1])]
    };
    let length = |index: &usize| (nodes[links[*index].ends[0]].centre - nodes[links[*index].ends[1]].centre).length();
    // Of two opposite arcs, each keeps to its own left.
    let rank = |index: &usize| (pair(index), links[*index].ends != pair(index));
    let order =
        Vec::from_iter((0..links.len()).sorted_by(|a, b| length(a).total_cmp(&length(b)).then(rank(a).cmp(&rank(b)))));
    let (mut curves, mut crests) = (vec![Curve([middle; 4]); links.len()], Vec::new());
    for fan in order.chunk_by(|a, b| pair(a) == pair(b)) {
        let (ends, count, mut last) = (pair(&fan[0]), fan.len() as f64, f64::INFINITY);
        let [from, to] = ends.map(|end| nodes[end].centre);
        let apart = ((to - from).length() * 0.24).min(1.5 * nodes[ends[0]].radius + 2.0) * (3.0 / count).min(1.0);
        for (earlier, &index) in fan.iter().enumerate() {
            let link = &links[index];
            if ends[0] == ends[1] {
                let (outward, size) =
                    ((from - middle).unit(), 2.5 * nodes[ends[0]].radius + 5.0 * (earlier + 1) as f64);
                let [left, right] = [0.6, -0.6].map(|side| from + (outward + outward.left() * side) * size);
                curves[index] = Curve([from, left, right, from]);
                continue;
            }
            let least = (((count - 1.0) / 2.0 - earlier as f64) * apart).min(last - apart);
            last = if links.len() <= ROUTED { bend(nodes, ends, least, middle, &crests) } else { least };
            curves[index] = if link.ends == ends { Curve::bent(from, to, last) } else { Curve::bent(to, from, -last) };
            crests.extend((last != 0.0 && link.label.is_some()).then(|| (curves[index].at(0.5), 11.0)));
        }
    }
    curves
}

/// `entry` is a node that an arrow from outside points to.
pub(super) fn draw(nodes: &[Node], links: &[Link], entry: Option<usize>) -> Picture {
    let (mut picture, mut placer) = (Picture::default(), Placer::default());
    let middle = Rect::of(nodes.iter().map(|node| node.centre)).centre();
    let visible = |(link, curve): (&Link, Curve)| {
        curve.between(nodes[link.ends[0]].exit(curve, 0.0), nodes[link.ends[1]].exit(curve, 1.0))
    };
    let curves =
        Vec::from_iter(links.iter().zip(routes(nodes, links, middle)).map(|(link, curve)| match link.is_arc {
            true => visible((link, curve)),
            false => curve,
        }));
    // The heavier links and nodes lie on top.
    for (link, &curve) in links.iter().zip(&curves).sorted_by(|a, b| a.0.pen.width.total_cmp(&b.0.pen.width)) {
        let head = 1.5 + 6.0 * link.pen.width.min(0.6) + 1.5 * (link.pen.width - 0.6).max(0.0);
        let mark = if link.is_arc { picture.arrow(curve, link.pen, head) } else { picture.curve(curve, link.pen) };
        mark.tip.clone_from(&link.tip);
        placer.segments.extend(curve.segments());
    }
    if let Some(node) = entry.map(|entry| &nodes[entry]) {
        let is_on_top = middle.y - node.centre.y > 2.0 * (middle.x - node.centre.x).abs();
        let (from, outward) =
            if is_on_top { (node.centre, Point::new(0.0, -1.0)) } else { (node.axis()[0], Point::new(-1.0, 0.0)) };
        let [start, end] = [13.0, 0.0].map(|length| from + outward * (node.radius + length));
        picture.arrow(Curve::bent(start, end, 0.0), Pen::PLAIN, 5.0);
        placer.segments.push([start, end]);
    }
    for node in nodes.iter().sorted_by(|a, b| a.radius.total_cmp(&b.radius)) {
        node.draw(&mut picture);
        placer.discs.extend(node.discs());
    }
    // The nodes in the middle have the least room, so they choose first.
    for node in nodes.iter().sorted_by(|a, b| (a.centre - middle).length().total_cmp(&(b.centre - middle).length())) {
        node.beside
            .iter()
            .for_each(|label| placer.beside(&mut picture, label.clone(), (node.centre, node.reach()), middle));
    }
    for (link, &curve) in links.iter().zip(&curves) {
        link.label.iter().for_each(|label| placer.along(&mut picture, label.clone(), curve, middle));
    }
    picture
}
