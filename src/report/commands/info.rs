//! What a model holds, and which built-ins there are.

use itertools::Itertools;

use crate::algebra::number;
use crate::algebra::{Expr, PublicForm, Rational};
use crate::catalog::BUILTINS;
use crate::error::Result;
use crate::measure::system::System;
use crate::model::problem::{Coupling, DynamicModule, Input};
use crate::model::sample::Sample;
use crate::model::{Diagram, Network};
use crate::render::datum::Datum;
use crate::render::rows::{Role, Row, Rows};
use crate::render::style::Format;
use crate::report::command::Run;
use crate::report::job::Job;
use crate::report::options::{Declaration, Formats, Table, refusal};
use crate::report::result::Report;

/// The built-ins, a row for each.
pub fn builtins(format: Format) -> Report {
    let rows = BUILTINS.iter().map(|builtin| {
        let mut row = Row::default();
        row.data("model", builtin.name)
            .data("method", "none")
            .result("usage", "built-in", format!("{}{}", builtin.name, builtin.usage))
            .result("about", "what it is", builtin.about)
            .add(Role::Json, "assumptions", "assumptions", Datum::List(Vec::new()));
        row
    });
    Report::of(Rows { rows: rows.collect() }, format)
}

/// What was read, and what was ignored.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct Info;

impl Info {
    /// The sizes, the classes, the question and the cost.
    pub fn new() -> Self {
        Self
    }
}

pub(super) static COMMAND: Declaration = Declaration {
    name: "info",
    about: "What was read from a model, and what was ignored",
    examples: &["info sen+:8", "info bridge grid:3x3 --format json"],
    options: &Table { new: Info::new, rows: &[] },
    takes_solver: false,
    formats: Formats::Data,
    refuses: &[refusal::ROUNDING, refusal::COVERAGE],
};

/// Classes that are listed one by one.
const CLASSES: usize = 12;
/// Names of nodes in one line of a page.
const NAMES: usize = 12;

fn describe_network(row: &mut Row, network: &Network, format: Format) {
    let graph = &network.graph;
    let key = |link: &petgraph::graph::Edge<crate::model::network::Link>| {
        let (from, to) = (link.source(), link.target());
        if link.weight.two_way { (from.min(to), from.max(to)) } else { (from, to) }
    };
    let mut ends: Vec<_> = graph.raw_edges().iter().map(key).filter(|(from, to)| from != to).collect();
    let loops = graph.edge_count() - ends.len();
    ends.sort_unstable();
    ends.dedup();
    let counts = [
        ("parallel_links", graph.edge_count() - loops - ends.len(), 0),
        ("loops", loops, 0),
        ("connected_parts", petgraph::algo::connected_components(graph), 1),
        ("inputs", network.inputs.len(), 0),
        ("outputs", network.outputs.len(), 0),
    ];
    for (key, count, usual) in counts {
        row.add(if count == usual { Role::Data } else { Role::Result }, key, &key.replace('_', " "), count);
    }
    for (kind, nodes) in &network.suppliers.lists {
        // A page would give each name of a long list a line of its own.
        let together = if matches!(format, Format::Page(_)) && nodes.len() > NAMES { NAMES } else { 1 };
        let names =
            Datum::list(nodes.chunks(together).map(|some| some.iter().map(|&node| &graph[node].name).join(", ")));
        row.add(if nodes.is_empty() { Role::Data } else { Role::Result }, kind, kind, names);
    }
}

fn describe_family(row: &mut Row, sample: &Sample, system: &System) {
    let family = &sample.family;
    let (nodes, links) = (family.nodes_in_cell(), family.links_in_cell());
    row.result("family", "family", if family.is_ring { "a ring of N cells" } else { "a strip of N cells" });
    row.result("first", "least N", Datum::Integer(sample.least(&system.options).into()));
    row.result("cell_nodes", "nodes of a cell", nodes).result("cell_links", "links of a cell", links);
    row.result("other_nodes", "other nodes", family.nodes.len() - nodes);
    row.result("other_links", "other links", family.links.len() - links);
    row.result("directed", "directed", family.links.iter().any(|link| !link.two_way));
    row.result("classes", "classes", Datum::list(describe_classes(system, false)));
    row.result("question", "up while", sample.question(&system.options).to_string());
}

fn describe_classes(system: &System, is_counted: bool) -> Vec<String> {
    let times = |count: usize| if is_counted { format!("{count} × ") } else { String::new() };
    let inputs = &system.problem.inputs;
    let class = |(input, count): (&Input, usize)| match input {
        Input::Symbol(symbol, _)
            if let Some(chance) = system.problem.defaults.get(symbol).filter(|_| system.is_tree()) =>
        {
            format!("{symbol} = {}", chance.as_rational().map_or_else(|| chance.to_string(), number::exact_text))
        }
        Input::Symbol(symbol, law) => format!("{}{symbol} with {law}", times(count)),
        Input::Fixed(probability) => times(count) + &number::exact_text(probability),
    };
    let more = (inputs.len() > CLASSES).then(|| format!("and {} more", inputs.len() - CLASSES));
    inputs.iter().zip(system.problem.structure.members(inputs.len())).take(CLASSES).map(class).chain(more).collect()
}

fn describe(row: &mut Row, system: &System, format: Format) {
    let model = &*system.model;
    let role = if model.network().is_some() { Role::Result } else { Role::Data };
    row.add(role, "nodes", "nodes", model.node_count()).add(role, "links", "links", model.link_count());
    row.add(role, "directed", "directed", model.network().is_some_and(Network::is_directed));
    match &model.diagram {
        Diagram::Network(network) => describe_network(row, network, format),
        Diagram::Chain(chain) => {
            let up = chain.states.iter().filter(|state| state.up).count();
            row.result("states", "states", chain.states.len()).result("up_states", "up states", up).result(
                "transitions",
                "transitions",
                chain.transitions.len(),
            );
            let start = |(state, chance): (usize, Expr)| (chain.name(state), chance.into());
            match chain.only_start() {
                Some(state) => row.result("initial", "initial state", chain.name(state)),
                None => row.result(
                    "initial",
                    "initial states",
                    Datum::Record(chain.starts().into_iter().map(start).collect()),
                ),
            };
            row.data("components", 0);
        }
        Diagram::Family(_) => {}
        Diagram::Blocks(blocks) => {
            if let Some(tree) = &model.tree {
                row.result("top_event", "top event", tree.top.as_str());
                row.result("logic_gates", "gates", model.gate_count());
                row.result("coherent", "coherent", blocks.is_coherent());
            }
        }
    }
    if !matches!(model.diagram, Diagram::Chain(_)) {
        row.result(
            "components",
            if system.is_tree() { "basic events" } else { "components that can fail" },
            if system.problem.coupling.modules.is_empty() { system.count() } else { model.components.len() },
        )
        .result("classes", "classes", Datum::list(describe_classes(system, true)));
    }
    if let Some(question) = &system.problem.question {
        row.result("question", "up while", question.to_string());
    }
}

impl Run for Info {
    fn run(&self, job: &Job) -> Result<Report> {
        let job = &job.with_families()?;
        let mut report = Rows::default();
        // No value is needed, so none is refused.
        for built in job.unannounced_systems(job.named().cloned().collect())? {
            let (case, ref system) = built?;
            let (model, mut row) = (&*system.model, job.row(case, &case.points[0], "none"));
            match &case.sample {
                Some(sample) => describe_family(&mut row, sample, system),
                None => describe(&mut row, system, job.format),
            }
            match model.gates().zip(model.cost()) {
                Some((gates, cost)) => row.result("gates", "cost in gates", gates as usize).result(
                    "cost",
                    "cost in 2×2 switches",
                    Datum::Given(Rational::from_public(&cost)),
                ),
                None => row.data("cost", Datum::Missing),
            };
            if let Some(crosspoints) = model.crosspoints() {
                row.result("crosspoints", "crosspoints", crosspoints as usize);
            }
            let parameters: Vec<String> = (system.problem.defaults.overridden(&model.sizes)?)
                .iter()
                .filter(|(name, _)| !system.problem.events.contains(*name))
                .take(CLASSES)
                .map(|(name, value)| {
                    format!("{name} = {}", value.as_rational().map_or_else(|| value.to_string(), number::exact_text))
                })
                .collect();
            let Coupling { causes, modules, crews, .. } = &system.problem.coupling;
            let module = |DynamicModule { name, components, states, .. }: &DynamicModule| {
                let states = if *states > 0 { format!(" and {states} states") } else { String::new() };
                format!("{name} of {} components{states}", components.len())
            };
            let crews = crews.iter().map(|(own, _)| &own.crew).unique();
            for (key, items) in [
                ("common_causes", causes.clone()),
                ("dynamic_modules", modules.iter().map(module).collect()),
                ("crews", crews.map(|crew| format!("{} of {} ({})", crew.name, crew.size, crew.order)).collect()),
            ] {
                if !items.is_empty() {
                    row.result(key, &key.replace('_', " "), Datum::list(items));
                }
            }
            for (key, items) in [("parameters", parameters), ("ignored", model.ignored.clone())] {
                row.add(if items.is_empty() { Role::Data } else { Role::Result }, key, key, Datum::list(items));
            }
            row.add(Role::Json, "notes", "notes", Datum::list(model.notes.iter().map(|note| job.worded(note))));
            report.rows.push(row);
        }
        job.finish(report, &["cost"])
    }
}
