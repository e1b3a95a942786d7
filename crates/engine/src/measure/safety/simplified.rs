//! The simplified formulas of IEC 61508-6, annex B, for 1oo1, 2oo2, 1oo2, 2oo3 and 1oo3, and for sums of those in series.
//!
//! A channel has the dangerous rate λD = λDU + λDD. Its k-th equivalent down time is
//!
//! t_k = (Σ λ·(T/(k + 1) + MRT) + λDD·MTTR)/λD,
//!
//! where the sum runs over its undetected modes, each with the interval T of the test that finds it. The standard calls
//! these t_CE, t_GE and t_G2E. With λ = (1 − β)·λDU + (1 − βD)·λDD, a group that fails with m of its channels has
//!
//! PFD = c·λ^m·t_1·…·t_m + β·Σ λ·(T/2 + MRT) + βD·λDD·MTTR and PFH = c·λ^(m − 1)·t_1·…·t_(m − 1)·(1 − β)·λDU + β·λDU,
//!
//! where c is 2 for 1oo2, and 6 for 2oo3 and 1oo3. A single channel has λD·t_1 and λDU.

use rustc_hash::FxHashMap;

use crate::algebra::{Expr, Values};
use crate::error::{Error, Result, shorten};
use crate::measure::availability::Window;
use crate::measure::system::System;
use crate::model::Law;
use crate::model::gates::{Gate, GateGraph};
use crate::model::problem::{Group, Input, Source};

/// Both are approximations. `pfh` is in the model's unit of time.
pub(super) struct Simplified {
    pub pfd: Expr,
    pub pfh: Expr,
}

/// One mode of a channel. A detected one has no test interval.
struct Failure {
    rate: Expr,
    interval: Option<Expr>,
    repair_time: Expr,
    /// The share of it that takes all channels.
    common: Expr,
}

impl Failure {
    /// Its rate times the time that it stays, as the k-th failure of a group.
    fn down(&self, k: usize) -> Expr {
        let hidden = self.interval.as_ref().map_or(Expr::int(0), |interval| interval / Expr::int(k + 1));
        &self.rate * (hidden + &self.repair_time)
    }
}

/// What a component follows, with the values put in.
#[derive(PartialEq)]
enum Life {
    Law(Law),
    /// Its chance of being down at all times.
    Fixed(Expr),
}

struct Reader<'a, 'm> {
    system: &'a System<'m>,
    graph: &'a GateGraph,
    values: &'a Values,
    window: &'a Window,
    uses: Vec<usize>,
    /// What each component would follow without common causes, and its group.
    inputs: FxHashMap<usize, (&'a Input, Option<&'a Group>)>,
}

fn not_covered(what: impl std::fmt::Display) -> Error {
    Error::limit(format!("IEC 61508-6 has none for {what}"))
}

impl Reader<'_, '_> {
    fn input(&self, component: usize) -> Result<(&Input, Option<&Group>)> {
        let name = || shorten(&self.system.model.components[component].name);
        self.inputs.get(&component).copied().ok_or_else(|| not_covered(format_args!("the inner model `{}`", name())))
    }

    fn life(&self, component: usize) -> Result<Life> {
        Ok(match self.input(component)?.0 {
            Input::Fixed(up) => Life::Fixed(Expr::from(up.clone()).complement()),
            Input::Symbol(symbol, _) if self.values.has(symbol) => {
                Life::Fixed(self.system.problem.as_up(symbol, self.values.apply(&Expr::symbol(symbol))).complement())
            }
            Input::Symbol(_, law) => Life::Law(law.map(|argument| self.values.apply(argument))?),
        })
    }

    fn failures(&self, law: &Law, group: Option<&Group>) -> Result<Vec<Failure>> {
        let modes = law.modes().ok_or_else(|| not_covered(shorten(&law.to_string())))?;
        let beta = group.map_or(Expr::int(0), |group| group.written.plain_factors()[0].clone());
        let detected = group.and_then(|group| group.written.named_factors().find(|(key, _)| *key == "detected"));
        let mut failures = Vec::new();
        for mode in modes.iter().filter(|mode| !mode.rate.is_zero()) {
            let interval = match (mode.rounds().first(), self.window) {
                _ if !mode.is_hidden() => None,
                (Some(round), _) => Some(round.interval.clone()),
                (None, Window::Until(end)) => Some(self.values.apply(end)),
                (None, Window::LongRun) => return Err(not_covered("failures that stay for ever")),
            };
            let repair_time = match (law.channel(), &mode.repair) {
                (Some(channel), _) => channel.mttr,
                (_, Some(repair)) if repair.is_zero() => return Err(not_covered("failures that stay for ever")),
                (_, repair) => repair.as_ref().map_or(Expr::int(0), |repair| repair.powi(-1)),
            };
            let common = self.values.apply(detected.filter(|_| !mode.is_hidden()).map_or(&beta, |(_, own)| own));
            failures.push(Failure { rate: mode.rate.clone(), interval, repair_time, common });
        }
        Ok(failures)
    }

    fn check_unshared(&self, node: usize) -> Result<()> {
        let is_shared = self.graph.nodes[node].inputs.iter().any(|&input| self.uses[input] > 1);
        if is_shared { Err(not_covered("parts that are used twice")) } else { Ok(()) }
    }

    /// The components of a branch of a vote, which must be in series.
    fn chain(&self, node: usize, components: &mut Vec<usize>) -> Result<()> {
        let own = &self.graph.nodes[node];
        components.extend(own.component());
        if own.component().is_none() && own.gate != Gate::AtLeast(own.inputs.len()) {
            return Err(not_covered("a vote within a vote"));
        }
        self.check_unshared(node)?;
        own.inputs.iter().try_for_each(|&input| self.chain(input, components))
    }

    /// The failures of one channel of a vote, all of whose branches must be alike.
    fn channel(&self, branches: &[usize]) -> Result<Vec<Failure>> {
        let mut chains = vec![Vec::new(); branches.len()];
        for (&branch, chain) in branches.iter().zip(&mut chains) {
            self.chain(branch, chain)?;
        }
        let (unlike, mut failures) = (|| not_covered("a vote of unlike or staggered channels"), Vec::new());
        if chains.iter().any(|chain| chain.len() != chains[0].len()) {
            return Err(unlike());
        }
        for (place, &first) in chains[0].iter().enumerate() {
            let (life, group) = (self.life(first)?, self.input(first)?.1);
            let Life::Law(law) = &life else { return Err(not_covered("a vote of fixed probabilities")) };
            for chain in &chains {
                if self.life(chain[place])? != life || group.is_some_and(|group| group.wholes.len() > 1) {
                    return Err(unlike());
                }
                if self.input(chain[place])?.1.map(|own| &own.members) != group.map(|group| &group.members) {
                    return Err(not_covered("a common cause that takes only some channels of a vote"));
                }
            }
            if group.is_some_and(|group| !group.written.is_beta()) {
                return Err(not_covered("other common causes than those of the beta model"));
            }
            failures.extend(self.failures(law, group)?);
        }
        Ok(failures)
    }

    fn simplified(&self, node: usize) -> Result<Simplified> {
        let own = &self.graph.nodes[node];
        if let Some(component) = own.component() {
            return Ok(match self.life(component)? {
                Life::Law(law) => vote(&self.failures(&law, None)?, 1, 1),
                Life::Fixed(pfd) => Simplified { pfd, pfh: Expr::int(0) },
            });
        }
        self.check_unshared(node)?;
        let (Gate::AtLeast(need), count) = (&own.gate, own.inputs.len()) else { return Err(not_covered("negation")) };
        match (*need, count) {
            _ if *need == count => {
                let parts = own.inputs.iter().map(|&input| self.simplified(input)).collect::<Result<Vec<_>>>()?;
                let sum = |of: fn(&Simplified) -> &Expr| Expr::sum(parts.iter().map(of).cloned());
                Ok(Simplified { pfd: sum(|part| &part.pfd), pfh: sum(|part| &part.pfh) })
            }
            (1, 2) => Ok(vote(&self.channel(&own.inputs)?, 2, 2)),
            (1 | 2, 3) => Ok(vote(&self.channel(&own.inputs)?, 4 - need, 6)),
            _ => Err(not_covered(format_args!("{need}oo{count}"))),
        }
    }
}

/// A group that fails with so many of its channels, which can do so in so many orders.
fn vote(failures: &[Failure], fatal: usize, orders: u32) -> Simplified {
    let sum = |of: &dyn Fn(&Failure) -> Expr| Expr::sum(failures.iter().map(of));
    let hidden = |failure: &Failure| if failure.interval.is_some() { failure.rate.clone() } else { Expr::int(0) };
    if fatal == 1 || failures.is_empty() {
        return Simplified { pfd: sum(&|own| own.down(1)), pfh: sum(&hidden) };
    }
    // The share of the dangerous failures that take one channel alone.
    let alone = match failures.iter().all(|own| own.common == failures[0].common) {
        true => failures[0].common.complement(),
        false => sum(&|own| own.common.complement() * &own.rate) / sum(&|own| own.rate.clone()),
    };
    let first = |count: usize| Expr::int(orders) * Expr::product((1..=count).map(|k| &alone * sum(&|own| own.down(k))));
    Simplified {
        pfd: first(fatal) + sum(&|own| &own.common * own.down(1)),
        pfh: first(fatal - 1) * sum(&|own| own.common.complement() * hidden(own))
            + sum(&|own| &own.common * hidden(own)),
    }
}

/// Those of a node of the whole function's model. `values` are complete.
pub(super) fn simplified(system: &System, node: Option<usize>, values: &Values, window: &Window) -> Result<Simplified> {
    let Some((graph, node)) = system.model.gate_graph().zip(node) else {
        return Err(not_covered("networks and chains"));
    };
    if !graph.is_static() || !system.problem.coupling.modules.is_empty() || graph.depth() > crate::limits::NESTING {
        return Err(not_covered("spares, shared crews, dynamic gates and very deep trees"));
    }
    let mut inputs = FxHashMap::default();
    for variable in &system.problem.structure.variables {
        if let (Some(component), Source::Input(input)) = (variable.component, &variable.source) {
            inputs.insert(component, (&system.problem.inputs[*input], None));
        }
    }
    for group in system.problem.coupling.groups() {
        let whole = |place: usize| &group.wholes[group.schedules[place]];
        inputs.extend(group.members.iter().enumerate().map(|(place, &member)| (member, (whole(place), Some(group)))));
    }
    Reader { system, graph, values, window, uses: graph.uses(), inputs }.simplified(node)
}
