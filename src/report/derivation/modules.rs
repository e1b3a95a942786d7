//! The argument by hand: series and parallel steps, or the modules and gates of a tree.

use super::opening::noun;
use super::wording::{ITEMS, counted, fits, in_decimals, label, letters, listed, measure, named, prose};
use crate::algebra::symbolic::name::{free_stem, unique};
use crate::algebra::{Expr, Formula};
use crate::error::Result;
use crate::measure::reliability::formula::component_reliabilities;
use crate::measure::structure::modular::{Decomposition, Step, with_one_block_each};
use crate::measure::system::{Side, System};
use crate::model::problem::Source;
use crate::model::tree::WithExclusiveOrs;
use crate::model::{Block, Blocks, Logic, Method};
use crate::render::document::{Document, Span};
use crate::render::notation::{Line, Notation, Term};
use crate::solve::sets::read_once::read_once;
use crate::solve::sets::{self, Over};

/// The minimal sets from which a structure is sought, and the components of a system that may have so few.
const SETS: usize = 3000;
const COMPONENTS: [usize; 3] = [40, 300, 3000];
/// Parts of a group that are named.
const NAMED: usize = 6;

pub(super) struct Argument {
    blocks: Blocks,
    /// Whether they are the model's own, so that its gates have their names.
    are_own: bool,
    side: Side,
    found: Decomposition,
}

fn argument(system: &System, blocks: Blocks, side: Side, are_own: bool) -> Result<Option<Argument>> {
    let ups = match component_reliabilities(system, &system.reliabilities(&system.formula_values()?)?) {
        Err(error) if error.is_out_of_reach() => return Ok(None),
        ups => ups?,
    };
    let chances = Vec::from_iter(ups.iter().map(|up| if side == Side::Up { up.clone() } else { up.complement() }));
    let stem = free_stem(side.of(letters(system)?), &system.symbols());
    let is_short =
        |found: &Decomposition| found.steps.iter().all(|step| step.vote.is_some() || fits(&step.chance.clone().into()));
    Ok(Decomposition::new(&blocks, side, &chances, &stem).filter(is_short).map(|found| Argument {
        blocks,
        are_own,
        side,
        found,
    }))
}

/// From the gates or the groups that the model has.
pub(super) fn of_own_blocks(system: &System, side: Side) -> Result<Option<Argument>> {
    let Logic::Blocks(blocks) = system.logic() else { return Ok(None) };
    let coupling = &system.problem.coupling;
    argument(system, with_one_block_each(blocks), side, coupling.causes.is_empty() && coupling.modules.is_empty())
}

/// From a series-parallel structure that the model has without saying so, as many networks do.
pub(super) fn of_minimal_sets(system: &System, side: Side) -> Result<Option<Argument>> {
    let (logic, count) = (system.logic(), system.count());
    if !logic.is_coherent()
        || count > COMPONENTS[2]
        || system.model.link_count() > 3 * COMPONENTS[2]
        || !system.can_work()
    {
        return Ok(None);
    }
    if (0..count).all(|down| !logic.is_up(|component| component != down)) {
        return read_once(vec![(0..count).collect()], Over::Paths)
            .map_or(Ok(None), |blocks| argument(system, blocks, side, false));
    }
    let is_reduced = || {
        system.method() == Method::Frontier
            && system.recorded().is_ok_and(|solved| solved.solution.trace.kernels.is_empty())
    };
    let is_routed = matches!(logic, Logic::Network(wiring) if wiring.has_ports() && !wiring.is_undirected() && wiring.terminals().len() == 2);
    if !(count <= COMPONENTS[0] || count <= COMPONENTS[1] && (is_routed || is_reduced())) {
        return Ok(None);
    }
    let few = |over: Over| {
        let all = Vec::from_iter(sets::sets(logic, count, over, system.limits()).ok()?.take(SETS + 1));
        (all.len() <= SETS).then_some((all, over))
    };
    let blocks = [Over::Paths, Over::Cuts].into_iter().filter_map(few).find_map(|(all, over)| read_once(all, over));
    blocks.map_or(Ok(None), |blocks| argument(system, blocks, side, false))
}

impl Argument {
    pub(super) fn has_pivots(&self) -> bool {
        self.found.steps.iter().any(|step| !step.pivots.is_empty())
    }

    fn word(&self) -> &'static str {
        if self.side == Side::Up { "block" } else { "module" }
    }

    fn gate_name<'a>(&self, system: &'a System, block: usize) -> Option<&'a String> {
        system.model.tree.as_ref().filter(|_| self.are_own)?.gates.get(&block)
    }

    /// The parts by their names. `None` if one is neither a component nor a module.
    fn parts(&self, system: &System, parts: &[usize]) -> Option<Vec<Span>> {
        let (names, steps) =
            (system.components(), Vec::from_iter(parts.iter().map(|part| self.found.step_of.get(part))));
        let mut items = Vec::new();
        for (at, &part) in parts.iter().enumerate() {
            match (&self.blocks.0[part], steps[at]) {
                (Block::Component(component), _) => items.push((true, prose![named(names[*component])])),
                (_, Some(_)) if steps[..at].contains(&steps[at]) => {}
                (_, Some(step)) => items.push((
                    false,
                    prose![match steps.iter().filter(|own| **own == steps[at]).count() {
                        1 => format!("{} {}", self.word(), step + 1),
                        copies => format!("{copies} copies of {} {}", self.word(), step + 1),
                    }],
                )),
                (_, None) => return None,
            }
        }
        // A list that is cut short must still name its modules.
        if items.len() > NAMED {
            items.sort_by_key(|(is_component, _)| *is_component);
        }
        let modules = items.iter().filter(|(is_component, _)| !is_component).count();
        Some(listed(items.into_iter().map(|(_, words)| words).collect(), NAMED.max(modules + 2)))
    }

    /// What a module is, after its subject.
    fn predicate(
        &self,
        system: &System,
        shown: Option<&WithExclusiveOrs>,
        Step { block, pivots, .. }: &Step,
    ) -> Vec<Span> {
        let (own, is_tree) = (&self.blocks.0[*block], self.side == Side::Down);
        if let Some(shown) = shown.filter(|shown| shown.is_exclusive_or(*block))
            && let Some(inputs) = self.parts(system, shown.parts(*block))
        {
            return [prose![" is the exclusive OR of "], inputs].concat();
        }
        if let Some(split) = self.parts(system, pivots).filter(|_| !pivots.is_empty()) {
            let (pronoun, states) =
                (if pivots.len() == 1 { "it" } else { "each" }, if is_tree { "occurs" } else { "is up" });
            return [
                prose![" uses "],
                split,
                prose![format!(" more than once, so we split on whether {pronoun} {states}")],
            ]
            .concat();
        }
        let (Some(parts), count) = (self.parts(system, own.parts()), own.parts().len()) else {
            return prose![" follows from its gates"];
        };
        let (before, after) = match *own {
            Block::Component(component) => return prose![" is just ", named(system.components()[component])],
            Block::Not(_) => (" is the negation of ".to_owned(), ""),
            _ if count == 0 => return prose![" depends on no component"],
            Block::Group { need: 1, .. } if count == 1 => (" is just ".to_owned(), ""),
            Block::Group { need, .. } if need == count && is_tree => (" is the OR of ".to_owned(), ""),
            Block::Group { need: 1, .. } if is_tree => (" is the AND of ".to_owned(), ""),
            Block::Group { need, .. } if is_tree => (format!(" occurs with any {} of ", count + 1 - need), ""),
            Block::Group { need, .. } if need == count => (" is ".to_owned(), " in series"),
            Block::Group { need: 1, .. } => (" is ".to_owned(), " in parallel"),
            Block::Group { need, .. } => (format!(" needs any {need} of "), ""),
        };
        [prose![before], parts, prose![after]].concat()
    }

    /// Writes it, and returns the formula that it ends in.
    pub(super) fn state(&self, system: &System, page: &mut Document) -> Result<Formula> {
        let (steps, is_tree) = (&self.found.steps, self.side == Side::Down);
        page.topic(if is_tree {
            "Modules and gates"
        } else if self.has_pivots() {
            "Blocks"
        } else {
            "Series and parallel"
        });
        let used = self.blocks.components_of(&[self.blocks.0.len() - 1]);
        let idle = Vec::from_iter(system.components().into_iter().enumerate().filter(|(own, _)| !used.contains(own)));
        match idle.len() {
            0 => {}
            1..=NAMED => {
                _ = page.say(
                    [
                        prose!["The outcome does not depend on "],
                        listed(idle.iter().map(|(_, name)| prose![named(name)]).collect(), ITEMS),
                        prose!["."],
                    ]
                    .concat(),
                )
            }
            count => _ = page.say(prose![format!("The outcome does not depend on {}.", counted(count, noun(system)))]),
        }
        let inner = system.problem.structure.variables.iter().filter(|own| matches!(own.source, Source::Subsystem(_)));
        let inner = Vec::from_iter(inner.map(|own| prose![named(&own.name)]));
        if !inner.is_empty() {
            page.say(
                [
                    prose![
                        "An inner model is solved by itself, and its polynomial stands for it below. That concerns "
                    ],
                    listed(inner, NAMED),
                    prose!["."],
                ]
                .concat(),
            );
        }
        if is_tree && steps.len() > 1 {
            page.say(prose![
                "A module is a gate whose events occur nowhere else, so that it counts as one independent event."
            ]);
        }
        let shown = self.are_own.then(|| WithExclusiveOrs::new(&system.model, &self.blocks));
        let mut lines = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            let is_last = index + 1 == steps.len();
            let subject = match self.gate_name(system, step.block) {
                _ if is_last => if is_tree { "The top event" } else { "The system" }.to_owned(),
                Some(name) => format!("Module {}, the gate {name},", index + 1),
                None => format!("{} {}", if is_tree { "Module" } else { "Block" }, index + 1),
            };
            let copies = match step.copies {
                1 => ".".to_owned(),
                2 => format!(", and another {} is like it.", self.word()),
                copies => format!(", and {} others are like it.", copies - 1),
            };
            page.say([prose![subject], self.predicate(system, shown.as_ref(), step), prose![copies]].concat());
            let left = if is_last {
                label(self.side.of(letters(system)?))
            } else {
                Expr::symbol(self.found.name(index)).into()
            };
            let right: Notation = match &step.vote {
                Some((need, count, chance)) => {
                    let index = Expr::symbol(unique("i", |name| !chance.mentions(name)));
                    Term::BinomialTail { need: *need, count: *count, index, chance: in_decimals(chance) }.into()
                }
                None => in_decimals(&step.chance).into(),
            };
            lines.push(Line::new(left, right));
        }
        let first = lines.iter().map(|line| line.left.clone()).next().filter(|_| steps.len() > 1);
        let what = if is_tree {
            " for the probability of module 1".to_owned()
        } else {
            format!(" for the {} of block 1", measure(system)?.0)
        };
        page.say(match first {
            Some(first) => prose!["With ", first, what, if steps.len() > 2 { " and so on," } else { "," }],
            None => prose!["This gives"],
        });
        page.display(lines);
        Ok(self.found.formula())
    }
}
