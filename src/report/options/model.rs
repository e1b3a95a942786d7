//! The options that say what is asked of a model.

use super::flag::{Flag, ValueKind, option};
use super::given::{Argument, Given};
use super::table::{Table, choice};
use crate::algebra::symbolic::parse::split_commas;
use crate::error::Result;
use crate::model::{DependentOrder, Method, Options, Question};

/// The family of the questions that have no source.
const NO_SOURCE: &str = "question-with-no-source";

const FROM: Flag = option("from", "Up while this node reaches those of --to; may be repeated")
    .in_python("source")
    .takes("NODE", ValueKind::Node)
    .repeated()
    .excludes(&[NO_SOURCE]);
const TO: Flag = option("to", "A node to be reached; without any, all outputs or all nodes")
    .in_python("target")
    .takes("NODE", ValueKind::Node)
    .repeated()
    .excludes(&[NO_SOURCE]);

pub(crate) static QUESTION: Table<Options> = Table {
    new: Options::new,
    rows: &[
        FROM.read(reach),
        TO.read(reach),
        option("sources", "Up while any of these reaches each node; `all` is a file's reservoirs, tanks or generators")
            .takes("A,B,C", ValueKind::Node)
            .repeated()
            .excludes(&[NO_SOURCE, "from"])
            .read(|options, sources| Ok(options.question(Question::Supply(sources.nodes(), ends(sources.given, &TO))))),
        option("terminals", "Up while these nodes reach one another")
            .takes("A,B,C", ValueKind::Text)
            .repeated()
            .family(NO_SOURCE)
            .read(|options, terminals| Ok(options.question(Question::Terminals(terminals.nodes())))),
        option("all-terminal", "Up while every node reaches every other")
            .family(NO_SOURCE)
            .switch(|options| options.question(Question::AllTerminal)),
        option("full-access", "Up while every input reaches every output")
            .family(NO_SOURCE)
            .switch(|options| options.question(Question::FullAccess)),
        option("at-least", "Up while some U inputs all reach the same V outputs")
            .takes("U,V", ValueKind::Text)
            .family(NO_SOURCE)
            .read(|options, counts| {
                let [inputs, outputs] = counts.pair_of_counts()?;
                Ok(options.question(Question::AtLeast(inputs, outputs)))
            }),
        option("fail", "What can fail: links, nodes, switches, hosts, processors, memories")
            .takes("KINDS", ValueKind::Text)
            .list()
            .read(|options, kinds| Ok(options.fail(kinds.all_parsed()?))),
        option("perfect-terminals", "Keep the question's own nodes from failing").switch(Options::perfect_terminals),
    ],
};

/// The nodes of `--from` or of `--to`. Each word is one name, whatever commas it holds.
fn ends(given: &Given, flag: &Flag) -> Vec<String> {
    match given.get(flag) {
        Some(nodes) => nodes.texts().into_iter().map(str::to_owned).collect(),
        None => Vec::new(),
    }
}

fn reach(options: Options, end: &Argument) -> Result<Options> {
    Ok(options.question(Question::Reach(ends(end.given, &FROM), ends(end.given, &TO))))
}

const LAW_HELP: &str = "exp(rate=), weibull(rate=, shape=), weibull(scale=, shape=), \
    weibull(shape=), which keeps each class's rate, erlang(rate=, stages=), \
    gamma(rate=, shape=), lognormal(mu=, sigma=), fixed(time=), repairable(rate=, repair=), \
    repaired(life=LAW, repair=LAW), tested(rate=, interval=) \
    or channel(du=, interval=)";
const COMMON_CAUSE_HELP: &str =
    "Members that can fail together, by beta(B), mgl(B, G, …) or alpha(A1, A2, …); may be repeated";
const ORDER_HELP: &str = "The order of dependent failures in a dynamic tree [default: both, where it matters]";

pub(crate) static SYMBOLS: Table<Options> = Table {
    new: Options::new,
    rows: &[
        option("set", "Give symbols exact values, as in p=0.9,t=1000")
            .takes("NAME=VALUE,…", ValueKind::Text)
            .repeated()
            .read(|options, values| Ok(options.values(values.values()?))),
        option("sweep", "A row for each value, as in t=0:1:0.1 or N=4,8,16; may be repeated")
            .takes("NAME=RANGE", ValueKind::Text)
            .repeated()
            .read_by_command_line(),
        option("law", LAW_HELP).takes("[CLASS=]LAW", ValueKind::Text).repeated().read(laws),
        option("each", "Give every component its own symbol").switch(Options::each),
        option("coverage", "The chance of surviving a failure that the structure tolerates")
            .takes("C", ValueKind::Text)
            .read(|options, coverage| Ok(options.coverage(coverage.parsed()?))),
        option("common-cause", COMMON_CAUSE_HELP).takes("CLASS=MODEL", ValueKind::Text).repeated().read(common_causes),
        option("dependent-order", ORDER_HELP).one_of(
            "ORDER",
            &[
                choice("worst", "", |options| options.dependent_order(DependentOrder::Worst)),
                choice("best", "", |options| options.dependent_order(DependentOrder::Best)),
            ],
        ),
    ],
};

fn laws(mut options: Options, laws: &Argument) -> Result<Options> {
    for word in laws.texts() {
        for text in split_commas(word) {
            // An equals sign within brackets belongs to the law's own arguments.
            options = match text.split_once('=').filter(|(class, _)| !class.contains('(')) {
                Some((class, law)) => options.class_law(class.trim(), laws.parse(law)?),
                None => options.law(laws.parse(text)?),
            };
        }
    }
    Ok(options)
}

fn common_causes(mut options: Options, groups: &Argument) -> Result<Options> {
    for text in groups.texts() {
        options = options.common_cause(groups.parse(text)?);
    }
    Ok(options)
}

pub(crate) static SOLVER: Table<Options> = Table {
    new: Options::new,
    rows: &[option("method", "The solver").default("auto").one_of(
        "METHOD",
        &[
            choice("auto", "", |options| options.method(Method::Auto)),
            choice("sdp", "", |options| options.method(Method::Sdp)),
            choice("frontier", "", |options| options.method(Method::Frontier)),
            choice("factoring", "", |options| options.method(Method::Factoring)),
            choice("bdd", "", |options| options.method(Method::Bdd)),
        ],
    )],
};
