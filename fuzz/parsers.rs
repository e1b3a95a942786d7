//! Feeds the parsers arbitrary bytes, under cargo-fuzz. The first byte chooses the parser.
//! Each finding belongs in `tests/faulty`, or in the tests of its parser.
#![no_main]

use symrel::{Analysis, Claim, Expr, Law, Limits, Model, Options, ReadOptions, Values};

const NAMES: [&str; 20] = [
    "a", "a.edges", "a.csv", "a.gml", "a.graphml", "a.dot", "a.json", "a.toml", "a.tra", "a.drn", "a.xml", "a.mtx", "a.net", "a.gr",
    "a.tgf", "a.adjlist", "a.m", "a.inp", "a.opsa", "a.dft",
];

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let options = Options::new().limits(Limits::default().timeout(std::time::Duration::from_secs(1)));
    if let Some(name) = NAMES.get(usize::from(choice) % (NAMES.len() + 1)) {
        // Putting the question expands common causes, and explores dynamic modules.
        let model = Model::parse(bytes, name, &ReadOptions::new());
        let _ = model.and_then(|model| Analysis::new(&model, &options).map(drop)).map_err(|error| error.to_string());
    } else if let Ok(text) = std::str::from_utf8(bytes) {
        let _ = (text.parse::<Expr>(), text.parse::<Law>(), text.parse::<Values>());
        let _ = Model::builtin("bridge").and_then(|model| Analysis::new(&model, &options)?.check(text, Claim::Auto));
    }
});
