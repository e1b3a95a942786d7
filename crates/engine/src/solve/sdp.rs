//! Sums of disjoint products, by the complement product of Chuang and Kuo.
//!
//! The system is down when no minimal path is all up: ~(P₁)·~(P₂)·…·~(Pₙ). Six identities turn
//! that one product into a sum of disjoint ones, whose groups share no component. The work runs
//! depth first, so terms stream out. Over cuts it is the same with up and down exchanged.
//!
//! A split compares its groups in pairs, and the number of terms can be exponential in that of the sets.
//!
//! P.-J. Chuang and C.-L. Kuo, "A simple approach to the evaluation of multistage interconnection network
//! reliability".

use bitvec::prelude::{BitSlice, BitVec, Lsb0};
use bitvec::view::BitView;
use smallvec::SmallVec;

use super::sets;
use super::sets::Over;
use crate::advice::{Setting, advice};
use crate::algebra::{Chance, Circuit};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::model::Logic;
use crate::model::blocks::not_coherent;

/// A set of components.
pub type Literals = BitVec<usize, Lsb0>;

/// Sets that the method takes. Each split compares them in pairs.
const MOST_SETS: usize = 500_000;

/// Sets of one width, packed end to end.
#[derive(Clone, Debug)]
pub struct Groups {
    words: SmallVec<[usize; 16]>,
    width: usize,
}

fn subset(a: &[usize], b: &[usize]) -> bool {
    a.iter().zip(b).all(|(a, b)| a & !b == 0)
}

fn meet(a: &[usize], b: &[usize]) -> bool {
    a.iter().zip(b).any(|(a, b)| a & b != 0)
}

/// The components of a set, in ascending order.
#[inline]
pub fn members(set: &[usize]) -> impl Iterator<Item = usize> {
    let (mut index, mut word) = (0, set.first().copied().unwrap_or(0));
    std::iter::from_fn(move || {
        while word == 0 {
            index += 1;
            word = *set.get(index)?;
        }
        let bit = word.trailing_zeros() as usize;
        word &= word - 1;
        Some(index * usize::BITS as usize + bit)
    })
}

fn size(set: &[usize]) -> u32 {
    set.iter().map(|word| word.count_ones()).sum()
}

impl Groups {
    /// The minimal paths or cuts, shortest first.
    pub(crate) fn minimal(logic: &Logic, components: usize, over: Over, limits: &Limits) -> Result<Self> {
        if !logic.is_coherent() {
            return Err(not_coherent("sum of disjoint products"));
        }
        let width = components.div_ceil(usize::BITS as usize).max(1);
        let mut sets = Vec::new();
        for set in sets::sets(logic, components, over, limits)? {
            limits.check_time()?;
            sets.push(set);
            // Every split copies the sets, so their number and their words are both limited.
            if sets.len() > MOST_SETS || sets.len() * width > 16 * MOST_SETS {
                let error = Error::limit(format!(
                    "there are more than {} minimal sets, too many for disjoint products",
                    sets.len() - 1
                ));
                return Err(error.advise(advice![Setting::AutomaticMethod, " never list them"]));
            }
        }
        sets::sort(&mut sets);
        let mut words = vec![0; sets.len() * width];
        for (set, words) in sets.iter().zip(words.chunks_mut(width)) {
            for &component in set {
                words.view_bits_mut::<Lsb0>().set(component, true);
            }
        }
        Ok(Self { words: words.into(), width })
    }

    fn empty(&self) -> Self {
        Self { words: SmallVec::new(), width: self.width }
    }

    fn sets(&self) -> std::slice::ChunksExact<'_, usize> {
        self.words.chunks_exact(self.width)
    }

    pub fn iter(&self) -> impl Iterator<Item = &BitSlice<usize, Lsb0>> {
        self.sets().map(BitView::view_bits)
    }

    fn push(&mut self, set: &[usize]) {
        self.words.extend_from_slice(set);
    }

    fn push_without(&mut self, set: &[usize], removed: &[usize]) {
        self.words.extend(set.iter().zip(removed).map(|(set, removed)| set & !removed));
    }

    fn has_subset_of(&self, set: &[usize]) -> bool {
        match set {
            [word] => {
                self.words.chunks(16).any(|chunk| chunk.iter().fold(false, |found, other| found | (other & !word == 0)))
            }
            _ => self.sets().any(|other| subset(other, set)),
        }
    }
}

/// All of `certain` hold, and in each of `open` and `settled` not all do.
#[derive(Clone, Debug)]
pub struct Product {
    pub certain: Literals,
    /// Groups that share nothing with any other.
    pub settled: Groups,
    /// The others. None holds another.
    pub open: Groups,
}

/// How the disjoint products are formed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Chuang and Kuo's complement product. Over paths its terms sum to the unreliability.
    #[default]
    Complement,
    /// CAREL's form: each set times the complement of those before it. Over paths its terms sum
    /// to the reliability.
    Carel,
}

/// What became of one product.
pub enum Event {
    /// It is disjoint as it stands.
    Term(Product),
    /// Its groups overlap in `common`, so it is the sum of two others, with and without all that.
    Split { product: Product, common: Literals },
}

/// The steps of the method, depth first.
pub struct Expansion {
    pending: Vec<Product>,
    /// For CAREL: the sets, and how many have had their turn.
    sets: Groups,
    started: usize,
    weights: Vec<f64>,
    tries: usize,
}

impl Expansion {
    pub(crate) fn new(sets: Groups, algorithm: Algorithm) -> Self {
        let weights = vec![0.0; sets.width * usize::BITS as usize];
        // The complement of the empty set is impossible.
        let possible = sets.sets().all(|set| size(set) > 0);
        let none = sets.empty();
        let whole = Product { certain: Literals::from_vec(vec![0; sets.width]), settled: none.clone(), open: sets };
        let mut expansion = Self { pending: Vec::new(), sets: none, started: 0, weights, tries: 1 };
        if expansion.is_cheap(&whole) {
            expansion.tries = TRIES;
        }
        match algorithm {
            Algorithm::Carel => expansion.sets = whole.open,
            Algorithm::Complement if possible => expansion.pending.push(whole),
            Algorithm::Complement => {}
        }
        expansion
    }

    /// Whether the whole expansion, with the first proposal at every split, stays within [`BUDGET`].
    fn is_cheap(&mut self, whole: &Product) -> bool {
        let mut work = whole.work();
        if work > BUDGET {
            return false;
        }
        let mut pending = vec![whole.clone()];
        while work <= BUDGET
            && let Some(mut product) = pending.pop()
        {
            if let Some(common) = self.pivots(&mut product, 1).pop() {
                let halves = product.split(&common);
                work += halves.iter().map(Product::work).sum::<usize>();
                pending.extend(halves);
            }
        }
        work <= BUDGET
    }

    pub fn terms(mut self) -> impl Iterator<Item = Product> {
        std::iter::from_fn(move || self.next_term())
    }

    pub fn next_term(&mut self) -> Option<Product> {
        self.find_map(|event| if let Event::Term(term) = event { Some(term) } else { None })
    }

    /// The next set, times the complements of what the earlier ones have beyond it.
    fn next_carel_product(&mut self) -> Option<Product> {
        let set = self.sets.sets().nth(self.started)?;
        let mut trimmed = self.sets.empty();
        for earlier in self.sets.sets().take(self.started) {
            trimmed.push_without(earlier, set);
        }
        let mut by_size: Vec<&[usize]> = trimmed.sets().collect();
        by_size.sort_by_key(|set| size(set));
        let mut open = self.sets.empty();
        for group in by_size {
            if !open.has_subset_of(group) {
                open.push(group);
            }
        }
        self.started += 1;
        Some(Product { certain: Literals::from_slice(set), settled: self.sets.empty(), open })
    }

    /// Settles the groups that overlap no other, and proposes what to split the rest on, best
    /// first: the components that short groups share most, each with all that always goes with it.
    fn pivots(&mut self, product: &mut Product, most: usize) -> Vec<Literals> {
        let width = product.open.width;
        let none = SmallVec::<[usize; 2]>::from_elem(0, width);
        let (mut once, mut twice) = (none.clone(), none.clone());
        for set in product.open.sets() {
            for word in 0..width {
                twice[word] |= once[word] & set[word];
                once[word] |= set[word];
            }
        }
        let mut open = product.open.empty();
        for set in product.open.sets() {
            if meet(set, &twice) { open.push(set) } else { product.settled.push(set) }
        }
        product.open = open;
        let Some(shortest) = product.open.sets().map(size).min() else { return Vec::new() };
        for component in members(&once) {
            self.weights[component] = 0.0;
        }
        let mut in_shortest = none;
        for set in product.open.sets() {
            let extra = size(set) - shortest;
            let weight = DECAY.powi(extra as i32);
            for component in members(set) {
                self.weights[component] += weight;
            }
            if extra == 0 {
                for word in 0..width {
                    in_shortest[word] |= set[word];
                }
            }
        }
        let mut ranked: SmallVec<[usize; 32]> = members(&twice).collect();
        let short = |component: usize| in_shortest.view_bits::<Lsb0>()[component];
        let better = |&a: &usize, &b: &usize| short(b).cmp(&short(a)).then(self.weights[b].total_cmp(&self.weights[a]));
        match most {
            1 => ranked = SmallVec::from_iter(ranked.into_iter().min_by(better)),
            _ => ranked.sort_by(better),
        }
        let with_companions = |&component: &usize| {
            let mut common = twice.clone();
            for set in product.open.sets() {
                let holds = set.view_bits::<Lsb0>()[component];
                for word in 0..width {
                    common[word] &= if holds { set[word] } else { !set[word] };
                }
            }
            Literals::from_slice(&common)
        };
        ranked.iter().take(most).map(with_companions).collect()
    }

    /// The terms that a split leads to, if the first proposal is taken ever after.
    fn terms_after(&mut self, product: &Product, common: &Literals) -> usize {
        let count =
            |mut half: Product| self.pivots(&mut half, 1).pop().map_or(1, |next| self.terms_after(&half, &next));
        product.split(common).into_iter().map(count).sum()
    }

    fn pivot(&mut self, product: &mut Product) -> Option<Literals> {
        let mut proposals = self.pivots(product, self.tries);
        if proposals.len() <= 1 {
            return proposals.pop();
        }
        proposals.into_iter().min_by_key(|common| self.terms_after(product, common))
    }
}

/// The work up to which several pivots are tried out at each split, to keep the sum short. Trying costs
/// some tens of times the work itself. This much is a few thousand terms, past which no one reads them.
const BUDGET: usize = 1_000_000;
/// Each pivot that is tried costs a whole expansion of what is left.
const TRIES: usize = 4;

/// How much less a group counts toward the choice of a pivot for each component more that it has.
const DECAY: f64 = 0.5;

impl Product {
    /// What it costs to take up, in comparisons of two words. Copying it costs about fifty.
    fn work(&self) -> usize {
        (self.open.sets().len().saturating_pow(2) + 50).saturating_mul(self.open.width)
    }

    /// The products in which not all of `common` hold, and in which all do.
    pub fn split(&self, common: &Literals) -> [Self; 2] {
        let common = common.as_raw_slice();
        let (mut apart, mut trimmed) = (self.open.empty(), self.open.empty());
        for set in self.open.sets() {
            if meet(set, common) { trimmed.push_without(set, common) } else { apart.push(set) }
        }
        let mut kept = trimmed.clone();
        for set in apart.sets() {
            if !trimmed.has_subset_of(set) {
                kept.push(set);
            }
        }
        let mut without = Self { certain: self.certain.clone(), settled: self.settled.clone(), open: apart };
        without.settled.push(common);
        let mut with = Self { certain: self.certain.clone(), settled: self.settled.clone(), open: kept };
        for (word, common) in with.certain.as_raw_mut_slice().iter_mut().zip(common) {
            *word |= common;
        }
        [without, with]
    }

    pub(crate) fn certain(&self) -> Vec<usize> {
        members(self.certain.as_raw_slice()).collect()
    }

    /// All groups as words of bits, shortest first, and then by their members.
    pub fn packed_groups(&self) -> SmallVec<[&[usize]; 32]> {
        let keyed = |set| (size(set), members(set).next(), set);
        let mut groups: SmallVec<[_; 32]> = self.settled.sets().chain(self.open.sets()).map(keyed).collect();
        groups.sort_unstable_by(|a, b| (a.0, a.1).cmp(&(b.0, b.1)).then_with(|| members(a.2).cmp(members(b.2))));
        groups.into_iter().map(|(.., set)| set).collect()
    }

    pub(crate) fn groups(&self) -> Vec<Vec<usize>> {
        self.packed_groups().into_iter().map(|set| members(set).collect()).collect()
    }
}

impl Iterator for Expansion {
    type Item = Event;

    fn next(&mut self) -> Option<Event> {
        let mut product = self.pending.pop().or_else(|| self.next_carel_product())?;
        let Some(common) = self.pivot(&mut product) else {
            return Some(Event::Term(product));
        };
        self.pending.extend(product.split(&common).into_iter().rev());
        Some(Event::Split { product, common })
    }
}

/// Q is the sum of the complement product's terms, and R that of CAREL's, so neither is a difference.
pub(super) fn solve(logic: &Logic, chances: &[Chance], circuit: &mut Circuit, limits: &Limits) -> Result<Chance> {
    let paths = Groups::minimal(logic, chances.len(), Over::Paths, limits)?;
    let mut total = |algorithm: Algorithm| {
        // Terms that differ only in components of one class are one gate, with a count.
        let mut terms: indexmap::IndexMap<_, u64> = indexmap::IndexMap::new();
        for (count, term) in Expansion::new(paths.clone(), algorithm).terms().enumerate() {
            limits.poll_every(1024, count)?;
            let mut all = |set: Vec<usize>| circuit.series(set.into_iter().map(|component| chances[component]));
            let mut factors: Vec<_> = term.groups().into_iter().map(|group| all(group).down).collect();
            factors.push(all(term.certain()).up);
            factors.sort_unstable();
            let term = factors.into_iter().reduce(|a, b| circuit.product(a, b)).unwrap_or_default();
            *terms.entry(term).or_default() += 1;
        }
        let multiples: Vec<_> = terms.into_iter().map(|(term, count)| circuit.multiple(term, count)).collect();
        Ok(multiples.into_iter().reduce(|a, b| circuit.sum(a, b)).unwrap_or_default())
    };
    Ok(Chance { up: total(Algorithm::Carel)?, down: total(Algorithm::Complement)? })
}
