//! The readers: one network in every format, faulty files, and files with random damage.

use std::time::Duration;

use proptest::prelude::*;
use symrel::{Analysis, ErrorKind, Form, Limits, Markup, Model, Options, Question, ReadOptions, Style};

use crate::support::{files_in, in_snapshots, parse, plain, rational, root, run, seeded, values};

const BRIDGE: &str = "2*p^2 + 2*p^3 - 5*p^4 + 2*p^5";
/// The bridge with one of its outer links doubled.
const SPARE: &str = "3*p^2 + 2*p^3 - 10*p^4 + 8*p^5 - 2*p^6";

fn across(model: &Model) -> String {
    let ends = [("Köln", "Bad Ems"), ("Köln", "Bad_Ems"), ("0", "3"), ("1", "4")];
    let ask = |(from, to)| Analysis::new(model, &Options::new().question(Question::between(from, to))).ok();
    ends.into_iter().find_map(ask).expect("the ends").formula(Form::Expanded).unwrap().to_string()
}

fn all_terminal(name: &str, contents: &str) -> String {
    plain(&parse(name, contents)).formula(Form::Expanded).unwrap().to_string()
}

fn text_samples() -> Vec<(String, String)> {
    let text =
        |path: std::path::PathBuf| Some((path.file_name()?.to_str()?.to_owned(), std::fs::read_to_string(path).ok()?));
    files_in("tests/formats").into_iter().filter_map(text).collect()
}

#[test]
fn one_network_in_every_format_gives_one_formula() {
    for (folder, links, formula) in [("tests/formats", 7, SPARE), ("tests/matrices", 5, BRIDGE)] {
        for path in files_in(folder) {
            let by_content = parse("unnamed", std::fs::read(&path).unwrap());
            for model in [Model::read(&path, &ReadOptions::new()).unwrap(), by_content] {
                assert_eq!((model.node_count(), across(&model).as_str()), (4, formula), "{path:?}");
                assert!((links..=links + 1).contains(&model.link_count()), "{path:?}");
            }
        }
    }
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    for (name, text) in text_samples() {
        let wide = |unit: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
        let variations = [
            format!("\u{feff}{text}").into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace('ö', "o\u{308}").into_bytes(),
            text.chars().map(|c| c as u8).collect(),
            wide(u16::to_le_bytes, &format!("\u{feff}{text}")),
            wide(u16::to_be_bytes, &format!("\u{feff}{text}")),
        ];
        for (index, bytes) in variations.into_iter().enumerate() {
            assert_eq!(across(&parse(&name, bytes)), SPARE, "{name}, variation {index}");
        }
        for (label, bytes) in [("utf-16le", wide(u16::to_le_bytes, &text)), ("utf-16be", wide(u16::to_be_bytes, &text))]
        {
            let named = Model::parse(&bytes, &name, &ReadOptions::new().encoding(label)).unwrap();
            assert_eq!(across(&named), SPARE, "{name}, {label}");
            let error = Model::parse(&bytes, &name, &ReadOptions::new()).unwrap_err().to_string();
            assert!(error.contains("UTF-16 with no byte-order mark"), "{name}, {label}: {error}");
        }
    }
}

#[test]
fn a_code_page_is_guessed_and_named_in_a_note() {
    let russian = b"\xcc\xee\xf1\xea\xe2\xe0 \xd2\xe2\xe5\xf0\xfc\n";
    for (bytes, name, encoding) in
        [(&b"K\xf6ln Bonn\n"[..], "Köln", "windows-1252"), (russian, "Москва", "windows-1251")]
    {
        let guessed = parse("a.edges", bytes);
        assert!(guessed.to_toml().contains(name), "{}", guessed.to_toml());
        assert!(guessed.notes().iter().any(|note| note.contains(&format!("was read as {encoding}"))));
        let named = Model::parse(bytes, "a.edges", &ReadOptions::new().encoding(encoding)).unwrap();
        assert!(named.to_toml().contains(name) && named.notes().is_empty());
    }
    assert!(parse("a.edges", "Köln Bonn\n").notes().is_empty());
}

#[test]
fn utf_32_is_refused_by_its_name() {
    for unit in [u32::to_le_bytes, u32::to_be_bytes] {
        let bytes: Vec<u8> = "\u{feff}Köln Bonn\n".chars().flat_map(|letter| unit(letter.into())).collect();
        assert!(Model::parse(bytes, "a.edges", &ReadOptions::new()).unwrap_err().to_string().contains("UTF-32"));
    }
}

#[test]
fn written_graphs_read_back() {
    let model = parse(
        "odd.csv",
        "from,to,probability\n\"a \"\"b\"\" \\\\ <c>\",50% & more,0.9\n50% & more,node,q\nnode,node,\nnode,\\end{document},\n",
    );
    let formula = plain(&model).formula(Form::Expanded).unwrap().to_string();
    assert_eq!(formula, "9*p*q/10");
    for (name, text) in
        [("a.dot", model.to_dot().unwrap()), ("a.graphml", model.to_graphml().unwrap()), ("a.toml", model.to_toml())]
    {
        assert_eq!(all_terminal(name, &text), formula, "{text}");
    }
}

#[test]
fn graphml_keeps_names_apart_or_says_that_it_cannot() {
    let path = |middle: &str| {
        let nodes = format!(r#"[{{"id": "a b"}}, {{"id": "{middle}"}}, {{"id": "c"}}]"#);
        let links = format!(r#"[{{"source": "a b", "target": "{middle}"}}, {{"source": "{middle}", "target": "c"}}]"#);
        parse("a.json", format!(r#"{{"nodes": {nodes}, "links": {links}}}"#))
    };
    assert_eq!(all_terminal("a.graphml", &path(r"a\tb").to_graphml().unwrap()), "p^2");
    for (name, character) in [(r"a\uffffb", "U+FFFF"), (r"a\u0001b", "U+0001")] {
        assert!(path(name).to_graphml().unwrap_err().to_string().contains(character));
    }
}

#[test]
fn a_weight_is_no_probability_unless_it_is_named() {
    let table = "source;target;Weight;km\na;b;0,5;12\nb;c;99,9%;3\n";
    assert_eq!(all_terminal("a.csv", table), "p^2");
    let named = Model::parse(table, "a.csv", &ReadOptions::new().probability("weight")).unwrap();
    assert_eq!(plain(&named).exact(&values("")).unwrap(), rational("0.4995"));
    let rated = Model::parse(table, "a.csv", &ReadOptions::new().rate("km")).unwrap();
    assert_eq!(plain(&rated).mttf(&values("")).unwrap().value.unwrap().exact(), Some(&rational("1/15")));
}

#[test]
fn a_strict_graph_has_no_parallel_links() {
    assert_eq!(all_terminal("a.dot", "strict graph { a -- b; b -- a }"), "p");
    assert_eq!(all_terminal("a.dot", "graph { a -- b; b -- a }"), "2*p - p^2");
}

#[test]
fn nodes_with_one_label_stay_distinct() {
    let nodes = r#"node [ id 1 label "hub" ] node [ id 2 label "hub" ] node [ id 3 ]"#;
    let model = parse("a.gml", format!("graph [ {nodes} edge [ source 1 target 2 ] edge [ source 2 target 3 ] ]"));
    let ask = |from| Analysis::new(&model, &Options::new().question(Question::between(from, "3")));
    assert!(ask("hub").err().unwrap().to_string().contains("hub#1, hub#2"));
    assert_eq!(ask("hub#1").unwrap().formula(Form::Expanded).unwrap().to_string(), "p^2");
}

#[test]
fn doubtful_readings_come_with_a_note() {
    let arrowless = r#"<graphml xmlns:y="y"><key id="d" for="edge" yfiles.type="edgegraphics"/><graph edgedefault="directed"><node id="a"/><node id="b"/>
        <edge source="a" target="b"><data key="d"><y:PolyLineEdge><y:Arrows source="none" target="none"/></y:PolyLineEdge></data></edge></graph></graphml>"#;
    for (name, contents, note) in [
        ("a.csv", "from,to\na,b\nb,a\n", "parallel links"),
        ("a.csv", "from,to\nBonn,Mainz\nBONN,Trier\n", "look alike"),
        ("a.edges", "Bonn Mainz\nMainz. Trier\n", "look alike"),
        ("a.edges", "a b 0,9 x y\n", "read as a table"),
        ("a.graphml", arrowless, "`ReadOptions::directed(false)`"),
    ] {
        assert!(parse(name, contents).notes().iter().any(|given| given.contains(note)), "{contents}");
    }
    let two_way = Model::parse(arrowless, "a.graphml", &ReadOptions::new().directed(false)).unwrap();
    assert_eq!(plain(&two_way).formula(Form::Expanded).unwrap().to_string(), "p");
}

#[test]
fn each_faulty_file_gets_its_message() {
    let mut messages = String::new();
    for path in files_in("tests/faulty") {
        let name = path.file_name().unwrap().to_str().unwrap();
        let output = run(&format!("info tests/faulty/{name}"));
        let (status, message) = (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap());
        assert!([2, 3].contains(&status) && output.stdout.is_empty() && message.contains(name), "{name}: {message}");
        messages += &format!("{name}, status {status}\n{message}\n");
    }
    in_snapshots("messages", || insta::assert_snapshot!("faulty_files", messages));
}

#[test]
fn deep_nesting_is_refused() {
    let nest = |before: &str, open: &str, close: &str, after: &str| {
        [before, &open.repeat(200_000), &close.repeat(200_000), after].concat()
    };
    for (name, contents) in [
        ("a.gml", nest("graph [", "a [ ", "]", "]")),
        ("a.dot", nest("graph {", "{", "}", "}")),
        ("a.json", nest("{\"nodes\":", "[", "]", "}")),
        ("a.graphml", nest("<graphml>", "<graph>", "</graph>", "</graphml>")),
        ("a.toml", nest("version = 1\na = ", "[", "]", "")),
        ("a.toml", nest("version = 1\n[blocks]\nsystem = '", "series(", ")", "'")),
    ] {
        assert_eq!(Model::parse(contents, name, &ReadOptions::new()).err().unwrap().kind(), ErrorKind::Limit, "{name}");
    }
}

#[test]
fn a_long_ring_needs_no_deep_recursion() {
    let links: String = (0..50_000).map(|node| format!("n{node} n{}\n", (node + 1) % 50_000)).collect();
    let (p, q) = (0.99999f64, 1e-5);
    let found = crate::support::reliability(&plain(&parse("ring.edges", links)), "p=0.99999");
    crate::support::assert_close(found, p.powi(49_999) * (p + 50_000.0 * q), 1e-10);
}

/// These files are never edited: they stand for what users have stored.
#[test]
fn model_files_of_version_1_keep_opening() {
    for (name, at, mttf) in [
        // 2/(d + 2l) + 2/(d + 3l) − 5/(d + 4l) + 2/(d + 5l)
        ("ducts", "lambda=1,delta=1", "1/2"),
        ("duplex", "lambda=1,mu=9,c=1", "6"),
        ("pumps", "", "3156507/400"),
        ("voter", "lambda=1", "5/6"),
    ] {
        let model = Model::read(root().join(format!("tests/version-1/{name}.toml")), &ReadOptions::new()).unwrap();
        assert_eq!(plain(&model).mttf(&values(at)).unwrap().value.unwrap().exact(), Some(&rational(mttf)), "{name}");
    }
    let site = Model::read(root().join("tests/version-1/site.toml"), &ReadOptions::new()).unwrap();
    assert_eq!(plain(&site).exact(&values("p=0.9,servers=1/2,switch=1")).unwrap(), rational("0.97848/2"));
}

fn damaged() -> impl Strategy<Value = (String, Vec<u8>)> {
    let mut samples: Vec<(String, Vec<u8>)> = ["tests/formats", "tests/matrices", "tests/faulty", "tests/version-1"]
        .into_iter()
        .flat_map(files_in)
        .map(|path| (path.file_name().unwrap().to_str().unwrap().to_owned(), std::fs::read(path).unwrap()))
        .collect();
    samples.retain(|(_, bytes)| !bytes.is_empty());
    let marks = prop::sample::select(
        "\" [ ] { } ( ) < > \\ # \n , ; = -- -> 1e999 -1 0 é % & /* ^ 99999999999999999999"
            .split(' ')
            .collect::<Vec<_>>(),
    );
    let edits = prop::collection::vec((any::<prop::sample::Index>(), 0..12usize, marks, 0..3u8), 1..4);
    (prop::sample::select(samples), edits).prop_map(|((name, mut bytes), edits)| {
        for (place, length, mark, kind) in edits {
            let start = place.index(bytes.len() + 1);
            let end = bytes.len().min(start + length);
            let filling = [Vec::new(), mark.into(), bytes[start..end].repeat(2)];
            bytes.splice(start..end, filling[usize::from(kind)].clone());
        }
        (name, bytes)
    })
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn a_damaged_file_is_read_or_refused((name, bytes) in damaged()) {
        let options = Options::new().limits(Limits::default().timeout(Duration::from_secs(2)));
        let solved = Model::parse(&bytes, &name, &ReadOptions::new()).and_then(|model| Analysis::new(&model, &options)?.formula(Form::Auto));
        let said = solved.map_or_else(|error| error.to_string(), |formula| formula.to_string());
        prop_assert!(!said.is_empty());
    }
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_order_of_the_lines_changes_no_byte(links in prop::collection::vec((0..7u8, 0..7u8), 3..16).prop_flat_map(|links| (Just(links.clone()), Just(links).prop_shuffle()))) {
        let derivation = |links: Vec<(u8, u8)>| {
            let model = parse("a.edges", links.iter().map(|(from, to)| format!("n{from} n{to}\n")).collect::<String>());
            plain(&model).derive().unwrap().render(&Style::new(Markup::Latex))
        };
        prop_assert_eq!(derivation(links.0), derivation(links.1.into_iter().map(|(from, to)| (to, from)).collect()));
    }
}
