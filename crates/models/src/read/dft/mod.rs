//! Dynamic fault trees, from the Galileo format and from Storm's JSON.
//!
//! Each format only names gates and lists the attributes of events. This file says what the gates mean, `event` what
//! the attributes do, and `coverage` adds the failures that are not covered.

mod coverage;
mod event;
pub(super) mod galileo;
pub(super) mod storm_json;

use event::Event;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::ReadOptions;
use crate::advice::Notes;
use crate::algebra::symbolic::name::unique;
use crate::algebra::{Expr, number};
use crate::error::{Error, Result, bail, shorten};
use crate::model::gates::{self, ConstraintKind};
use crate::model::tree::{Connective, Definition, Formula, Place, TreeDraft};
use crate::model::{Law, Model};

#[derive(Clone, PartialEq)]
enum Kind {
    Gate(Connective),
    Spare(Standby),
    /// Here, the probability of a dependency is that with which its trigger fails all its dependents.
    Constraint(ConstraintKind),
}

/// What a spare gate's name says of the spares that state no dormancy.
#[derive(Clone, Copy, PartialEq)]
enum Standby {
    Cold,
    Warm,
    Hot,
}

impl Standby {
    /// That of a warm gate never applies, since each of its spares must have one of its own.
    fn dormancy(self) -> Expr {
        Expr::int(if self == Self::Cold { 0 } else { 1 })
    }
}

struct Gate {
    kind: Kind,
    inputs: Vec<usize>,
}

enum Element {
    Gate(Gate),
    Event(Event),
}

/// The symbols that a file declares.
#[derive(Default)]
struct Parameters(FxHashSet<String>);

impl Parameters {
    fn declare(&mut self, name: &str) {
        self.0.extend(name.parse::<Expr>().ok().and_then(|own| own.as_symbol().map(str::to_owned)));
    }

    /// `advice` says how the format declares a symbol.
    fn value(&self, text: &str, advice: fn(&str) -> String) -> Result<Expr> {
        let value: Expr = text.parse()?;
        match value.symbols().iter().find(|symbol| !self.0.contains(*symbol)) {
            Some(symbol) => {
                Err(Error::input(format!("`{symbol}` is no number and no parameter")).advise(advice(symbol)))
            }
            None => Ok(value),
        }
    }
}

fn exclusive_gate(word: &str) -> Error {
    Error::input(format!("`{word}` excludes failures at one instant, and only the inclusive gates are solved"))
}

fn check_one_file(options: &ReadOptions) -> Result<()> {
    if !options.with.is_empty() {
        bail!("only an Open-PSA model is spread over several files");
    }
    Ok(())
}

/// A tree as its file has it.
struct Dft {
    elements: IndexMap<String, Element, FxBuildHasher>,
    top: usize,
}

impl Dft {
    fn name(&self, element: usize) -> &str {
        self.elements.get_index(element).map_or("", |(name, _)| name)
    }

    fn gates(&self) -> impl Iterator<Item = (usize, &Gate)> {
        self.elements.values().enumerate().filter_map(|(index, element)| match element {
            Element::Gate(gate) => Some((index, gate)),
            Element::Event(_) => None,
        })
    }

    /// Whether it never fails. A gate may still list it as an input, which only hangs it into the picture.
    fn has_no_output(&self, element: usize) -> bool {
        matches!(&self.elements[element], Element::Gate(Gate { kind: Kind::Constraint(kind), .. }) if *kind != ConstraintKind::Sequence)
    }

    /// The events that age, among the spares of the gates of this kind or below them.
    fn ageing_spares(&self, standby: Standby) -> Vec<(usize, &Event)> {
        let mut pending = Vec::new();
        for (_, gate) in self.gates() {
            if gate.kind == Kind::Spare(standby) {
                pending.extend_from_slice(gate.inputs.get(1..).unwrap_or_default());
            }
        }
        // They are taken from the end, and so in the order of the file.
        pending.sort_unstable();
        pending.reverse();
        let (mut seen, mut events) = (FxHashSet::default(), Vec::new());
        while let Some(element) = pending.pop() {
            match &self.elements[element] {
                _ if self.has_no_output(element) || !seen.insert(element) => {}
                Element::Gate(gate) => pending.extend(gate.inputs.iter().rev()),
                Element::Event(event) if event.ages() => events.push((element, event)),
                Element::Event(_) => {}
            }
        }
        events
    }

    /// Refuses a warm spare that states no dormancy, and says what the others have.
    fn check_dormancy(&self, notes: &mut Notes, place: Place) -> Result<()> {
        if let Some(&(spare, _)) = self.ageing_spares(Standby::Warm).iter().find(|(_, event)| event.dormancy.is_none())
        {
            let fault = format!("`{}` is a warm spare, and has no `dorm`", shorten(self.name(spare)));
            let advice = "give it the share of its rate at which it fails while it waits, from 0 for cold to 1 for hot";
            return Err(place(spare, Error::input(fault).advise(advice)));
        }
        for (standby, word) in [(Standby::Cold, "csp"), (Standby::Hot, "hsp")] {
            let usual = standby.dormancy();
            let (mut unstated, mut odd) = (Vec::new(), Vec::new());
            for (spare, event) in self.ageing_spares(standby) {
                match &event.dormancy {
                    None => unstated.push(self.name(spare)),
                    Some(own) if *own != usual => {
                        let own = own.as_rational().map_or(own.to_string(), number::exact_text);
                        odd.push(format!("{} has {own}", self.name(spare)));
                    }
                    Some(_) => {}
                }
            }
            if !unstated.is_empty() {
                let names = shorten(&unstated.join(", "));
                notes.assume(format!("a spare of `{word}` that has no `dorm` has the dormancy {usual}: {names}"));
            }
            if !odd.is_empty() {
                notes.assume(format!(
                    "a spare ages by its own `dorm`, also under `{word}`: {}",
                    shorten(&odd.join(", "))
                ));
            }
        }
        Ok(())
    }

    fn definition(&self, gate: &Gate) -> Result<Definition> {
        let is_constraint = matches!(gate.kind, Kind::Constraint(_));
        let inputs = gate.inputs.iter().filter(|&&input| is_constraint || !self.has_no_output(input));
        let inputs = Vec::from_iter(inputs.copied().map(Formula::Element));
        if inputs.is_empty() {
            bail!("a gate needs an input");
        }
        Ok(match gate.kind.clone() {
            Kind::Gate(connective) => Definition::Gate(Formula::gate(connective, inputs)?),
            Kind::Spare(standby) => {
                let gate = gates::Standby::new().dormancy(standby.dormancy()).gate(inputs.len())?;
                Definition::Gate(Formula::gate(Connective::Dynamic(gate), inputs)?)
            }
            Kind::Constraint(ConstraintKind::Dependency(probability)) => {
                Definition::Constraint(ConstraintKind::dependency(probability)?, inputs)
            }
            Kind::Constraint(kind) => Definition::Constraint(kind, inputs),
        })
    }

    fn note_readings(&self, notes: &mut Notes) {
        let mut readings = IndexSet::<&str, FxBuildHasher>::default();
        let mut idle = IndexSet::<&str, FxBuildHasher>::default();
        for element in self.elements.values() {
            match element {
                Element::Event(event) => readings.extend(event.readings.iter().copied()),
                // Under `or`, an input that never fails is as good as none.
                Element::Gate(Gate { kind: Kind::Gate(Connective::Or), .. }) => {}
                Element::Gate(gate) => {
                    for &input in &gate.inputs {
                        if self.has_no_output(input) {
                            idle.insert(self.name(input));
                        }
                    }
                }
            }
        }
        for reading in readings {
            notes.assume(reading);
        }
        let idle = shorten(&Vec::from_iter(idle).join(", "));
        if !idle.is_empty() {
            notes.assume(format!(
                "a dependency or a `mutex` that a gate lists is none of its inputs, as in Storm: {idle}"
            ));
        }
    }

    /// `model` brings its name, its parameters and its notes.
    fn finish(self, mut model: Model, options: &ReadOptions, place: Place) -> Result<Model> {
        let top = match options.event.as_deref() {
            None if self.has_no_output(self.top) => {
                let fault =
                    format!("`{}` ties events together and never fails, so it cannot be the top", self.name(self.top));
                return Err(place(self.top, Error::input(fault)));
            }
            None => self.top,
            Some(name) => {
                self.elements.get_index_of(name).filter(|&top| !self.has_no_output(top)).ok_or_else(|| {
                    let gates = self.gates().map(|(gate, _)| gate).filter(|&gate| !self.has_no_output(gate));
                    Error::unknown("gate", name, gates.map(|gate| self.name(gate)))
                })?
            }
        };
        let mut draft = Draft::default();
        for (index, (name, element)) in self.elements.iter().enumerate() {
            let definition = match element {
                Element::Gate(gate) => self.definition(gate).map_err(|error| place(index, error))?,
                Element::Event(event) => {
                    if let Some(share) = &event.dormancy {
                        draft.tree.dormancy.insert(index, share.clone());
                    }
                    event.definition()
                }
            };
            draft.add(name, definition, index);
        }
        self.check_dormancy(&mut model.notes, place)?;
        self.note_readings(&mut model.notes);
        draft.draw_once(&mut model.notes);
        let top = coverage::add(&self, top, &mut draft, &mut model.notes, place)?;
        let Draft { tree, sources } = draft;
        let top = tree.name(top).to_owned();
        tree.finish(model, Some(&top), &|element, error| place(sources[element], error))
    }
}

/// The file's elements, and then those that spell out what model files have no word for.
#[derive(Default)]
struct Draft {
    tree: TreeDraft,
    /// For each element, the one of the file that it comes from.
    sources: Vec<usize>,
}

impl Draft {
    fn add(&mut self, wanted: &str, definition: Definition, source: usize) -> usize {
        let name = unique(wanted, |name| !self.tree.elements.contains_key(name));
        self.sources.push(source);
        self.tree.elements.insert_full(name, definition).0
    }

    /// Makes one draw decide for all the dependents of a `pdep`: it fails an event of its own, which fails them all.
    fn draw_once(&mut self, notes: &mut Notes) {
        let mut drawn = Vec::new();
        for element in 0..self.sources.len() {
            let next = self.sources.len();
            let Some((name, Definition::Constraint(ConstraintKind::Dependency(probability), members))) =
                self.tree.elements.get_index_mut(element)
            else {
                continue;
            };
            if members.len() <= 2 || probability.is_zero() || probability.is_one() {
                continue;
            }
            let name = name.clone();
            let dependents = members.split_off(1);
            members.push(Formula::Element(next));
            self.add(&format!("{name}_strikes"), Definition::Law(Law::never()), element);
            let mut members = vec![Formula::Element(next)];
            members.extend(dependents);
            self.add(&name, Definition::Constraint(ConstraintKind::Dependency(Expr::int(1)), members), element);
            drawn.push(name);
        }
        if !drawn.is_empty() {
            let names = shorten(&drawn.join(", "));
            notes.assume(format!("one draw decides for all the dependents of a `pdep`, as in Storm: {names}"));
        }
    }
}
