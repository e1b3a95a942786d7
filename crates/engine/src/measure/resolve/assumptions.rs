//! The defaults that a result depends on, as clauses. Those of a file's reader come with its model.

use indexmap::IndexMap;
use itertools::Itertools;

use crate::algebra::{Expr, Values, number};
use crate::error::shorten;
use crate::measure::system::System;
use crate::model::law::Rule;
use crate::model::problem::{Coupling, InnerSymbol, Input};
use crate::model::{Chain, Class, Crew, CrewOrder, DefaultRepair, Diagram, Kind, Life, Network, Question};

/// The names that a clause lists, at most.
const LISTED: usize = 12;

/// A clause as a whole sentence.
pub fn sentence(clause: &str) -> String {
    let mut letters = clause.trim_end_matches('.').chars();
    let first = letters.next().map(|first| first.to_uppercase().to_string()).unwrap_or_default();
    format!("{first}{}.", letters.as_str())
}

/// The same for a page, where a name stands in quotation marks.
pub fn sentence_for_a_page(clause: &str) -> String {
    let mut marks = ['“', '”'].into_iter().cycle();
    sentence(clause).chars().map(|letter| if letter == '`' { marks.next().unwrap_or(letter) } else { letter }).collect()
}

/// A question, with long lists cut short. In a `network`, a word such as `all` gives way to the sources that it stands for.
fn asked(question: &Question, network: Option<&Network>) -> String {
    let short = |names: &[String]| match names.len() {
        0..=LISTED => names.to_vec(),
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

/// When a network is up. A sample comes with the question of its `family`.
pub fn of_question(system: &System, family: Option<&Question>) -> Option<String> {
    let question = family.or(system.problem.question.as_ref())?;
    Some(format!("the system is up while {}", asked(question, system.model.network().filter(|_| family.is_none()))))
}

/// What ties components together, as the end of a clause that calls them independent.
pub fn dependence(Coupling { causes, modules, .. }: &Coupling) -> &'static str {
    match (causes.is_empty(), modules.is_empty()) {
        (true, true) => "",
        (false, true) => ", but for common causes",
        (true, false) => ", but for what spares and dynamic gates tie together",
        (false, false) => ", but for common causes and for what spares and dynamic gates tie together",
    }
}

/// Where a chain starts, as the end of a clause. `quoted` sets off a state's name.
pub fn start(chain: &Chain, quoted: &dyn Fn(&str) -> String) -> String {
    let starts = chain.starts();
    if let [(state, _)] = starts[..] {
        return format!("in the state {}", quoted(&chain.name(state)));
    }
    let mut clauses = Vec::new();
    for (state, chance) in starts.iter().take(LISTED) {
        let chance = chance.as_rational().map_or_else(|| chance.to_string(), number::exact_text);
        clauses.push(format!("in {} with probability {chance}", quoted(&chain.name(*state))));
    }
    let last = if starts.len() > LISTED { "so on".to_owned() } else { clauses.pop().unwrap_or_default() };
    format!("{}, and {last}", clauses.join(", "))
}

/// What fails, and how independently.
pub fn of_failures(system: &System) -> Vec<String> {
    let (model, coupling) = (&*system.model, &system.problem.coupling);
    if let Diagram::Chain(chain) = &model.diagram {
        return vec![format!("the chain starts {}", start(chain, &|name| format!("`{}`", shorten(name))))];
    }
    let mut clauses = Vec::new();
    let components = system.problem.structure.variables.iter().filter_map(|variable| variable.component);
    let kinds: Vec<Option<Kind>> = components.map(|own| model.components[own].kind).unique().sorted().collect();
    if model.network().is_some() && !kinds.is_empty() {
        let named = |kind: &Option<Kind>| kind.map_or("shared components".to_owned(), |kind| kind.to_string());
        clauses.push(format!("only the {} can fail", kinds.iter().map(named).join(" and the ")));
    }
    let parts = if system.is_tree() { "basic events occur" } else { "components fail" };
    clauses.push(format!("{parts} independently of one another{}", dependence(coupling)));
    if let Some(coverage) = system.coverage() {
        clauses.push(format!("a failure that the structure tolerates is survived only with probability {coverage}"));
    }
    if !coupling.causes.is_empty() {
        clauses.push("a common-cause group shares out its members' failures among independent causes".to_owned());
    }
    if let Some(order) = system.options.order.filter(|_| !coupling.modules.is_empty()) {
        clauses.push(format!("dependent failures that are due at once take the {order} order"));
    }
    clauses
}

/// What the renamed symbols of inner models stand for.
pub fn of_inner_symbols(system: &System) -> Option<String> {
    let all = &system.problem.inner_symbols;
    let meaning = |InnerSymbol { symbol, written, model, .. }: &InnerSymbol| {
        format!("`{symbol}` is the `{written}` of `{model}`")
    };
    let rest = if all.len() > LISTED { ", and so on" } else { "" };
    let meanings = all.iter().take(LISTED).map(meaning).join(", ");
    (!all.is_empty()).then(|| format!("an inner model keeps its own symbols, so {meanings}{rest}"))
}

/// Says that one law for all has made alike some classes whose own rates differ, and how to keep those.
pub fn of_erased_rates(system: &System, values: &Values) -> Option<String> {
    let law = system.options.law.as_ref().filter(|law| law.bare_shape().is_none())?;
    let mut rates = Vec::new();
    for (symbol, _) in system.problem.laws(values).filter(|(_, own)| *own == law) {
        if let Some(Class { life: Life::Law(own), .. }) = system.model.classes.iter().find(|own| own.symbol == *symbol)
            && let Some((rate, _)) = own.hazard().filter(|(_, shape)| shape.is_one())
        {
            rates.push(rate.to_string());
        }
    }
    let remedy = match law.hazard() {
        Some((_, shape)) if !shape.is_one() => format!("weibull(shape={shape}), with no rate, keeps them"),
        _ => "a law for each class can keep them".to_owned(),
    };
    let rates = Vec::from_iter(rates.into_iter().unique());
    (rates.len() > 1).then(|| {
        format!("one law for all erases the differing rates of the classes ({}); {remedy}", shorten(&rates.join(", ")))
    })
}

/// How components fail and are repaired in time, where the model does not say. The `values` are complete.
pub fn of_lives(system: &System, values: &Values) -> Vec<String> {
    let (problem, mut clauses) = (&system.problem, Vec::new());
    let follows_a_law = problem.laws(values).next().is_some();
    if follows_a_law && problem.by_default.iter().any(|class| !values.has(class)) {
        let times = if system.options.default_repair == DefaultRepair::Always {
            "the times to failure and to repair"
        } else {
            "lifetimes"
        };
        clauses.push(format!("where no law is given, {times} are exponential"));
    }
    let has_own = |class: &Class| matches!(class.life, Life::Law(_) | Life::Model(_));
    let shaped = |whose: &str, shape: &Expr| {
        format!(
            "{whose} keeps its rate λ and takes the Weibull shape α = {shape}, so that it survives with probability exp(−λ·t^α)"
        )
    };
    if let Some(law) = system.options.law.as_ref().filter(|_| follows_a_law) {
        match law.bare_shape() {
            Some(shape) => clauses.push(shaped("each class with an exponential law", shape)),
            None if system.model.classes.iter().any(has_own) => {
                clauses.push(format!("the law {law} takes the place of the model's own laws, and of their repair"));
            }
            None => {}
        }
    }
    for (class, law) in system.options.class_laws.iter().filter(|(class, _)| !values.has(class)) {
        clauses.extend(law.bare_shape().map(|shape| shaped(&format!("`{class}`"), shape)));
    }
    let has_value = |input: &Input| !matches!(input, Input::Symbol(symbol, _) if !values.has(symbol));
    if follows_a_law && problem.inputs.iter().chain(&problem.coupling.member_inputs).any(has_value) {
        clauses.push("a probability that is given as a value holds at all times".to_owned());
    }
    if problem.laws(values).any(|(_, law)| !matches!(law.0, Rule::Chain(_)) && law.is_repaired(values)) {
        clauses.extend(of_repair(system, values));
        clauses.push("components go on failing while the system is down".to_owned());
    }
    clauses
}

/// How a named crew works. It repairs these classes, by their priorities.
fn of_crew(crew: &Crew, mut classes: Vec<(usize, &str)>) -> String {
    let work = if crew.size == 1 { "one repair".to_owned() } else { format!("{} repairs", crew.size) };
    let order = match crew.order {
        CrewOrder::Shared => "shares its time equally among more".to_owned(),
        CrewOrder::Priority => {
            classes.sort_unstable();
            let levels = classes.chunk_by(|a, b| a.0 == b.0).map(|level| level.iter().map(|own| own.1).join(" or "));
            format!(
                "leaves a repair for one of a higher priority, in the order {}",
                shorten(&levels.format(", ").to_string())
            )
        }
        _ => "takes them in the order of the failures, or in a random one after a common cause".to_owned(),
    };
    format!("the crew `{}` does {work} at a time, and {order}", crew.name)
}

/// What is assumed of repairs, where there are any.
fn of_repair(system: &System, values: &Values) -> Vec<String> {
    let (problem, coupling) = (&system.problem, &system.problem.coupling);
    let general = match (system.options.crews, coupling.crews.is_empty()) {
        (Some(_), true) => {
            "the crews are shared equally among the failed components, and what is repaired is as good as new"
        }
        (Some(_), false) => {
            "what is repaired is as good as new, and the components that name no crew share the others equally"
        }
        (None, true) => "what is repaired is as good as new, and no repair waits for another",
        (None, false) => "what is repaired is as good as new, and a component that names no crew waits for none",
    };
    let mut clauses = vec![general.to_owned()];
    let mut crews = IndexMap::<&Crew, Vec<(usize, &str)>>::new();
    for (own, class) in &coupling.crews {
        crews.entry(&own.crew).or_default().push((own.priority, class));
    }
    let more = crews.len().saturating_sub(LISTED);
    clauses.extend(crews.into_iter().take(LISTED).map(|(crew, classes)| of_crew(crew, classes)));
    if more > 0 {
        clauses.push(format!("{more} more crews work as the model says"));
    }
    if !coupling.causes.is_empty() && problem.repairs_each_member(values) {
        clauses.push("each member that a common cause fails needs a repair of its own".to_owned());
    }
    let insides = problem.repaired_modules(values).flat_map(|module| &module.inside);
    clauses.extend(insides.flat_map(|inside| inside.rules_of_repair()).unique().map(str::to_owned));
    clauses
}
