//! Modules: gates whose events occur nowhere else, so that each can be solved alone and then count as one event.
//!
//! A depth-first walk dates every visit. A gate is a module if all visits below it fall between the
//! walk's first entry into it and the exit from it. That takes linear time. The same dates show which
//! parts of an `and` are independent of the rest, and those are first gathered under gates of their own.
//!
//! Y. Dutuit and A. Rauzy, "A linear-time algorithm to find modules of fault trees", IEEE Transactions on
//! Reliability 45(3), 1996.

use super::gates::{Gate, Gates};
use super::{Id, sort_by_rank};

/// The dates of the first and the last visit to a gate or to anything below it.
#[derive(Clone, Copy, Default)]
struct Span {
    first: usize,
    last: usize,
}

#[derive(Clone, Copy, Default)]
struct Dates {
    entry: usize,
    exit: usize,
    span: Span,
}

impl Dates {
    fn encloses(self, span: Span) -> bool {
        self.entry < span.first && span.last < self.exit
    }
}

enum Visit {
    Enter(usize),
    Leave(usize),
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
        let mut pending = vec![Visit::Enter(self.top.place())];
        while let Some(visit) = pending.pop() {
            clock += 1;
            match visit {
                Visit::Leave(place) => (dates[place].exit, dates[place].span.last) = (clock, clock),
                Visit::Enter(place) if dates[place].entry > 0 => dates[place].span.last = clock,
                Visit::Enter(place) => {
                    (dates[place].entry, dates[place].span.first) = (clock, clock);
                    pending.push(Visit::Leave(place));
                    pending.extend(self.all[place].parts().iter().map(|part| Visit::Enter(part.place())));
                }
            }
        }
        for place in 0..dates.len() {
            for part in self.all[place].parts() {
                let (own, below) = (dates[place].span, dates[part.place()].span);
                dates[place].span = Span { first: own.first.min(below.first), last: own.last.max(below.last) };
            }
        }
        dates
    }

    fn gathered(&self) -> Self {
        let dates = self.dates();
        self.rewritten(&self.parents(), &|copy, place, copies| {
            let mut own = self.all[place].parts().to_vec();
            sort_by_rank(&mut own, &|part| (dates[part.place()].span.first, dates[part.place()].span.last));
            // Parts whose spans overlap depend on one another.
            let mut clusters: Vec<(Span, Vec<Id>)> = Vec::new();
            for part in own {
                let span = dates[part.place()].span;
                match clusters.last_mut() {
                    Some((so_far, parts)) if span.first <= so_far.last => {
                        so_far.last = so_far.last.max(span.last);
                        parts.push(copies.of(part));
                    }
                    _ => clusters.push((span, vec![copies.of(part)])),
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
        let (mut own_inputs, mut own_gates, mut pending) = (Vec::new(), Vec::new(), vec![top]);
        while let Some(place) = pending.pop() {
            if inputs[place].is_some() {
                own_inputs.push(place);
                continue;
            }
            own_gates.push(place);
            for part in self.all[place].parts() {
                if local[part.place()].replace(0).is_none() {
                    pending.push(part.place());
                }
            }
        }
        own_inputs.sort_unstable();
        own_gates.sort_unstable();
        let mut module = Module { inputs: Vec::new(), gates: Vec::new(), negated: at_rest[top] };
        for place in own_inputs {
            local[place] = Some(module.inputs.len() as u32);
            module.inputs.extend(inputs[place]);
        }
        for place in own_gates {
            let Gate::Vote { need, parts } = &self.all[place] else { continue };
            let literal = |part: &Id| {
                let is_negation = inputs[part.place()].is_some() && at_rest[part.place()];
                Id(local[part.place()].unwrap_or(0) << 1).negated_if(part.is_negated() != is_negation)
            };
            let parts = parts.iter().map(literal).collect();
            if place != top {
                local[place] = Some((module.inputs.len() + module.gates.len()) as u32);
            }
            module.gates.push((*need, parts));
        }
        module
    }
}
