//! Modules: gates whose events occur nowhere else, so that each can be solved alone and then count as one event.
//!
//! A depth-first walk dates every visit. A gate is a module if all visits below it fall between the
//! walk's first entry into it and the exit from it. That takes linear time. The same dates show which
//! parts of an `and` are independent of the rest, and those are first gathered under gates of their own.
//!
//! Y. Dutuit and A. Rauzy, "A linear-time algorithm to find modules of fault trees", IEEE Transactions on
//! Reliability 45(3), 1996.

use super::Id;
use super::gates::{Gate, Gates};

#[derive(Clone, Copy, Default)]
struct Dates {
    entry: usize,
    exit: usize,
    /// The first and the last visit to it or to anything below it.
    span: (usize, usize),
}

impl Dates {
    fn encloses(self, (first, last): (usize, usize)) -> bool {
        self.entry < first && last < self.exit
    }
}

/// What a module's variable stands for.
#[derive(Clone, Copy)]
pub enum Input {
    Event(usize),
    /// An earlier module.
    Module(usize),
}

/// Gates over inputs that are independent of one another. Literals count the inputs first, and then the gates.
pub(super) struct Module {
    pub inputs: Vec<Input>,
    /// The number of parts that each needs, and those parts. The last gate is the module's own.
    pub gates: Vec<(usize, Vec<Id>)>,
    /// Whether the module is that gate's negation. It is so chosen that the module is false while all inputs are.
    pub negated: bool,
}

impl Module {
    /// Whether it is one vote over its inputs, each of which stands in it once.
    pub(super) fn is_plain(&self) -> bool {
        matches!(&self.gates[..], [(_, parts)] if parts.len() == self.inputs.len())
    }
}

/// The modules, each after those that it uses, and whether the whole is the negation of the last.
pub(crate) struct Modules {
    pub(super) all: Vec<Module>,
    pub(super) negated: bool,
}

impl Gates {
    fn dates(&self) -> Vec<Dates> {
        let (mut dates, mut clock) = (vec![Dates::default(); self.all.len()], 0);
        let mut pending = vec![(self.top.place(), false)];
        while let Some((place, leaving)) = pending.pop() {
            clock += 1;
            let own = &mut dates[place];
            own.span.1 = clock;
            if leaving {
                own.exit = clock;
            } else if own.entry == 0 {
                (own.entry, own.span.0) = (clock, clock);
                pending.push((place, true));
                pending.extend(self.all[place].parts().iter().map(|part| (part.place(), false)));
            }
        }
        for place in 0..dates.len() {
            for part in self.all[place].parts() {
                let (own, below) = (dates[place].span, dates[part.place()].span);
                dates[place].span = (own.0.min(below.0), own.1.max(below.1));
            }
        }
        dates
    }

    fn gathered(&self) -> Self {
        let dates = self.dates();
        self.rewritten(&self.parents(), |copy, place, copies| {
            let mut own = self.all[place].parts().to_vec();
            own.sort_by_key(|part| dates[part.place()].span);
            let mut clusters: Vec<((usize, usize), Vec<Id>)> = Vec::new();
            for part in own {
                let span = dates[part.place()].span;
                match clusters.last_mut().filter(|(last, _)| span.0 <= last.1) {
                    Some((last, parts)) => {
                        last.1 = last.1.max(span.1);
                        parts.push(copies.of(part));
                    }
                    None => clusters.push((span, vec![copies.of(part)])),
                }
            }
            let (mut independent, mut shared) = (Vec::new(), Vec::new());
            for (span, parts) in clusters {
                if dates[place].encloses(span) { independent.push(copy.and(parts)) } else { shared.extend(parts) }
            }
            shared.push(copy.and(independent));
            copy.and(shared)
        })
    }

    pub(crate) fn modules(&self) -> Modules {
        let gates = self.simplified().gathered();
        let (dates, at_rest) = (gates.dates(), gates.at_rest());
        let mut inputs: Vec<Option<Input>> = vec![None; gates.all.len()];
        let (mut all, mut local) = (Vec::new(), vec![None; gates.all.len()]);
        for (place, gate) in gates.all.iter().enumerate().filter(|(place, _)| dates[*place].entry > 0) {
            match gate {
                Gate::Event(event) => inputs[place] = Some(Input::Event(*event)),
                Gate::Vote { parts, .. }
                    if parts.iter().all(|part| dates[place].encloses(dates[part.place()].span)) =>
                {
                    all.push(gates.module(place, &inputs, &at_rest, &mut local));
                    inputs[place] = Some(Input::Module(all.len() - 1));
                }
                _ => {}
            }
        }
        // A constant or a single event is a vote too.
        let lone = |inputs, parts| Module { inputs, gates: vec![(1, parts)], negated: false };
        match gates.all[gates.top.place()] {
            Gate::False => all.push(lone(Vec::new(), Vec::new())),
            Gate::Event(event) => all.push(lone(vec![Input::Event(event)], vec![Id(0)])),
            Gate::Vote { .. } => {}
        }
        Modules { all, negated: gates.top.is_negated() != at_rest[gates.top.place()] }
    }

    /// Each gate's value while all events are false.
    fn at_rest(&self) -> Vec<bool> {
        let mut values: Vec<bool> = Vec::new();
        for gate in &self.all {
            let holding = gate.parts().iter().filter(|part| values[part.place()] != part.is_negated()).count();
            values.push(matches!(gate, Gate::Vote { need, .. } if holding >= *need));
        }
        values
    }

    /// `local` takes each gate's place in the one module that has it as a part.
    fn module(&self, top: usize, inputs: &[Option<Input>], at_rest: &[bool], local: &mut [Option<u32>]) -> Module {
        let (mut members, mut next) = (vec![top], 0);
        while let Some(&place) = members.get(next) {
            next += 1;
            for part in self.all[place].parts().iter().filter(|_| inputs[place].is_none()) {
                if local[part.place()].replace(0).is_none() {
                    members.push(part.place());
                }
            }
        }
        members.sort_unstable_by_key(|&place| (inputs[place].is_none(), place));
        members.iter().zip(0..).filter(|(place, _)| **place != top).for_each(|(&place, own)| local[place] = Some(own));
        let literal = |part: &Id| {
            let is_negation = inputs[part.place()].is_some() && at_rest[part.place()];
            Id(local[part.place()].unwrap_or(0) << 1).negated_if(part.is_negated() != is_negation)
        };
        let gate = |&place: &usize| match &self.all[place] {
            Gate::Vote { need, parts } if inputs[place].is_none() => Some((*need, parts.iter().map(literal).collect())),
            _ => None,
        };
        Module {
            inputs: members.iter().filter_map(|&place| inputs[place]).collect(),
            gates: members.iter().filter_map(gate).collect(),
            negated: at_rest[top],
        }
    }
}
