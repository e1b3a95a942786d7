//! The picture of a model.

use rustc_hash::FxHashMap;

use super::importance;
use crate::algebra::number::accuracy::{self, DIGITS};
use crate::algebra::number::bracket::Bracket;
use crate::algebra::number::real::Rounding;
use crate::algebra::{self, Quantity, Real, Values};
use crate::error::{Result, bail};
use crate::measure::availability::{self, tied_importance};
use crate::measure::resolve::reach::{Answer, Wanted};
use crate::measure::structure::importance::{Importance, Measures};
use crate::measure::structure::importance_bounds::{self, ProvenImportance};
use crate::measure::structure::supply;
use crate::measure::system::System;
use crate::model::Diagram;
use crate::model::law::TIME;
use crate::model::{DefaultRepair, DynamicModules};
use crate::render::document::{Block, Figure};
use crate::render::picture::{Colouring, Drawing, Scale};
use crate::render::rows::{Row, Rows};
use crate::render::style::{Format, Markup};
use crate::report::command::Run;
use crate::report::job::{Case, Job};
use crate::report::options::{Declaration, Flag, Formats, Table, choice, option, refusal};
use crate::report::result::Report;

/// The numbers that a picture's colours show. The greatest are the darkest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourBy {
    /// Each component's Birnbaum importance.
    Birnbaum,
    /// Each component's criticality importance.
    Criticality,
    /// Each node's chance of being cut off from the sources.
    Supply,
}

/// A picture of each model: a network, a block diagram, a fault tree or a chain. A page in LaTeX has it in TikZ, and one
/// in HTML as SVG. [`Report::svg`] gives it as a file of its own.
///
/// ```
/// use symrel::report::{ColourBy, Draw, Format, Request};
/// use symrel::{Markup, Options, Style};
///
/// let request = Request::new(["bridge"]).options(Options::new().values("p=0.9".parse()?));
/// let report = request.run(&Draw::new().colour_by(ColourBy::Birnbaum), Format::Page(Style::new(Markup::Latex)))?;
/// assert!(report.svg().contains("<title>e: ≈ 0.0162</title>"));
/// assert!(report.text()?.contains(r"\begin{tikzpicture}"));
/// # Ok::<(), symrel::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Draw {
    colour_by: Option<ColourBy>,
}

impl Draw {
    /// In black and white, for which nothing is solved.
    pub fn new() -> Self {
        Self::default()
    }

    /// In colours, with a legend. Every symbol then needs a value.
    pub fn colour_by(mut self, numbers: ColourBy) -> Self {
        self.colour_by = Some(numbers);
        self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "draw",
    about: "A picture of a model, as SVG, TikZ or HTML",
    examples: &[
        "draw sen+:8 --output sen.svg",
        "draw bridge --output bridge.tex",
        "draw grid:4x6 --set p=0.99 --colour-by birnbaum --output grid.svg",
    ],
    options: &OPTIONS,
    takes_solver: false,
    formats: Formats::Pictures,
    refuses: &[refusal::PLOTS, refusal::SWEEPS, refusal::ROUNDING, refusal::REWARDS],
};

const COLOUR_BY: Flag =
    option("colour-by", "Colour by these numbers, darkest where they are greatest; every symbol needs a value")
        .alias("color-by");

static OPTIONS: Table<Draw> = Table {
    new: Draw::new,
    rows: &[COLOUR_BY.one_of(
        "NUMBERS",
        &[
            choice("birnbaum", "How much R gains if the component is up and not down", |draw| {
                draw.colour_by(ColourBy::Birnbaum)
            }),
            choice(
                "criticality",
                "The probability, if the system is down, that this component's repair brings it up",
                |draw| draw.colour_by(ColourBy::Criticality),
            ),
            choice("supply", "Each node's probability of being cut off from --from or --sources", |draw| {
                draw.colour_by(ColourBy::Supply)
            }),
        ],
    )],
};

/// A legend shows three digits, and these are enough to round them by.
const WANTED: Wanted = Wanted { digits: 6, rows: 1 };

type Importances = Answer<algebra::Figure<Vec<Importance>>, Vec<ProvenImportance>>;

fn by_importance(system: &System, found: Importances, by: ColourBy) -> Result<Colouring> {
    let is_birnbaum = by == ColourBy::Birnbaum;
    if !is_birnbaum {
        system.without_negation("criticality importance")?;
    }
    let real = |quantity: Quantity| quantity.value()?.real();
    let (found, digits, rounding): (FxHashMap<String, Real>, _, _) = match found {
        Answer::Exact(all) => {
            let number = |own: Importance| {
                Some((own.component, real(if is_birnbaum { own.birnbaum } else { own.criticality? })?))
            };
            let found = all.value.into_iter().filter_map(number);
            (found.collect(), accuracy::digits(all.error), Rounding::Nearest)
        }
        Answer::Proven(all) => {
            let number = |own: ProvenImportance| {
                Some((own.component, if is_birnbaum { own.birnbaum } else { own.criticality? }.upper))
            };
            let found = all.into_iter().filter_map(number);
            (found.collect(), DIGITS, Rounding::Up)
        }
    };
    let mut numbers = vec![None; system.model.components.len()];
    for failure in system.problem.failures() {
        if let Some(component) = failure.component {
            numbers[component] = found.get(&failure.name).copied();
        }
    }
    let title = if is_birnbaum { "Birnbaum importance" } else { "criticality importance" };
    Ok(Colouring { scale: Scale::new(title, &numbers, digits, rounding), is_by_node: false, numbers })
}

fn by_supply(system: &System, values: &Values) -> Result<Colouring> {
    let found = supply::by_node(system, values, Some(WANTED))?;
    let error = found.nodes.iter().map(|(_, chance)| chance.down.relative()).fold(0.0, f64::max);
    let are_bounds = found.is_proven && accuracy::digits(error) < WANTED.digits;
    let mut numbers = vec![None; system.model.node_count()];
    for ((node, _), (_, chance)) in supply::consumers(system)?.into_iter().zip(found.nodes) {
        numbers[node.index()] =
            Some(if are_bounds { Bracket::from(chance.down).upper.min(Real::ONE) } else { chance.down.value });
    }
    let (digits, rounding) =
        if are_bounds { (DIGITS, Rounding::Up) } else { (accuracy::digits(error), Rounding::Nearest) };
    Ok(Colouring {
        scale: Scale::new("probability of being cut off", &numbers, digits, rounding),
        is_by_node: true,
        numbers,
    })
}

fn colouring(job: &Job, case: &Case, system: &System, by: ColourBy) -> Result<Colouring> {
    if matches!(system.model.diagram, Diagram::Chain(_)) {
        bail!("a chain has states, and no components or nodes to colour");
    }
    let given = system.bind(&Values::new())?;
    let is_tied = by != ColourBy::Supply && tied_importance::applies(system, &given);
    let colouring = if is_tied {
        job.assume(case, tied_importance::MEANING);
        by_importance(system, Answer::Exact(tied_importance::at(system, &given, false)?), by)?
    } else if by != ColourBy::Supply && availability::is_tested(system, &given) && !given.has(TIME) {
        let found = importance::of_mean(job, case, system, &Values::new(), Measures::WithoutCuts)?;
        by_importance(system, Answer::Exact(found), by)?
    } else {
        let (settled, _) = job.settled(case, system, &Values::new())?;
        settled.check_numbers(system)?;
        let values = &settled.values;
        system.check_numbers(values)?;
        match by {
            ColourBy::Supply => by_supply(system, values)?,
            _ => by_importance(system, importance_bounds::answer(system, values, WANTED, Measures::WithoutCuts)?, by)?,
        }
    };
    if !system.problem.coupling.modules.is_empty() && !is_tied {
        job.note_on(case, "spares and the inputs of dynamic gates have no importance of their own, and stay white");
    }
    if !system.problem.coupling.causes.is_empty() && by != ColourBy::Supply {
        job.assume(case, "the colours are for each component's own failures, without its common causes");
    }
    if colouring.numbers.iter().all(Option::is_none) {
        bail!("there is nothing to colour: no component has such a number here");
    }
    Ok(colouring)
}

impl Run for Draw {
    fn run(&self, job: &Job) -> Result<Report> {
        if !matches!(job.format, Format::Page(style) if matches!(style.markup, Markup::Latex | Markup::Html)) {
            bail!("a picture is written as svg, latex or html");
        }
        if job.request.plotted.is_some() || !job.request.sweeps.is_empty() {
            bail!("a picture takes no sweep and no plot");
        }
        // The colours of a whole family would be those of a size that nobody chose.
        let job = &match self.colour_by {
            Some(_) => job.with_options(|options| options.default_repair = DefaultRepair::InTheLongRun),
            None => job.with_families()?.with_options(|options| options.dynamic_modules = DynamicModules::Opaque),
        };
        let systems = match self.colour_by {
            Some(ColourBy::Birnbaum | ColourBy::Criticality) => job.systems(Vec::new())?,
            Some(ColourBy::Supply) | None => job.unannounced_systems(Vec::new())?,
        };
        let mut row = Row::default();
        for built in systems {
            let (case, system) = built?;
            if let Some(sample) = &case.sample {
                job.note_on(case, format!("the picture shows the member with N = {}", sample.cells(&system.options)));
            }
            let colouring = self.colour_by.map(|by| colouring(job, case, &system, by)).transpose()?;
            let (drawing, caption) = (Drawing::new(&system, colouring)?, String::new());
            row.preface.add(Block::Figure(Box::new(Figure { drawing, caption, in_words: Vec::new() })));
        }
        job.finish(Rows { rows: vec![row] }, &[])
    }
}
