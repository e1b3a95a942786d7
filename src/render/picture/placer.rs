//! Places labels beside nodes and links, so that none overlaps another or a node.
//!
//! It is the greedy method of map labelling. Each label in turn takes the best of some places around its owner:
//! near it, on no line, and apart from other nodes. If all near places are taken, it moves outward and gets a
//! leader line. A label costs its places times the lines of the picture, so this is for small pictures.

use super::canvas::{Align, Colour, Pen, Picture, Shape};
use super::geometry::{Curve, Disc, Point, Rect};
use super::label::Label;

/// A place for a label, which touches `anchor` from the side `outward`.
struct Site {
    anchor: Point,
    outward: Point,
    /// From the anchor to the label's centre.
    offset: Point,
    cost: f64,
}

#[derive(Clone, Copy)]
struct Choice {
    cost: f64,
    rect: Rect,
    leader: Option<[Point; 2]>,
}

#[derive(Default)]
pub(super) struct Placer {
    /// The nodes and the lines that are drawn already.
    pub discs: Vec<Disc>,
    pub segments: Vec<[Point; 2]>,
    labels: Vec<Rect>,
    leaders: Vec<[Point; 2]>,
}

const GAP: f64 = 1.2;

impl Placer {
    /// What it costs to put a label there, unless it cannot stand there.
    fn cost(&self, rect: Rect, leader: Option<[Point; 2]>) -> Option<f64> {
        let (mut crossed_links, mut close_nodes, mut struck_by_leaders) = (0.0, 0.0, 0.0);
        for other in &self.labels {
            if other.overlaps(rect.widened(0.6)) {
                return None;
            }
            if leader.is_some_and(|leader| other.meets(leader)) {
                struck_by_leaders += 1.0;
            }
        }
        for disc in &self.discs {
            let clearance = (rect.nearest_to(disc.centre) - disc.centre).length() - disc.radius;
            if clearance < 0.3 {
                return None;
            }
            if clearance < 4.0 {
                close_nodes += 1.0;
            }
        }
        for &segment in &self.segments {
            if rect.meets(segment) {
                crossed_links += 1.0;
            }
        }
        for &other in &self.leaders {
            if rect.meets(other) {
                struck_by_leaders += 1.0;
            }
        }
        Some(4.0 * crossed_links + 1.5 * close_nodes + 20.0 * struck_by_leaders)
    }

    fn place(&mut self, picture: &mut Picture, label: Label, sites: &[Site]) {
        let mut best: Option<Choice> = None;
        // There is room at some distance, since the picture ends somewhere.
        for ring in 0.. {
            let toll = if ring == 0 { 0.0 } else { 7.0 + 2.0 * f64::from(ring) };
            if best.is_some_and(|best| best.cost <= toll) {
                break;
            }
            for site in sites {
                let centre = site.anchor + site.offset + site.outward * (GAP + 7.0 * f64::from(ring));
                let rect = Rect::around(centre, label.extent());
                let leader = if ring > 0 { Some([site.anchor, rect.nearest_to(site.anchor)]) } else { None };
                let Some(conflicts) = self.cost(rect, leader) else { continue };
                let cost = conflicts + site.cost + toll;
                if best.is_none_or(|best| cost < best.cost) {
                    best = Some(Choice { cost, rect, leader });
                }
            }
        }
        let Some(Choice { rect, leader, .. }) = best else { return };
        if let Some(leader) = leader {
            picture.line(&leader, Pen { dashes: &[0.5, 1.2], ..Pen::new(Colour::BLACK, 0.4) });
            self.leaders.push(leader);
        }
        if self.segments.iter().any(|&segment| rect.meets(segment)) {
            picture.mark(Shape::rect(rect.widened(-0.5)), None, Some(Colour::WHITE));
        }
        picture.text(label, rect.centre(), Align::Centre);
        self.labels.push(rect);
    }

    /// Beside a node, and if it can be, on the side that faces away from `middle`.
    pub(super) fn beside(&mut self, picture: &mut Picture, label: Label, node: Disc, middle: Point) {
        let half = label.extent() * 0.5;
        let side = |share: f64| (2.0 * share).clamp(-1.0, 1.0);
        let mut sites = Vec::new();
        for step in 0..16 {
            let outward = Point::turned(f64::from(step) / 16.0);
            let slanting = if step % 4 == 0 { 0.0 } else { 0.4 };
            sites.push(Site {
                anchor: node.centre + outward * node.radius,
                outward,
                offset: Point::new(side(outward.x) * half.x, side(outward.y) * half.y),
                cost: slanting + 0.3 * (1.0 - outward.dot((node.centre - middle).unit())),
            });
        }
        self.place(picture, label, &sites);
    }

    /// Beside a link, and if it can be, at its middle and on the outside of its bend or of the picture.
    pub(super) fn along(&mut self, picture: &mut Picture, label: Label, curve: Curve, middle: Point) {
        let inside =
            if curve.is_straight() { middle + Point::new(-0.1, 1.0) } else { curve.start.towards(curve.end, 0.5) };
        let half = label.extent() * 0.5;
        let mut sites = Vec::new();
        for share in [0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8] {
            for side in [1.0, -1.0] {
                let outward = curve.direction(share).left() * side;
                let is_inside = outward.dot(curve.at(0.5) - inside) < 0.0;
                sites.push(Site {
                    anchor: curve.at(share),
                    outward,
                    offset: outward * (outward.x.abs() * half.x + outward.y.abs() * half.y),
                    cost: 4.0 * (share - 0.5).abs() + if is_inside { 1.0 } else { 0.0 },
                });
            }
        }
        self.place(picture, label, &sites);
    }
}
