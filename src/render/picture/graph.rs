//! Draws nodes that have their places, and routes the links between them. Networks and chains both end here.

use super::canvas::{Align, Colour, Pen, Picture, Shape, Step};
use super::geometry::{Curve, Disc, Point, Rect, ascending};
use super::label::Label;
use super::placer::Placer;

/// Up to so many links, each is led around the nodes in its way. That costs the links times the nodes.
const ROUTED: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Marker {
    Circle,
    Square,
    DoubleCircle,
}

pub(super) struct Node {
    pub centre: Point,
    pub radius: f64,
    /// A node with a long name in it is drawn out by this much to each side.
    pub stretch: f64,
    pub marker: Marker,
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
    /// The segment that its outline keeps its radius from.
    fn axis(&self) -> [Point; 2] {
        let half = Point::new(self.stretch, 0.0);
        [self.centre - half, self.centre + half]
    }

    /// The radius of a circle that nearly holds it.
    fn reach(&self) -> f64 {
        if self.marker == Marker::Square { 1.2 * self.radius } else { self.radius }
    }

    /// Adds discs that cover it.
    fn add_discs(&self, discs: &mut Vec<Disc>) {
        let [left, right] = self.axis();
        let steps = (2.0 * self.stretch / self.radius.max(1.0)).ceil();
        for step in 0..=steps as usize {
            discs.push(Disc { centre: left.towards(right, step as f64 / steps.max(1.0)), radius: self.reach() });
        }
    }

    fn shape(&self, radius: f64) -> Shape {
        /// Where the control points of a quarter circle lie.
        const CONTROL: f64 = 0.5523;
        if self.marker == Marker::Square {
            return Shape::rect(Rect::of([self.centre]).widened(0.92 * radius));
        }
        if self.stretch == 0.0 {
            return Shape::Circle(self.centre, radius);
        }
        let mut steps = Vec::new();
        for side in [1.0, -1.0] {
            let at = |x: f64, y: f64| self.centre + Point::new(self.stretch + x * radius, y * radius) * side;
            steps.push(Step::Line(at(0.0, -1.0)));
            steps.push(Step::Curve(at(CONTROL, -1.0), at(1.0, -CONTROL), at(1.0, 0.0)));
            steps.push(Step::Curve(at(1.0, CONTROL), at(CONTROL, 1.0), at(0.0, 1.0)));
        }
        Shape::Path { start: self.centre - Point::new(0.0, radius), steps, is_closed: true }
    }

    fn draw(&self, picture: &mut Picture) {
        if self.radius > 0.0 {
            let mut radius = self.radius;
            if self.marker == Marker::DoubleCircle {
                picture.mark(self.shape(radius), self.pen, Some(Colour::WHITE));
                radius -= 1.5;
            }
            picture.mark(self.shape(radius), self.pen, Some(self.fill)).tip = self.tip.clone();
        }
        if let Some(label) = &self.inside {
            picture.text(label.clone(), self.centre, Align::Centre).colour = self.fill.ink();
        }
    }

    /// The share of a curve at which it leaves this node, found by bisection between `inside` and its middle.
    fn exit(&self, curve: Curve, mut inside: f64) -> f64 {
        let mut outside = 0.5;
        for _ in 0..16 {
            let middle = (inside + outside) / 2.0;
            if curve.at(middle).distance_to(self.axis()) < self.reach() {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        outside
    }
}

/// How deep a curve runs into these discs, and into the margin around them.
fn intrusion(curve: Curve, discs: &[Disc]) -> f64 {
    let segments = curve.segments();
    let mut depth = 0.0;
    for disc in discs {
        let mut distance = f64::INFINITY;
        for &segment in &segments {
            distance = distance.min(disc.centre.distance_to(segment));
        }
        depth += (1.3 * disc.radius + 0.5 - distance).max(0.0);
    }
    depth
}

/// A bend from `least` on that weighs the nodes in a link's way against the detour. One that must go around a node also
/// keeps clear of the `crests` of the curves before it.
fn bend(nodes: &[Node], ends: [usize; 2], least: f64, middle: Point, crests: &[Disc]) -> f64 {
    let (from, to) = (nodes[ends[0]].centre, nodes[ends[1]].centre);
    let mut discs = Vec::new();
    for (index, node) in nodes.iter().enumerate() {
        if index != ends[0] && index != ends[1] {
            node.add_discs(&mut discs);
        }
    }
    if intrusion(Curve::bent(from, to, least), &discs) == 0.0 {
        return least;
    }
    discs.extend_from_slice(crests);
    let outward = (to - from).left().dot(from.towards(to, 0.5) - middle + Point::new(0.01, 0.02)).signum();
    let sides: &[f64] = if least == 0.0 { &[outward, -outward] } else { &[least.signum()] };
    let (mut best, mut lowest_cost) = (least, f64::INFINITY);
    for step in 0..=16 {
        let detour = f64::from(step) * ((to - from).length() / 32.0).min(3.5);
        for side in sides {
            let bend = least + side * detour;
            let cost = intrusion(Curve::bent(from, to, bend), &discs) + 0.12 * detour;
            if cost < lowest_cost {
                (best, lowest_cost) = (bend, cost);
            }
        }
    }
    best
}

impl Link {
    /// Its ends, with the lower number first.
    fn pair(&self) -> [usize; 2] {
        let [from, to] = self.ends;
        [from.min(to), from.max(to)]
    }
}

/// A curve for each link. Those between the same two nodes fan out, and the short ones choose their way first.
fn routes(nodes: &[Node], links: &[Link], middle: Point) -> Vec<Curve> {
    let lengths: Vec<f64> =
        links.iter().map(|link| (nodes[link.ends[0]].centre - nodes[link.ends[1]].centre).length()).collect();
    // The arcs of one direction come before the opposite ones, so that each keeps to its own left.
    let rank = |index: usize| (links[index].pair(), links[index].ends[0]);
    let mut order: Vec<usize> = (0..links.len()).collect();
    order.sort_by(|&a, &b| lengths[a].total_cmp(&lengths[b]).then_with(|| rank(a).cmp(&rank(b))));

    let mut curves = vec![Curve::bent(middle, middle, 0.0); links.len()];
    let mut crests = Vec::new();
    for fan in order.chunk_by(|&a, &b| links[a].pair() == links[b].pair()) {
        let ends = links[fan[0]].pair();
        let (from, to) = (nodes[ends[0]].centre, nodes[ends[1]].centre);
        let (count, radius) = (fan.len() as f64, nodes[ends[0]].radius);
        let apart = ((to - from).length() * 0.24).min(1.5 * radius + 2.0) * (3.0 / count).min(1.0);
        let mut last = f64::INFINITY;
        for (earlier, &index) in fan.iter().enumerate() {
            let link = &links[index];
            if ends[0] == ends[1] {
                let outward = (from - middle).unit();
                let size = 2.5 * radius + 5.0 * (earlier + 1) as f64;
                let control = |side: f64| from + (outward + outward.left() * side) * size;
                curves[index] = Curve { start: from, controls: [control(0.6), control(-0.6)], end: from };
                continue;
            }
            let least = (((count - 1.0) / 2.0 - earlier as f64) * apart).min(last - apart);
            last = if links.len() <= ROUTED { bend(nodes, ends, least, middle, &crests) } else { least };
            curves[index] = if link.ends == ends { Curve::bent(from, to, last) } else { Curve::bent(to, from, -last) };
            if last != 0.0 && link.label.is_some() {
                crests.push(Disc { centre: curves[index].at(0.5), radius: 11.0 });
            }
        }
    }
    curves
}

/// `entries` are the nodes that an arrow from outside points to.
pub(super) fn draw(nodes: &[Node], links: &[Link], entries: &[usize]) -> Picture {
    let (mut picture, mut placer) = (Picture::default(), Placer::default());
    let middle = Rect::of(nodes.iter().map(|node| node.centre)).centre();
    let mut curves = routes(nodes, links, middle);
    // The heavier links and nodes lie on top.
    let widths: Vec<f64> = links.iter().map(|link| link.pen.width).collect();
    for index in ascending(&widths) {
        let (link, curve) = (&links[index], &mut curves[index]);
        let mark = if link.is_arc {
            *curve = curve.between(nodes[link.ends[0]].exit(*curve, 0.0), nodes[link.ends[1]].exit(*curve, 1.0));
            let head = 1.5 + 6.0 * link.pen.width.min(0.6) + 1.5 * (link.pen.width - 0.6).max(0.0);
            picture.arrow(*curve, link.pen, head)
        } else {
            picture.curve(*curve, link.pen)
        };
        mark.tip = link.tip.clone();
        placer.segments.extend(curve.segments());
    }
    for node in entries.iter().map(|&entry| &nodes[entry]) {
        let is_on_top = middle.y - node.centre.y > 2.0 * (middle.x - node.centre.x).abs();
        let (from, outward) =
            if is_on_top { (node.centre, Point::new(0.0, -1.0)) } else { (node.axis()[0], Point::new(-1.0, 0.0)) };
        let (start, end) = (from + outward * (node.radius + 13.0), from + outward * node.radius);
        picture.arrow(Curve::bent(start, end, 0.0), Pen::PLAIN, 5.0);
        placer.segments.push([start, end]);
    }
    let radii: Vec<f64> = nodes.iter().map(|node| node.radius).collect();
    for index in ascending(&radii) {
        nodes[index].draw(&mut picture);
        nodes[index].add_discs(&mut placer.discs);
    }
    // The nodes in the middle have the least room, so they choose first.
    let distances: Vec<f64> = nodes.iter().map(|node| (node.centre - middle).length()).collect();
    for index in ascending(&distances) {
        let node = &nodes[index];
        if let Some(label) = &node.beside {
            placer.beside(&mut picture, label.clone(), Disc { centre: node.centre, radius: node.reach() }, middle);
        }
    }
    for (index, link) in links.iter().enumerate() {
        if let Some(label) = &link.label {
            placer.along(&mut picture, label.clone(), curves[index], middle);
        }
    }
    picture
}
