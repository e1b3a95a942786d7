//! The opening of a derivation: the system with its picture, what is assumed of it, and the notation.

use itertools::Itertools;

use super::coupling;
use super::wording::{ITEMS, ROWS, counted, in_decimals, label, prose, settings};
use crate::algebra::symbolic::name::{is_symbol, natural};
use crate::algebra::{Expr, Values};
use crate::error::Result;
use crate::measure::system::System;
use crate::model::law::{Rule, TIME};
use crate::model::problem::{Coupling, Input};
use crate::model::tree::WithExclusiveOrs;
use crate::model::{Diagram, Kind, Network, Question};
use crate::render::datum::Datum;
use crate::render::document::{Block, Document, Span, Table};
use crate::render::export::model_file::block_text;
use crate::render::export::tree_file::named_gates;
use crate::render::picture::Drawing;

/// The picture, if it is small enough for a page. Without its labels, only a network still shows something.
pub(super) fn drawing(system: &System) -> Option<Drawing> {
    let most = if system.model.network().is_some() { 1500 } else { 100 };
    let is_small = system.model.link_count() <= most && system.model.components.len() <= 100 * most;
    is_small.then(|| Drawing::new(system, None).ok()).flatten().filter(|drawing| drawing.size() <= most)
}

fn size(system: &System, network: &Network) -> String {
    let stages = network.is_multistage().then(|| Drawing::new(system, None).ok()?.switches_by_stage()).flatten();
    let (graph, kind) =
        (&network.graph, if network.is_directed() && stages.is_none() { "directed link" } else { "link" });
    let links = counted(graph.edge_count(), kind);
    let Some(stages) = stages else {
        return format!("The network has {} and {links}.", counted(graph.node_count(), "node"));
    };
    let switches = match stages.iter().all_equal_value() {
        Ok(each) => format!("{} of {}", counted(stages.len(), "stage"), counted(each, "switch")),
        Err(_) => format!("{} in {}", counted(stages.iter().sum::<usize>(), "switch"), counted(stages.len(), "stage")),
    };
    format!(
        "The network has {}, {switches}, {} and {links}.",
        counted(network.inputs.len(), "input"),
        counted(network.outputs.len(), "output")
    )
}

fn list_links(system: &System, network: &Network, page: &mut Document) {
    let graph = &network.graph;
    let link = |link: &petgraph::graph::Edge<crate::model::network::Link>| {
        let [from, to] = [link.source(), link.target()].map(|end| &graph[end].name);
        let names = link.weight.needs.iter().map(|&need| &system.model.components[need as usize].name);
        let own = names.exactly_one().ok().filter(|name| is_symbol(name) || !name.contains(from.as_str()));
        format!(
            "{}{from}{}{to}",
            own.map_or(String::new(), |name| format!("{name} = ")),
            if link.weight.two_way { "–" } else { "→" }
        )
    };
    if (1..=ITEMS).contains(&graph.edge_count()) {
        page.paragraph(&format!(
            "The links are {}.",
            graph.raw_edges().iter().map(link).sorted_by(|a, b| natural(a, b)).join(", ")
        ));
    }
}

/// Starts the first topic with what the model's file says that it is.
pub(super) fn introduce<'a>(system: &System, page: &'a mut Document) -> &'a mut Document {
    let model = &*system.model;
    page.topic("The system");
    // An earlier release wrote a model's name, which may be a path, as its description.
    let description = model.description.as_deref().map(str::trim).filter(|words| words.contains(' '));
    description
        .into_iter()
        .fold(page, |page, words| page.say(prose![words, if words.ends_with(['.', '!', '?']) { "" } else { "." }]))
}

pub(super) fn describe(system: &System, page: &mut Document) {
    let (model, drawing, mut in_words) = (&*system.model, drawing(system), Document::new());
    let (count, page) = (model.components.len(), introduce(system, page));
    let caption = match (&model.diagram, &model.tree) {
        (Diagram::Network(network), _) => {
            page.say(prose![size(system, network)]);
            list_links(system, network, &mut in_words);
            "The network."
        }
        (Diagram::Blocks(blocks), Some(tree)) => {
            let gates = WithExclusiveOrs::new(model, blocks).gate_count();
            page.say(prose![format!(
                "The fault tree has {} over {}.",
                counted(gates, "gate"),
                counted(count, "basic event")
            )]);
            if gates <= ROWS {
                let [gates, constraints] = named_gates(model, blocks, tree, &tree.top);
                let gates = gates.into_iter().map(|(name, gate)| format!("{name} = {gate}"));
                // A dependency or a restriction is no input of anything, so it needs no name.
                let lines = gates.chain(constraints.into_iter().map(|(_, constraint)| constraint));
                in_words.add(Block::Bullets(lines.map(|line| prose![line]).collect()));
            }
            "The fault tree."
        }
        (Diagram::Blocks(_), None) => {
            page.say(prose![format!("The block diagram has {}.", counted(count, "component"))]);
            let text = drawing.as_ref().and_then(|_| block_text(model)).filter(|text| text.len() <= 200);
            in_words.blocks.extend(text.map(Block::Listing));
            "The block diagram."
        }
        _ => return,
    };
    drawing.into_iter().zip([in_words]).for_each(|(drawing, in_words)| _ = page.figure(drawing, caption, in_words));
}

/// What the components that can fail are called.
pub(super) fn noun(system: &System) -> &'static str {
    let kind = |own: Option<usize>| system.model.components[own?].kind;
    match system.problem.structure.variables.iter().map(|own| kind(own.component)).all_equal_value() {
        _ if system.is_tree() => "basic event",
        Ok(Some(kind @ (Kind::Link | Kind::Node | Kind::Switch | Kind::Processor))) => kind.singular(),
        _ => "component",
    }
}

/// A question, with long lists cut short. In a `network`, a word such as `all` gives way to the sources that it stands for.
fn asked(question: &Question, network: Option<&Network>) -> String {
    let short = |names: &[String]| match names.len() {
        0..=ITEMS => names.to_vec(),
        count => [&names[..3], &[format!("and {} more", count - 3)]].concat(),
    };
    let Question::Supply(sources, sinks) = question else { return question.renamed(short).to_string() };
    let spelled = |network: &Network| {
        let [sources, _] = network.terminals(question).ok()?;
        Some(Vec::from_iter(sources.into_iter().map(|source| network.graph[source].name.clone())))
    };
    let sinks = match &sinks[..] {
        [] => if network.is_some_and(Network::has_ports) { "every output" } else { "every node" }.to_owned(),
        [only] => only.clone(),
        _ => format!("each of {}", short(sinks).join(", ")),
    };
    match &short(&network.and_then(spelled).unwrap_or_else(|| sources.clone()))[..] {
        [only] => format!("{sinks} is reached from the source {only}"),
        several => format!("{sinks} is reached from at least one of the sources {}", several.join(", ")),
    }
}

/// A sample comes with the question of its `family`.
pub(super) fn assume(system: &System, family: Option<&Question>, page: &mut Document) -> Result<()> {
    page.topic("Assumptions");
    if let Some(question) = family.or(system.problem.question.as_ref()) {
        page.say(prose![format!(
            "The system is up while {}.",
            asked(question, system.model.network().filter(|_| family.is_none()))
        )]);
    }
    let noun = noun(system);
    let Coupling { causes, modules, .. } = &system.problem.coupling;
    let exception = match (causes.is_empty(), modules.is_empty()) {
        (true, true) => "",
        (false, true) => ", but for common causes",
        (true, false) => ", but for what spares and dynamic gates tie together",
        (false, false) => ", but for common causes and for what spares and dynamic gates tie together",
    };
    page.say(prose![match system.is_tree() {
        true => format!("Each basic event occurs independently of the others{exception}."),
        false => format!("Each {noun} is either up or down, and fails independently of the others{exception}."),
    }]);
    if system.model.network().is_some() {
        page.say(prose!["Nothing else fails."]);
    }
    if let Some(coverage) = system.coverage() {
        page.say(prose![
            "But a failure that the structure tolerates is survived only with probability ",
            in_decimals(coverage),
            "."
        ]);
    }
    let is_repaired = system.is_availability(&Values::new())?;
    if is_repaired && system.problem.chain().is_none() {
        page.say(prose!["What is repaired is as good as new, and no repair waits for another."]);
    }
    coupling::assume(system, page);
    Ok(())
}

/// What an input's symbol stands for in the result: a value, or a function of time, or else the words for its law.
fn meaning(system: &System, input: &Input, given: &Values) -> Result<Datum> {
    let definitions = system.formula_values()?;
    let shown = |expr: Expr| expr.as_number().cloned().map_or_else(|| in_decimals(&expr).into(), Datum::Given);
    Ok(match input {
        Input::Fixed(probability) => Datum::Given(probability.clone()),
        Input::Symbol(symbol, _) if let Some(own) = given.get(symbol) => shown(definitions.apply(own)),
        Input::Symbol(_, law) if matches!(law.0, Rule::Chain(_)) => format!("that of {law}").into(),
        Input::Symbol(symbol, law) => match law.survival() {
            Ok(up) => shown(system.problem.as_up(symbol, definitions.apply(&up))),
            Err(_) => format!("that of {law}").into(),
        },
    })
}

/// The numbers that the model gives to symbols other than those of its inputs.
pub(super) fn state_parameters(system: &System, page: &mut Document) -> Result<()> {
    let mut given = system.bind(&Values::new())?;
    given.retain(|name| {
        !system.problem.inputs.iter().any(|input| matches!(input, Input::Symbol(own, _) if own == name))
    });
    if given.iter().next().is_some() {
        page.say([prose!["We take "], settings(&given), prose!["."]].concat());
    }
    Ok(())
}

/// The notation. The components of a family are not counted.
pub(super) fn define(system: &System, is_family: bool, page: &mut Document) -> Result<()> {
    let (given, members, noun) = (system.bind(&Values::new())?, system.problem.members(), noun(system));
    let (inputs, time) = (&system.problem.inputs, || Span::from(Expr::symbol(TIME)));
    page.topic("Notation").say(match () {
        () if system.is_tree() => prose![label("Q"), " is the probability of the top event."],
        () if is_family => {
            prose![label("R(N)"), " is the probability that the system of ", label("N"), " cells is up."]
        }
        () => prose![label("R"), " is the probability that the system is up."],
    });
    let verb = if system.is_tree() { "occurs" } else { "is up" };
    let span = |meaning: Datum| match meaning {
        Datum::Formula(formula) => Span::from(formula.body),
        Datum::Given(value) => in_decimals(&value.into()).into(),
        other => other.text(1).into(),
    };
    match &inputs[..] {
        [] => {}
        [only @ Input::Fixed(_)] => {
            _ = page.say(prose![
                format!("Each {noun} {verb} with probability "),
                span(meaning(system, only, &given)?),
                "."
            ])
        }
        [only @ Input::Symbol(symbol, _)] => {
            let when =
                if given.has(symbol) { prose![", which is "] } else { prose![", which at time ", time(), " is "] };
            let lead = prose![format!("Each {noun} {verb} with probability "), Expr::symbol(symbol)];
            page.say([lead, when, prose![span(meaning(system, only, &given)?), "."]].concat());
        }
        _ => {
            let is_timed = system.problem.laws(&given).next().is_some();
            let when = if is_timed { prose![" at time ", time(), "."] } else { prose!["."] };
            page.say(
                [
                    prose![format!(
                        "Each symbol is the probability that one {noun} {verb}, and the table gives its value"
                    )],
                    when,
                ]
                .concat(),
            );
        }
    }
    state_parameters(system, page)?;
    if inputs.len() > 1 {
        let leaves =
            if members.iter().sum::<usize>() <= 100_000 { system.problem.structure.leaves() } else { Vec::new() };
        let mut table = Table::new([
            "symbol".to_owned(),
            format!("{noun}{}", if noun == "switch" { "es" } else { "s" }),
            "probability".to_owned(),
        ]);
        for (index, (input, &count)) in inputs.iter().zip(&members).enumerate().take(ROWS) {
            let names = leaves.iter().filter(|(_, own)| *own == index).map(|(name, _)| name).take(4).join(", ");
            let is_listed = count <= 3 && !names.is_empty() && (count == 1 || names.len() <= 30);
            let symbol =
                if let Input::Symbol(symbol, _) = input { Expr::symbol(symbol).into() } else { Datum::Missing };
            table.rows.push(vec![
                symbol,
                if is_listed { names } else { format!("{count} of them") }.into(),
                meaning(system, input, &given)?,
            ]);
        }
        // Decimals line up at their points only in a column of their own.
        if table.rows.iter().any(|row| !matches!(row[2], Datum::Given(_))) {
            for row in &mut table.rows {
                if let Datum::Given(value) = &row[2] {
                    row[2] = in_decimals(&value.clone().into()).into();
                }
            }
        }
        let repeats_symbol = |row: &Vec<Datum>| row[0].text(1) == row[1].text(1);
        if is_family || table.rows.iter().all(repeats_symbol) {
            table.header.remove(1);
            table.rows.iter_mut().for_each(|row| _ = row.remove(1));
        }
        page.table(table).more(inputs.len(), "symbol");
    }
    Ok(())
}
