//! Formats that are known and not read. Each is refused by its name, so that none passes for an edge list.

use super::signature::{self, Sample};
use crate::error::{Error, Result};
use crate::read::text::xml::root_name;

struct Foreign {
    name: &'static str,
    extensions: &'static [&'static str],
    signature: fn(&Sample) -> bool,
    advice: &'static str,
}

const AS_GRAPHML: &str = "save it as GraphML, which Gephi and networkx can do";
const AS_LINKS: &str = "write its links as a table, with the columns `from` and `to`";
const AS_BLOCKS: &str = "write it as a fault tree, in Open-PSA or in a model file";
const AS_OPEN_PSA: &str = "export the tree as Open-PSA, or write it in a model file";
const AS_CHAIN: &str =
    "export its chain, with `prism MODEL -exportmodel model.all`, or as a .drn file with Storm's option `exportbuild`";

const fn foreign(
    name: &'static str,
    extensions: &'static [&'static str],
    signature: fn(&Sample) -> bool,
    advice: &'static str,
) -> Foreign {
    Foreign { name, extensions, signature, advice }
}

fn has_root(sample: &Sample, name: &str) -> bool {
    root_name(sample.text) == Some(name)
}

fn is_json_with(sample: &Sample, word: &str) -> bool {
    signature::json(sample)
        && sample.lines.iter().take(5).any(|line| line.contains(word))
        && !sample.text.contains("\"nodes\"")
}

fn is_mermaid(sample: &Sample) -> bool {
    let first = sample.first_after(|line| {
        line.starts_with("%%") || line.starts_with("```") || line == "---" || line.starts_with("title:")
    });
    let mut words = first.split([' ', ';']).filter(|word| !word.is_empty());
    let opens = matches!(words.next(), Some("graph" | "flowchart"))
        && matches!(words.next(), Some("lr" | "rl" | "tb" | "td" | "bt"));
    let has_arrows = sample.lines.iter().any(|line| line.contains("---") || line.contains("-->"));
    opens && has_arrows && !first.contains('{')
}

fn is_prism(sample: &Sample) -> bool {
    let first = sample.first_after(|line| line.starts_with("//")).split_whitespace().next().unwrap_or_default();
    ["ctmc", "dtmc", "mdp", "stochastic", "probabilistic", "const", "module", "formula"].contains(&first)
        && sample.has_line("endmodule")
}

/// The name of a database of events, and then a line such as `S NULL 0`.
fn is_open_fta(sample: &Sample) -> bool {
    let second = Vec::from_iter(sample.lines.get(1).map_or("", String::as_str).split_whitespace());
    (sample.first().ends_with(".ped") || sample.first() == "null") && matches!(second[..], ["s", _, _])
}

/// A heading such as `PROJECT, TREE =`, and then a gate.
fn is_mar_d(sample: &Sample) -> bool {
    let mut lines = sample.lines.iter().filter(|line| !line.starts_with('*'));
    let is_gate = |line: &String| {
        line.split_whitespace()
            .nth(1)
            .is_some_and(|kind| ["and", "or", "tran", "nand", "nor"].contains(&kind) || kind.contains('/'))
    };
    sample.first().starts_with("*saphire")
        || lines.next().is_some_and(|line| line.ends_with('=') && line.contains(','))
            && lines.next().is_some_and(is_gate)
}

/// Gates such as `TOP + G1 G2`, up to a line `ENDTREE`.
fn is_ftap(sample: &Sample) -> bool {
    sample.lines.iter().any(|line| matches!(line.split_whitespace().nth(1), Some("+" | "*")))
        && sample.has_line("endtree")
}

/// Equations such as `top := (a & b)`.
fn is_aralia(sample: &Sample) -> bool {
    let is_equation = |line: &String| {
        line.split_once(":=").is_some_and(|(name, formula)| {
            name.split_whitespace().count() == 1 && formula.contains(['&', '|', '@', '^']) && !line.contains(['"', '<'])
        })
    };
    sample.lines.iter().any(is_equation) && !sample.text.contains('{')
}

/// Declarations such as `gate top = a or b;`.
fn is_sbe(sample: &Sample) -> bool {
    let is_gate = |line: &String| {
        matches!(Vec::from_iter(line.split_whitespace())[..], ["gate", _, "=", ..]) && line.ends_with(';')
    };
    sample.lines.iter().any(is_gate)
}

#[rustfmt::skip]
const FOREIGN: &[Foreign] = &[
    foreign("a fault tree of OpenFTA", &["fta"], is_open_fta, AS_BLOCKS),
    foreign("a database of OpenFTA's events", &["ped"], signature::none, AS_BLOCKS),
    foreign("a file in SAPHIRE's MAR-D format", &["mard", "ftl", "bei", "bed", "etl"], is_mar_d, AS_OPEN_PSA),
    foreign("an input of SAPHIRE's solver", &["jsinp"], |sample| is_json_with(sample, "\"saphiresolveinput\""), AS_OPEN_PSA),
    foreign("a fault tree in the FTAP format", &["ftp", "ftap"], is_ftap, AS_OPEN_PSA),
    foreign("a file of CAFTA", &["caf", "rr"], signature::none, AS_OPEN_PSA),
    foreign("a model of RiskSpectrum", &["rsa", "rpp"], signature::none, AS_OPEN_PSA),
    foreign("a project of Isograph's Reliability Workbench", &["rwb", "rwbx"], signature::none, AS_OPEN_PSA),
    foreign("a fault tree in Aralia's format or SCRAM's shorthand", &["aralia", "ara"], is_aralia, "convert it to Open-PSA, with the translator that the Open-PSA Initiative publishes"),
    foreign("a fault tree in XFTA's language S2ML+SBE", &["sbe"], is_sbe, AS_OPEN_PSA),
    foreign("a Mermaid diagram", &["mmd", "mermaid"], is_mermaid, AS_LINKS),
    foreign("a model in PRISM's language", &["sm", "prism", "pm", "nm"], is_prism, AS_CHAIN),
    foreign("a JANI model", &["jani"], |sample| is_json_with(sample, "\"jani-version\""), "export its chain as a .drn file, with Storm's option `exportbuild`"),
    foreign("a file of states, labels or rewards", &["sta", "lab", "srew", "trew"], signature::none, "name the .tra file beside it"),
    foreign("a GEXF graph", &["gexf"], |sample| has_root(sample, "gexf"), AS_GRAPHML),
    foreign("an XGMML graph", &["xgmml"], |sample| has_root(sample, "graph"), AS_GRAPHML),
    foreign("a GUESS GDF graph", &["gdf"], |sample| sample.first().starts_with("nodedef>"), AS_GRAPHML),
    foreign("a UCINET DL graph", &["dl"], |sample| sample.first() == "dl" || sample.first().starts_with("dl n") && sample.first().contains('='), AS_GRAPHML),
    foreign("a Netdraw VNA graph", &["vna"], |sample| sample.first().starts_with("*node data"), AS_GRAPHML),
    foreign("a LEDA graph", &["gw", "lgr"], |sample| sample.first() == "leda.graph", AS_GRAPHML),
    foreign("a Tulip graph", &["tlp"], |sample| sample.first().starts_with("(tlp"), AS_GRAPHML),
    foreign("a graph6 or sparse6 graph", &["g6", "s6"], |sample| sample.first().starts_with(">>") && sample.first().contains("6<<"), AS_GRAPHML),
    foreign("a multiline adjacency list of networkx", &[], |sample| {
        signature::adjacency(sample) && sample.lines.iter().any(|line| line.contains(" {"))
    }, AS_GRAPHML),
    foreign("a Cytoscape SIF network", &["sif"], signature::none, AS_GRAPHML),
    foreign("a METIS graph", &["metis"], signature::none, AS_LINKS),
    foreign("a SteinLib graph", &["stp"], |sample| sample.first().starts_with("33d32945"), AS_LINKS),
    foreign("a formula in DIMACS CNF", &["cnf"], |sample| signature::dimacs(sample) && sample.has_line("p cnf"), AS_BLOCKS),
    foreign("a PlantUML diagram", &["puml"], |sample| sample.first().starts_with("@startuml"), AS_LINKS),
    foreign("a draw.io diagram", &["drawio"], |sample| has_root(sample, "mxfile"), AS_LINKS),
    foreign("an SVG picture", &["svg"], |sample| has_root(sample, "svg"), AS_LINKS),
    foreign("a web page", &["html", "htm"], |sample| sample.first().starts_with("<!doctype html") || has_root(sample, "html"), "download the file itself"),
    foreign("a workbook in Excel's old XML", &[], |sample| has_root(sample, "Workbook"), "save it as xlsx or as CSV"),
    foreign("a document in RTF", &["rtf"], |sample| sample.first().starts_with(r"{\rtf"), "save it as plain text"),
    foreign("a pointer of Git LFS", &[], |sample| sample.first().starts_with("version https://git-lfs"), "fetch the file itself, with `git lfs pull`"),
    foreign("GeoJSON", &["geojson"], |sample| is_json_with(sample, "\"featurecollection\""), AS_LINKS),
    foreign("a pandapower network", &[], |sample| is_json_with(sample, "pandapower"), "write it as a MATPOWER case"),
    foreign("a PSS/E case", &["raw"], signature::none, "convert it to a MATPOWER case, with MATPOWER's psse2mpc"),
    foreign("an OpenDSS circuit", &["dss"], |sample| sample.lines.iter().any(|line| line.starts_with("new circuit.")), AS_LINKS),
    foreign("a SWMM drainage model", &[], |sample| signature::epanet(sample) && sample.has_line("[conduits]"), AS_LINKS),
    foreign("YAML", &["yaml", "yml"], |sample| sample.first().starts_with("%yaml"), "write it as node-link JSON"),
];

fn refusal(name: &str, advice: &str) -> Error {
    Error::input(format!("this is {name}, which symrel does not read")).advise(advice)
}

pub(super) fn check_signature(sample: &Sample) -> Result<()> {
    match FOREIGN.iter().find(|format| (format.signature)(sample)) {
        Some(format) => Err(refusal(format.name, format.advice)),
        None => Ok(()),
    }
}

/// The refusal of a file with this extension, if that belongs to a format which is not read.
pub(in crate::read) fn by_extension(extension: &str) -> Option<Error> {
    let format = FOREIGN.iter().find(|format| format.extensions.contains(&extension))?;
    Some(refusal(format.name, format.advice))
}

/// Refuses a file that is no text, by its first bytes.
pub(in crate::read) fn check_binary(bytes: &[u8]) -> Result<()> {
    const BINARY: [(&[u8], &str, &str); 7] = [
        (b"%PDF-", "a PDF document", AS_LINKS),
        (b"\x89PNG", "a PNG picture", AS_LINKS),
        (b"MATLAB 5.0 MAT", "a MATLAB data file", "a MATPOWER case is read from its .m file, which savecase writes"),
        (b"MATLAB 7.3 MAT", "a MATLAB data file", "a MATPOWER case is read from its .m file, which savecase writes"),
        (b"\x93NUMPY", "an array of numpy", "write it with savetxt"),
        (b"PAR1\x15", "a Parquet table", "save it as CSV"),
        (b"SQLite format 3", "an SQLite database", AS_LINKS),
    ];
    for (start, name, advice) in BINARY {
        if bytes.starts_with(start) {
            return Err(refusal(name, advice));
        }
    }
    if bytes.starts_with(b"\x1f\x8b") {
        return Err(Error::input("the file is not text").at_line(1).advise("it is compressed: unpack it first"));
    }
    Ok(())
}
