//! Derivations: which argument each model gets, that its steps are true, and that it can be pinned.

mod boolean;

use std::collections::HashSet;

use proptest::prelude::*;
use symrel::report::{DerivationPart, Derive, Format, Request};
use symrel::{Analysis, Expr, Markup, Method, Options, Style, Value};

use crate::random;
use crate::support::{
    assert_close, files_in, in_snapshots, on_model, parse, plain, run, seeded, stdout, symrel, values,
};

#[test]
fn a_derivation_takes_the_sweep_where_few_paths_give_many_products() {
    let zigzag = |width: usize| {
        let arcs: String =
            (0..width).map(|i| format!("s a{i}\na{i} b{i}\na{i} b{}\nb{i} t\n", (i + 1) % width)).collect();
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("a.edges"), arcs).unwrap();
        let output = symrel("derive a.edges --directed --from s --to t").current_dir(&folder).output().unwrap();
        String::from_utf8(output.stdout).unwrap()
    };
    assert!(zigzag(2).contains("Disjoint products"));
    assert!([16, 20].into_iter().all(|width| zigzag(width).contains("The frontier sweep")));
}

#[test]
fn derivations_stay_as_reviewed() {
    for (name, arguments, result) in [
        ("bridge", "derive bridge", "49/(60*lambda)"),
        ("bridge_markdown", "derive bridge --format markdown", r"\frac{49}{60\lambda}"),
        ("bridge_latex", "derive bridge --format latex --standalone", r"\frac{49}{60\lambda}"),
        ("gamma", "derive gamma:16 --from in0 --to out3", "5*r^5 - 5*r^6 + r^7"),
        ("sen_plus", "derive sen+:8", "179/(1680*lambda)"),
        // The first coefficient counts the spanning trees.
        ("grid", "derive grid:4x4", "100352*p^15"),
        ("chain", "derive examples/models/duplex.toml --set c=1", "(3*lambda + mu)/(2*lambda^2)"),
        ("repair", "derive examples/models/triplex.toml", "(11*lambda^2 + 4*lambda*mu + mu^2)/(6*lambda^3)"),
        ("pumps", "derive examples/models/pumps.toml", "R = 0.999*R_1*R_2"),
        ("tree", "derive examples/models/cooling.toml", "Q = 0.0008998"),
        ("family", "derive grid:2xN", "p^2*(4 - 3*p)*R(N - 1) - p^4*(1 - p)*R(N - 2)"),
        ("bridge_html", "derive bridge --format html", "<mn>49</mn>"),
        ("steps_over_cuts", "sdp bridge --over cuts --steps", "identity 6"),
    ] {
        let text = stdout(arguments);
        assert!(text.contains(result), "{arguments} lacks {result}:\n{text}");
        in_snapshots("derivations", || insta::assert_snapshot!(name, text));
    }
}

#[test]
fn each_model_gets_the_shortest_argument() {
    for (arguments, topic, words) in [
        ("examples/models/pumps.toml", "Series and parallel", "R_2 = 1 - (1 - valve)^2"),
        ("ring:7 --from 0 --to 3", "Series and parallel", "R = 1 - (1 - R_1)*(1 - R_2)"),
        ("ring:5", "Series and parallel", "R = p^5 + 5*p^4*(1 - p)"),
        ("sen:16", "Series and parallel", "R_N = r^32"),
        ("sen+:8 --from in0", "Factoring", "R_B = r^5*R_1"),
        ("examples/models/voter.toml", "Series and parallel", "any 2 of a, b and c"),
        ("k-of-n:10,20", "Series and parallel", "binomial(20, i)"),
        ("examples/models/cooling.toml", "Modules and gates", "Q = Q_1 + (1 - Q_1)*q_pump^2"),
        ("examples/models/triplex.toml", "Balance equations", "3*lambda*pi_three = mu*pi_two"),
        ("examples/models/standby.toml", "Balance equations", "MTTF = (1 + c)/lambda"),
        ("grid:2xN", "The transfer matrix", "M = [[p^2*(3 - 2*p), 2*p*(1 - p)^2], [p^3, p^2*(1 - p)]]"),
        ("bridge", "Disjoint products", "P_1 = ab P_2 = cd P_3 = ade P_4 = bce"),
        ("examples/models/pumps.toml --method sdp", "Disjoint products", "identity 6"),
        ("grid:9x9", "The frontier sweep", "+ … "),
    ] {
        let text = stdout(&format!("derive {arguments}"));
        let topics = ["The system", "Assumptions", "Notation", topic, "Result", "Check", "Reference"];
        let places = topics.map(|topic| text.find(&format!("\n{topic}")).unwrap_or_else(|| panic!("{topic}: {text}")));
        assert!(places.is_sorted() && text.replace('\n', " ").contains(words), "{arguments}:\n{text}");
        assert_eq!(text.contains("Disjoint products"), topic == "Disjoint products", "{arguments}");
    }
}

#[test]
fn long_lists_are_summarized_and_sets_are_mathematics() {
    let multistage = stdout("derive sen+:8");
    assert!(multistage.contains("4 stages of 4 switches") && !multistage.contains('→'));
    assert!(stdout("derive sen+:8 --format latex").contains(r"$\{a_{0}, a_{1}\}$"));
    assert!(stdout("cuts bridge --format latex").contains(r"$\{a, c\}$"));
}

#[test]
fn a_derivation_is_the_same_wherever_its_file_lies() {
    let folder = tempfile::tempdir().unwrap();
    for file in ["pumps.toml", "duplex.toml", "ladder.toml", "supply.dft", "backbone.edges"] {
        let copy = folder.path().join(file);
        std::fs::copy(crate::support::root().join("examples/models").join(file), &copy).unwrap();
        for format in ["text", "latex", "html"] {
            let moved = symrel(&format!("derive --format {format}")).arg(&copy).output().unwrap().stdout;
            let own = stdout(&format!("derive --format {format} examples/models/{file}"));
            assert!(moved == own.as_bytes() && !own.contains("examples/"), "{file} as {format}");
        }
    }
}

#[test]
fn a_derivation_is_the_same_whatever_the_order_of_a_tree_file() {
    let file = std::fs::read_to_string(crate::support::root().join("examples/models/supply.dft")).unwrap();
    let lines = Vec::from_iter(file.lines());
    let reversed = Vec::from_iter(lines[..3].iter().chain(lines[3..].iter().rev()).copied()).join("\n");
    for markup in [Markup::Text, Markup::Html] {
        let [own, other] =
            [&file, &reversed].map(|text| plain(&parse("a.dft", text)).derive().unwrap().render(&Style::new(markup)));
        assert_eq!(own, other);
    }
}

#[test]
fn a_derivation_states_the_rates_and_the_settings_of_spares() {
    let words =
        |model: &str| Vec::from_iter(stdout(&format!("derive examples/models/{model}")).split_whitespace()).join(" ");
    let (tree, blocks) = (words("supply.dft"), words("standby.toml"));
    assert!(tree.contains("spare lambda 0.5 surge 0.5*lambda") && tree.contains("first input of an FDEP"), "{tree}");
    assert!(blocks.contains("dormancy, which is 0. A takeover succeeds with probability c."), "{blocks}");
}

#[test]
fn the_cuts_of_a_tree_with_negation_are_not_said_to_suffice() {
    let tree = "[fault_tree]\ntop = 'or(and(a, not(b)), at_least(2, a, b, c), xor(c, d))'";
    let (status, text, notes) = on_model("derive", tree, "");
    assert!(status == 0 && text.contains("Factoring") && !text.contains("exactly wh"), "{text}{notes}");
}

#[test]
fn an_exclusive_or_is_counted_and_named_as_one_gate() {
    let (_, text, _) = on_model("derive", "[fault_tree]\ntop = 'and(xor(a, b), c)'", "");
    let words = Vec::from_iter(text.split_whitespace()).join(" ");
    for wanted in ["has 2 gates", "top = and(xor(a, b), c)", "Module 1 is the exclusive OR of a and b."] {
        assert!(words.contains(wanted), "{text}");
    }
}

#[test]
fn a_chain_with_all_its_values_ends_in_its_number() {
    let call = "examples/models/duplex.toml --set lambda=0.001,mu=0.5,c=0.99,t=10";
    let number = stdout(&format!("eval {call}")).split_whitespace().nth(2).unwrap().to_owned();
    assert!(stdout(&format!("derive {call}")).contains(&format!("R(t) ≈ {number}")), "{number}");
}

#[test]
fn a_chain_is_checked_at_its_own_parameters() {
    let chain = "[parameters]\nlambda = 0.001\nc = 1\n[chain]\ninitial = 'a'\n\
        transitions = [['a', 'b', 'mu'], ['a', 'z', 'lambda'], ['b', 'z', 'c'], ['b', 'a', '1 - c']]\n\
        [chain.states]\na = {}\nb = {}\nz = { down = true }";
    let (status, text, notes) = on_model("derive", chain, "");
    // At mu = 0.1 it is (1 + mu)/(mu + lambda), which is 1100/101.
    assert!(status == 0 && text.contains("MTTF ≈ 10.8910891089"), "{text}{notes}");
}

#[test]
fn each_kind_of_access_has_its_symbol() {
    for (question, symbol) in [
        ("", "R_N"),
        ("--from in1", "R_B"),
        ("--from in1 --to out2", "R_T"),
        ("--from in1 --to out*", "R_B"),
        ("--from in1 --to out0 --to out1", "R"),
        ("--to out0", "R"),
        ("--law repairable(rate=1,repair=9)", "A_N"),
    ] {
        let text = stdout(&format!("derive sen+:4 {question} --parts result"));
        assert!(text.contains(&format!("\n{symbol} = ")), "{question}: {text}");
    }
    assert!(stdout("derive sen:4 --format latex").contains(r"R_{\mathrm{N}}(t) &= e^{-4\lambda t}"));
    assert!(stdout("derive sen:4 --format html").contains(r#"<msub><mi>R</mi><mi mathvariant="normal">N</mi></msub>"#));
    // Programs read plain text.
    assert!(stdout("sdp sen:4 --from in0 --to out0").starts_with("Q = "));
    assert!(stdout("sdp sen:4 --from in0 --to out0 --format markdown").contains(r"Q_{\mathrm{T}} &= "));
}

#[test]
fn no_two_identities_look_alike_and_no_two_bars_touch() {
    for format in ["text", "markdown", "latex", "html"] {
        let page = stdout(&format!("derive gamma:16 --from in0 --to out3 --format {format}"));
        let identities = page.lines().filter(|line| line.contains('W') && line.contains('=') && line.contains('['));
        let sides = HashSet::<&str>::from_iter(identities.filter_map(|line| line.split('=').next()));
        assert!(format == "html" || sides.len() == 6, "{format}: {sides:?}");
        for joint in ["", r"\,", r"\;", " "] {
            assert!(!page.contains(&format!(r"}}{joint}\overline")), "{format}");
        }
        assert!(!page.contains(r#"</mrow><mrow class="not">"#), "{format}");
    }
}

#[test]
fn long_names_get_letters_that_mean_nothing_else() {
    let words = |text: String| Vec::from_iter(text.split_whitespace()).join(" ");
    // The names a to e are short already, and the nodes get the next letters.
    let mixed = words(stdout("derive bridge --fail links,nodes --perfect-terminals --parts argument"));
    assert!(mixed.contains("We write f for 1 and g for 2.") && mixed.contains("P_1 = abf "), "{mixed}");
    let staged = words(stdout("sdp benes:16 --from in0 --to out0 --steps --count"));
    assert!(staged.contains("b0 to b4 for s2_0 to s2_4") && staged.contains("P_1 = a0·b0·"), "{staged}");
    let links = String::from_iter((0..15).map(|way| format!("'s left{way}end', 'left{way}end t', ")));
    let (_, text, notes) = on_model("sdp", &format!("[network]\nlinks = [{links}]"), "--from s --to t --steps");
    assert!(words(text).contains("x30 for "), "{notes}");
}

/// The chance of being up that an argument's equations come to, read back from its text as a reader would.
fn value_of_argument(text: &str, at: &str) -> Option<Value> {
    let mut equations = values(at);
    for (left, right) in text.lines().filter_map(|line| line.split_once(" = ")) {
        if left.starts_with(['R', 'Q'])
            && let Ok(right) = right.split("    [").next()?.parse::<Expr>()
            && !right.symbols().contains(&"Pr".to_owned())
        {
            equations.set(left, right).ok()?;
        }
    }
    let name = ["R", "R_T", "R_B", "R_N"].into_iter().find(|name| equations.get(name).is_some())?;
    Some(name.parse::<Expr>().ok()?.evaluate(&equations).unwrap())
}

#[test]
fn full_access_is_argued_from_the_cuts() {
    // The first three are Blake's, recomputed by enumeration. The ASEN's is given at 0.9.
    for (model, at, wanted) in [
        ("sen:8", "r=3/7", "r^12"),
        ("sen+:8", "r=3/7", "2*r^12 + 4*r^14 - 8*r^15 + 3*r^16"),
        (
            "sen+:16",
            "r=3/7",
            "r^28*(2 + 12*r^4 - 8*r^5 + 16*r^6 - 48*r^7 + 50*r^8 - 104*r^9 + 152*r^10 - 88*r^11 + 17*r^12)",
        ),
        ("asen:8", "r_m=0.9,r_3=0.9,r_2m=0.9", "0.855150839058"),
    ] {
        let text = stdout(&format!("derive {model} --parts argument"));
        let wanted = wanted.parse::<Expr>().unwrap().evaluate(&values(at)).unwrap();
        assert!(text.starts_with("Minimal cuts"), "{text}");
        assert_close(value_of_argument(&text, at).unwrap().to_f64(), wanted.to_f64(), 1e-11);
        let counts = "1, 24, 200, 768, 1600, 2136, 2144, 1672, 1002, 440, 132, 24 and 2 working states";
        assert_eq!(text.replace('\n', " ").contains(counts), model == "sen+:16");
    }
}

#[test]
fn every_example_has_a_decimal_and_an_independent_check() {
    for file in files_in("examples/models") {
        let output = symrel("derive --parts result,check").arg(&file).output().unwrap();
        // What can only be simulated has nothing to derive.
        if output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("--simulate") {
            continue;
        }
        let text = String::from_utf8(output.stdout).unwrap();
        let (result, check) = text.split_once("\nCheck\n").unwrap_or_else(|| panic!("{file:?}"));
        let is_decimal =
            |line: &str| line.rsplit(['=', '≈']).next().is_some_and(|end| end.trim().parse::<f64>().is_ok());
        assert!(result.lines().any(is_decimal), "{file:?}: {text}");
        assert!(check.split_whitespace().filter(|word| *word == "gives").count() >= 2, "{file:?}: {text}");
    }
}

#[test]
fn a_check_is_made_where_the_result_has_digits() {
    for (call, words) in [
        ("k-of-n:1,60", "Q = 1e-60"),
        ("examples/models/voted.toml --set lambda=1,t=1e30", "At channel = 0.9"),
        ("examples/models/duplex.toml --set lambda=1,mu=1,c=1,t=1e30", "At t = 0.1"),
        ("bridge --set lambda=0.1,t=2", "At the given values, the formula gives R ≈ 0.92737743"),
    ] {
        let text = stdout(&format!("derive {call} --parts check"));
        assert!(text.contains(words), "{call}: {text}");
    }
}

#[test]
fn an_author_chooses_the_parts() {
    let whole = stdout("derive bridge");
    let (start, end) = (whole.find("Minimal paths").unwrap(), whole.find("\nReference").unwrap());
    assert_eq!(stdout("derive bridge --parts check,argument,result"), whole[start..end]);
    let parts = [DerivationPart::Argument, DerivationPart::Result, DerivationPart::Check];
    let report = Request::new(["bridge"]).run(&Derive::new().parts(&parts), Format::Page(Style::new(Markup::Text)));
    assert_eq!(report.unwrap().text().unwrap(), whole[start..end]);
    let latex = |parts| stdout(&format!("derive bridge --format latex --parts {parts}"));
    assert!(latex("picture").contains("tikzpicture") && !latex("picture").contains("The system"));
    assert!(!latex("system").contains("tikzpicture") && latex("system").contains("The links are"));
    let refusal = String::from_utf8(run("derive bridge --parts proof").stderr).unwrap();
    assert!(refusal.contains("no part `proof`") && refusal.contains("argument"), "{refusal}");
}

proptest! {
    #![proptest_config(seeded(80))]

    /// Whichever argument is chosen, its steps must give the sum over the states.
    #[test]
    fn the_printed_steps_give_the_reliability(system in random::system(), by_cuts in any::<bool>()) {
        let model = parse("a.toml", &system.file);
        let options = Options::new().method(if by_cuts { Method::Factoring } else { Method::Auto });
        let text = Analysis::new(&model, &options).unwrap().derive().unwrap().render(&Style::new(Markup::Text));
        prop_assert!(text.contains("\nCheck\n") && !text.contains("could be checked"), "{text}");
        if !text.contains("Parts that share no component") && let Some(printed) = value_of_argument(text.split("\nResult\n").next().unwrap(), "p=0.25,n=0.625")
        {
            let chance = |state: usize, (bit, name): (usize, &String)| {
                let up = if random::class_of(name) == "p" { 0.25 } else { 0.625 };
                if state >> bit & 1 == 1 { up } else { 1.0 - up }
            };
            let working = (0..system.up.len()).filter(|&state| system.up[state]);
            let each = working.map(|state| system.names.iter().enumerate().map(|own| chance(state, own)).product::<f64>());
            prop_assert!((printed.to_f64() - each.sum::<f64>()).abs() < 1e-12, "{text}");
        }
    }
}
