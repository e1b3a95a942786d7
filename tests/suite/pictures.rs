//! Pictures and HTML. `.ci/check_pages.py` opens them in a browser too, and measures their labels there.

use std::collections::BTreeMap;

use itertools::Itertools;
use roxmltree::{Document, Node, ParsingOptions};

use crate::support::{files_in, rows, run, stdout, symrel};

const LIGHTEST: &str = "#cdd4dc";
const DARKEST: &str = "#160b39";

fn words(node: Node) -> String {
    node.descendants().filter(Node::is_text).filter_map(|own| own.text()).collect()
}

fn labels(svg: &str) -> Vec<String> {
    Document::parse(svg).unwrap().descendants().filter(|node| node.has_tag_name("text")).map(words).collect()
}

/// The attributes of each shape that has a tip, by that tip.
fn shapes(svg: &str) -> Vec<(String, BTreeMap<String, String>)> {
    let shape = |tip: Node| {
        let attributes = tip.parent().unwrap().attributes().map(|own| (own.name().to_owned(), own.value().to_owned()));
        (words(tip), attributes.collect())
    };
    Document::parse(svg).unwrap().descendants().filter(|node| node.has_tag_name("title")).map(shape).collect()
}

fn centre(svg: &str, name: &str) -> [f64; 2] {
    let (_, circle) = shapes(svg).into_iter().find(|(tip, _)| tip == name).unwrap_or_else(|| panic!("{name}: {svg}"));
    ["cx", "cy"].map(|key| circle[key].parse().unwrap())
}

fn on_file(name: &str, contents: &str, arguments: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), contents).unwrap();
    let output = symrel(arguments).arg(folder.path().join(name)).output().unwrap();
    assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn svg_and_tikz_show_the_same() {
    let files = files_in("examples/models").into_iter().map(|file| format!("'{}'", file.display()));
    for model in
        files.chain(["bridge", "sen+:8", "asen:8", "torus:3x3", "consecutive:2,5", "wheel:N"].map(String::from))
    {
        let [svg, tikz] = ["svg", "latex"].map(|format| stdout(&format!("draw {model} --format {format}")));
        let tree = Document::parse(&svg).unwrap();
        let is_shape = |node: &Node| ["circle", "path", "polyline", "polygon"].contains(&node.tag_name().name());
        let counts = [tree.descendants().filter(is_shape).count(), labels(&svg).len()];
        assert!(counts[0] > 3 && counts[1] > 1 && !svg.contains("NaN"), "{model}");
        assert_eq!(counts, ["\\path[", "\\node["].map(|command| tikz.matches(command).count()), "{model}");
    }
}

#[test]
fn a_network_lies_where_its_file_puts_it() {
    // Each has `b` to the east of `a`, and `c` twice as far to the north.
    let gml = |a, b, c| {
        format!(
            "graph [ node [ id 1 label \"a\" {a} ] node [ id 2 label \"b\" {b} ] node [ id 3 label \"c\" {c} ] edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]"
        )
    };
    let yed =
        |name, x, y| format!("<node id='{name}'><data><Geometry x='{x}' y='{y}' width='2' height='2'/></data></node>");
    let links = "<edge source='a' target='b'/><edge source='b' target='c'/>";
    for (name, contents) in [
        // At 60° north, a degree of longitude is half as long as one of latitude.
        ("a.gml", gml("Longitude 0 Latitude 59", "Longitude 2 Latitude 59", "Longitude 0 Latitude 61")),
        ("b.gml", gml("graphics [ x 0 y 20 ]", "graphics [ x 10 y 20 ]", "graphics [ x 0 y 0 ]")),
        (
            "a.graphml",
            format!("<graphml><graph>{}{}{}{links}</graph></graphml>", yed("a", 0, 2), yed("b", 1, 2), yed("c", 0, 0)),
        ),
        ("a.dot", "graph { a [pos=\"0,0!\"] b [pos=\"1,0\"] c [x=0, y=2] a -- b -- c }".to_owned()),
        (
            "a.json",
            r#"{"nodes": [{"id": "a", "pos": [0, 0]}, {"id": "b", "pos": ["1", "0"]}, {"id": "c", "pos": [0, 2]}],
            "links": [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]}"#
                .to_owned(),
        ),
        ("a.net", "*Vertices 3\n1 a 0 0.4\n2 b 0.2 0.4\n3 c 0 0\n*Edges\n1 2\n2 3\n".to_owned()),
        ("a.inp", "[JUNCTIONS]\nc\nb\na\n[PIPES]\n1 a b\n2 b c\n[COORDINATES]\na 0 0\nb 5 0\nc 0 10\n".to_owned()),
        (
            "a.txt",
            "?SNDlib native format\nNODES (\na ( 0 59 )\nb ( 2 59 )\nc ( 0 61 )\n)\nLINKS (\nx ( a b )\ny ( b c )\n)\n"
                .to_owned(),
        ),
    ] {
        let svg = on_file(name, &contents, "draw");
        let [a, b, c] = ["a", "b", "c"].map(|node| centre(&svg, node));
        let step = b[0] - a[0];
        assert!(
            step > 20.0 && a[1] == b[1] && a[0] == c[0] && (a[1] - c[1] - 2.0 * step).abs() < 0.05,
            "{name}: {svg}"
        );
        assert_eq!(on_file("a.toml", &on_file(name, &contents, "convert"), "draw"), svg, "{name}");
    }
}

#[test]
fn terminals_are_marked_and_a_multistage_network_is_in_stages() {
    let svg = stdout("draw ring:5 --from 0 --to 2");
    let shape = |name: &str| shapes(&svg).into_iter().find(|(tip, _)| tip == name).unwrap().1;
    assert!(shape("0").contains_key("points") && shape("2")["fill"] != shape("1")["fill"]);
    let mut columns = BTreeMap::<String, Vec<String>>::new();
    for (name, shape) in
        shapes(&stdout("draw sen+:8")).into_iter().filter(|(name, _)| name.len() == 4 && name.contains('_'))
    {
        columns.entry(name[..2].to_owned()).or_default().push(shape["points"].split(',').next().unwrap().to_owned());
    }
    assert!(columns.len() == 4 && columns.values().all(|lefts| lefts.len() == 4 && lefts.iter().all_equal()));
    assert!(columns.values().map(|lefts| lefts[0].parse::<f64>().unwrap()).is_sorted());
}

#[test]
fn a_tree_draws_each_gate_once_and_a_chain_its_rates() {
    let count = |svg: &str, tip: &str| shapes(svg).iter().filter(|(own, _)| own == tip).count();
    let tree = stdout("draw examples/models/cooling.toml");
    assert_eq!(["AND", "OR", "transfer 1", "diesel"].map(|tip| count(&tree, tip)), [2, 2, 2, 1]);
    // Each gate uses the next one twice, so without transfers it would be drawn 2^60 times.
    let gates = (0..60).map(|at| format!("g{at} = 'or(and(g{0}, a{at}), and(g{0}, b{at}))'\n", at + 1)).join("");
    let deep = on_file("a.toml", &format!("version = 1\n[fault_tree]\n{gates}"), "draw --width 8.5cm");
    assert_eq!([count(&deep, "OR"), count(&deep, "AND")], [60, 120]);
    let chain = stdout("draw examples/models/duplex.toml");
    assert!(["2cλ", "μ", "λ", "both"].iter().all(|label| labels(&chain).contains(&(*label).to_owned())));
    let fill = |name: &str| shapes(&chain).into_iter().find(|(tip, _)| tip == name).unwrap().1["fill"].clone();
    assert!(fill("both") == "#ffffff" && fill("one") == "#ffffff" && fill("none") != "#ffffff");
}

#[test]
fn colours_follow_the_numbers() {
    let model = "examples/models/town.inp --sources all --set p=0.99";
    for (by, command, [owner, key], paint) in [
        ("birnbaum", "importance", ["component", "birnbaum"], "stroke"),
        ("criticality", "importance", ["component", "criticality"], "stroke"),
        ("supply", "eval --per-node", ["node", "unreliability"], "fill"),
    ] {
        let drawn = shapes(&stdout(&format!("draw {model} --colour-by {by}")));
        let found = rows(&format!("{command} {model}")).into_iter().map(|row| {
            let (name, number) = (row[owner].as_str().unwrap(), row[key].as_f64().unwrap());
            let (shown, shape) =
                drawn.iter().find_map(|(tip, shape)| Some((tip.strip_prefix(&format!("{name}: ≈ "))?, shape))).unwrap();
            assert!((shown.parse::<f64>().unwrap() - number).abs() <= 0.005 * number, "{name}: {shown} for {number}");
            (number, shape[paint].clone())
        });
        let sorted = Vec::from_iter(found.sorted_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, colour)| colour).dedup());
        assert!(
            sorted.iter().all_unique() && sorted[0] == LIGHTEST && sorted[sorted.len() - 1] == DARKEST,
            "{by}: {sorted:?}"
        );
    }
}

#[test]
fn a_large_network_shows_its_weak_link_and_no_names() {
    let ring = |stem: &'static str| {
        (0..250).map(move |at| format!("{stem}{at} {stem}{}\n{stem}{at} {stem}{}\n", (at + 1) % 250, (at + 2) % 250))
    };
    let links = ring("a").chain(ring("b")).chain(["a0 b0\n".to_owned()]).join("");
    let svg = on_file("a.edges", &links, "draw --set p=0.99 --colour-by birnbaum");
    let darkest = shapes(&svg).into_iter().filter(|(_, shape)| shape.get("stroke").is_some_and(|own| own == DARKEST));
    assert!(darkest.exactly_one().unwrap().0.starts_with("a0-b0"));
    assert!(labels(&svg).len() <= 7 && labels(&svg).contains(&"Birnbaum importance".to_owned()));
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    for (arguments, status, words) in [
        ("draw bridge --colour-by birnbaum", 2, "--set"),
        ("draw bridge --set p=0.9 --colour-by supply --all-terminal", 2, "--sources"),
        ("draw examples/models/pumps.toml --set t=1 --colour-by supply", 2, "no network"),
        ("draw examples/models/duplex.toml --colour-by criticality", 2, "chain"),
        ("draw bridge --output bridge.png", 2, ".svg"),
        ("draw bridge --format json", 2, "svg, latex or html"),
        ("draw bridge --sweep p=0,1", 2, "sweep"),
        ("formula bridge --format svg", 2, "draw"),
        ("draw grid:300x300", 3, "limit"),
    ] {
        let output = run(arguments);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && message.contains(words), "{arguments}: {message}");
    }
}

#[test]
fn a_curve_keeps_its_points_between_the_pixels() {
    let folder = tempfile::tempdir().unwrap();
    assert!(
        symrel("eval ring:1 k-of-n:1,1 --sweep p=0:1:1/77 --plot-of reliability --plot a.svg")
            .current_dir(&folder)
            .output()
            .unwrap()
            .status
            .success()
    );
    let svg = std::fs::read_to_string(folder.path().join("a.svg")).unwrap();
    let tree = Document::parse(&svg).unwrap();
    let curve =
        tree.descendants().filter_map(|node| node.attribute("points")).rfind(|points| points.len() > 200).unwrap();
    let numbers = Vec::from_iter(curve.split([' ', ',']).map(|number| number.parse::<f64>().unwrap()));
    // R = p is straight, so its second differences are only rounding.
    assert!(numbers.len() == 156 && numbers.windows(5).all(|run| (run[0] - 2.0 * run[2] + run[4]).abs() <= 0.021));
}

#[test]
fn every_command_writes_a_page_that_needs_nothing_else() {
    let name = "<script>alert(1)</script>&$x$";
    for command in [
        "info",
        "draw",
        "paths",
        "cuts --likeliest 2 --set p=0.9",
        "sdp --steps",
        "formula --each",
        "mttf",
        "eval --sweep p=0.1,0.9",
        "eval --per-node --from a --set p=0.9",
        "availability",
        "importance --set p=0.9",
        "signature",
        "compare bridge",
        "check --claim 3p^2-2p^3",
        "derive",
        "performability",
        "sensitivity --set lambda=1",
        "convert",
    ] {
        let page = on_file("a.edges", &format!("a b\nb {name}\n{name} a\n"), &format!("{command} --format html"));
        let tree = Document::parse_with_options(&page, ParsingOptions { allow_dtd: true, ..ParsingOptions::default() })
            .unwrap();
        let reaches_out = |node: Node| {
            node.has_tag_name("script") || node.attributes().any(|own| ["src", "href"].contains(&own.name()))
        };
        assert!(
            page.starts_with("<!DOCTYPE html>") && !tree.descendants().any(reaches_out) && !page.contains("url("),
            "{command}"
        );
        if ["draw", "paths", "cuts", "sdp", "importance", "derive", "convert"]
            .iter()
            .any(|own| command.starts_with(own))
        {
            assert!(words(tree.root()).contains(name), "{command}: {page}");
        }
    }
    assert!(
        ["list", "bandwidth sen:4"]
            .iter()
            .all(|command| stdout(&format!("{command} --format html")).ends_with("</html>\n"))
    );
}

#[test]
fn tikz_is_another_name_for_latex() {
    assert_eq!(stdout("draw bridge --format tikz"), stdout("draw bridge --format latex"));
}

#[test]
fn an_svg_fits_the_column_that_is_asked_for() {
    for model in ["sen+:32", "grid:2x20", "grid:8x8", "examples/models/cooling.toml"] {
        let svg = stdout(&format!("draw {model} --width 130pt"));
        let width: f64 = svg.split("width=\"").nth(1).unwrap().split("pt").next().unwrap().parse().unwrap();
        assert!(width <= 130.0, "{model}: {width}");
    }
}

#[test]
fn names_are_dropped_where_nodes_are_crowded() {
    let names = |width: &str| stdout(&format!("draw grid:2x20 --width {width}")).matches("<text").count();
    assert_eq!([names("345pt"), names("8.5cm")], [40, 0]);
}

#[test]
fn an_exclusive_or_is_one_gate() {
    let tips = |gates: &str| {
        let drawn = shapes(&on_file("a.toml", &format!("version = 1\n[fault_tree]\n{gates}"), "draw"));
        ["exclusive OR", "OR", "AND", "NOT", "transfer 1"].map(|tip| drawn.iter().filter(|(own, _)| own == tip).count())
    };
    assert_eq!(tips("top = 'xor(a, or(b, c))'"), [1, 1, 0, 0, 0]);
    assert_eq!(tips("top = 'xor(not(a), b, c)'"), [2, 0, 0, 1, 0]);
    // A gate with a name of its own stays in the picture, and a near miss is no exclusive OR.
    assert_eq!(tips("top = 'or(g, and(b, not(a)))'\ng = 'and(a, not(b))'"), [0, 1, 2, 2, 0]);
    assert_eq!(tips("top = 'or(and(a, not(b)), and(b, not(c)))'"), [0, 1, 2, 2, 0]);
}
