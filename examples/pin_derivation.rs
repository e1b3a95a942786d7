//! Pins a derivation with insta, so that any change to it shows in review:
//! `cargo test --example pin_derivation`. Run as a program, it prints the derivation.

use symrel::{Analysis, Markup, Model, Options, Question, ReadOptions, Style};

const LINKS: &str = "\
plant north
plant south
north south
north town
south town
";

fn main() -> symrel::Result<()> {
    print!("{}", derivation()?);
    Ok(())
}

fn derivation() -> symrel::Result<String> {
    let model = Model::parse(LINKS, "supply.edges", &ReadOptions::new())?;
    let analysis = Analysis::new(&model, &Options::new().question(Question::between("plant", "town")))?;
    Ok(analysis.derive()?.render(&Style::new(Markup::Text)))
}

#[test]
fn the_derivation_stays_as_reviewed() {
    insta::with_settings!({ snapshot_path => "../snapshots/examples", prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!("supply", derivation().unwrap());
    });
}
