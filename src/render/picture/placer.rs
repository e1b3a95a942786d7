//! Places labels beside nodes and links, so that none overlaps another or a node.
//!
//! It is the greedy method of map labelling. Each label in turn takes the best of some places around its owner:
//! near it, on no line, and apart from other nodes. If all near places are taken, it moves outward and gets a
//! leader line. A label costs its places times the lines of the picture, so this is for small pictures.

use super::canvas::{Align, Colour, Pen, Picture, Shape};
use super::geometry::{Curve, Point, Rect};
use super::label::Label;

/// A place for a label, which touches `anchor` from the side `outward`.
struct Site {
    anchor: Point,
    outward: Point,
    /// From the anchor to the label's centre.
    offset: Point,
    cost: f64,
}

#[derive(Default)]
pub(super) struct Placer {
    /// Centres and radii.
    pub discs: Vec<(Point, f64)>,
    pub segments: Vec<[Point; 2]>,
    labels: Vec<Rect>,
    leaders: Vec<[Point; 2]>,
}

const GAP: f64 = 1.2;

impl Placer {
    /// What it costs to put a label there, unless it cannot stand there.
    fn cost(&self, rect: Rect, leader: Option<[Point; 2]>) -> Option<f64> {
        let clearance = |&(centre, radius): &(Point, f64)| (rect.nearest_to(centre) - centre).length() - radius;
        if self.labels.iter().any(|other| other.overlaps(rect.widened(0.6)))
            || self.discs.iter().any(|disc| clearance(disc) < 0.3)
        {
            return None;
        }
        let crossed = self.segments.iter().filter(|&&segment| rect.meets(segment)).count();
        let close = self.discs.iter().filter(|disc| clearance(disc) < 4.0).count();
        let struck = self.leaders.iter().filter(|&&leader| rect.meets(leader)).count()
            + self.labels.iter().filter(|other| leader.is_some_and(|leader| other.meets(leader))).count();
        Some(4.0 * crossed as f64 + 1.5 * close as f64 + 20.0 * struck as f64)
    }

    fn place(&mut self, picture: &mut Picture, label: Label, sites: &[Site]) {
        let mut best: Option<(f64, Rect, Option<[Point; 2]>)> = None;
        // There is room at some distance, since the picture ends somewhere.
        for ring in 0.. {
            let toll = if ring == 0 { 0.0 } else { 7.0 + 2.0 * f64::from(ring) };
            if best.is_some_and(|(cost, ..)| cost <= toll) {
                break;
            }
            for Site { anchor, outward, offset, cost } in sites {
                let rect = Rect::around(*anchor + *offset + *outward * (GAP + 7.0 * f64::from(ring)), label.extent());
                let leader = (ring > 0).then(|| [*anchor, rect.nearest_to(*anchor)]);
                let cost = self.cost(rect, leader).map(|own| own + cost + toll);
                if let Some(cost) = cost.filter(|&cost| best.is_none_or(|(least, ..)| cost < least)) {
                    best = Some((cost, rect, leader));
                }
            }
        }
        let Some((_, rect, leader)) = best else { return };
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
    pub(super) fn beside(
        &mut self,
        picture: &mut Picture,
        label: Label,
        (centre, radius): (Point, f64),
        middle: Point,
    ) {
        let site = |step: u8| {
            let (outward, half) = (Point::turned(f64::from(step) / 16.0), label.extent() * 0.5);
            let side = |share: f64| (2.0 * share).clamp(-1.0, 1.0);
            Site {
                anchor: centre + outward * radius,
                outward,
                offset: Point::new(side(outward.x) * half.x, side(outward.y) * half.y),
                cost: 0.4 * f64::from(!step.is_multiple_of(4)) + 0.3 * (1.0 - outward.dot((centre - middle).unit())),
            }
        };
        let sites = Vec::from_iter((0..16).map(site));
        self.place(picture, label, &sites);
    }

    /// Beside a link, and if it can be, at its middle and on the outside of its bend or of the picture.
    pub(super) fn along(&mut self, picture: &mut Picture, label: Label, curve: Curve, middle: Point) {
        let inside =
            if curve.is_straight() { middle + Point::new(-0.1, 1.0) } else { curve.0[0].towards(curve.0[3], 0.5) };
        let site = |(share, side): (f64, f64)| {
            let (outward, half) = (curve.direction(share).left() * side, label.extent() * 0.5);
            let is_inside = outward.dot(curve.at(0.5) - inside) < 0.0;
            Site {
                anchor: curve.at(share),
                outward,
                offset: outward * (outward.x.abs() * half.x + outward.y.abs() * half.y),
                cost: 4.0 * (share - 0.5).abs() + f64::from(is_inside),
            }
        };
        let sites = Vec::from_iter(itertools::iproduct!([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8], [1.0, -1.0]).map(site));
        self.place(picture, label, &sites);
    }
}
