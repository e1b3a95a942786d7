//! The excursions that histories have offered, and the stratified draw of those that are followed.
//!
//! Half of the effort goes by an offer's weight times the guide's guess. A quarter goes by its weight alone, and a quarter
//! to all offers alike, so that what the guide misjudges is still found.

use std::rc::Rc;

use super::history::{History, Running};
use crate::algebra::numeric::sampling::Random;

/// An activity that is forced to end within a span of time, over which it has this cumulative hazard.
#[derive(Clone, Copy)]
pub(super) struct Forcing {
    pub running: Running,
    pub span: f64,
    pub hazard: f64,
}

#[derive(Clone)]
pub(super) struct Offer {
    /// Without a forcing, it stands within an instant, just after an unlikely outcome.
    pub origin: Rc<History>,
    pub forcing: Option<Forcing>,
    pub weight: f64,
    /// About the chance that the excursion brings the system down.
    pub danger: f64,
    /// About the chance that it lasts until the time in question.
    pub reach: f64,
}

impl Offer {
    fn claims(&self) -> [f64; 3] {
        [self.weight * self.reach * self.danger, self.weight * self.reach, self.reach]
    }
}

const SHARES: [f64; 3] = [0.5, 0.25, 0.25];

/// The offers that are kept at most, and those that are left when they are thinned.
const MOST: usize = 1 << 15;
const THINNED: f64 = 4096.0;

#[derive(Default)]
pub(super) struct Offers(Vec<Offer>);

impl Offers {
    pub(super) fn add(&mut self, offer: Offer, random: &mut Random) {
        if offer.weight > 1e-290 {
            self.0.push(offer);
        }
        if self.0.len() == MOST {
            self.0 = self.draw(THINNED, random);
        }
    }

    pub(super) fn weight(&self) -> f64 {
        self.0.iter().map(|offer| offer.weight).sum()
    }

    /// About so many of them, with weights that make up for all the others, which are dropped.
    pub(super) fn draw(&mut self, count: f64, random: &mut Random) -> Vec<Offer> {
        let mut totals = [0.0; 3];
        for offer in &self.0 {
            for (total, claim) in totals.iter_mut().zip(offer.claims()) {
                *total += claim;
            }
        }
        let (mut drawn, mut reached, mut mark) = (Vec::new(), 0.0, random.uniform());
        for offer in self.0.drain(..) {
            let mut copies = 0.0;
            for ((claim, total), share) in offer.claims().into_iter().zip(totals).zip(SHARES) {
                copies += if total > 0.0 { count * share * (claim / total) } else { 0.0 };
            }
            reached += copies;
            while mark < reached {
                drawn.push(Offer { weight: offer.weight / copies, ..offer.clone() });
                mark = drawn.len() as f64 + random.uniform();
            }
        }
        drawn
    }
}
