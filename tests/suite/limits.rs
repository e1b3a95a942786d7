//! Ordinary calls end soon, and limits hold.

use std::collections::BTreeSet;
use std::process::{Command, Stdio};

use serde_json::Value;
use symrel::report::{Format, Info, Request};
use symrel::{ErrorKind, Limits, Options};

use crate::support::{assert_close, cell, integral, model_row, on_model, run, symrel};

fn joined(items: impl IntoIterator<Item = String>, between: &str) -> String {
    Vec::from_iter(items).join(between)
}

fn names(range: std::ops::Range<usize>) -> String {
    joined(range.map(|part| format!("c{part}")), ", ")
}

fn lives(count: usize, life: impl Fn(usize) -> String) -> String {
    joined((0..count).map(|part| format!("c{part} = {}", life(part))), "\n")
}

fn blocks(count: usize, life: impl Fn(usize) -> String, system: &str) -> String {
    format!("[components]\n{}\n[blocks]\nsystem = '{system}'", lives(count, life))
}

fn tree(count: usize, life: impl Fn(usize) -> String, top: &str) -> String {
    format!("[events]\n{}\n[fault_tree]\ntop = '{top}'", lives(count, life))
}

fn rate(part: usize) -> f64 {
    (1000 + 7 * part) as f64 * 1e-7
}

fn with_rate(part: usize) -> String {
    format!("{{ rate = {}e-7 }}", 1000 + 7 * part)
}

fn number(row: &Value, key: &str) -> f64 {
    cell(row, key, "")
}

fn all_rows(command: &str, model: &str, arguments: &str) -> Vec<Value> {
    let (status, out, notes) = on_model(command, model, &format!("{arguments} --format json"));
    assert_eq!(status, 0, "{notes}");
    serde_json::from_str::<Value>(&out).unwrap()["rows"].as_array().unwrap().clone()
}

/// The chance that at least `need` of these independent events occur.
fn at_least(need: usize, chances: impl IntoIterator<Item = f64>) -> f64 {
    let mut tails = vec![0.0; need + 1];
    tails[0] = 1.0;
    for chance in chances {
        for count in (1..=need).rev() {
            tails[count] = chance * tails[count - 1] + (1.0 - chance) * tails[count];
        }
    }
    tails[need]
}

#[test]
fn a_closed_mttf_that_would_be_long_gives_way_to_a_number() {
    let row = model_row("mttf", &blocks(30, with_rate, &format!("at_least(15, {})", names(0..30))), "");
    let up = |time: f64| at_least(15, (0..30).map(|part| (-rate(part) * time).exp()));
    assert_eq!(row["numeric"], true);
    assert_close(number(&row, "value"), integral(0.0, 6e4, up), 1e-10);
    let row = model_row("mttf", &blocks(3, with_rate, "at_least(45, 30*c0, 30*c1, 30*c2)"), "");
    let up = |time: f64| at_least(45, (0..90).map(|part| (-rate(part % 3) * time).exp()));
    assert_close(number(&row, "value"), integral(0.0, 4e4, up), 1e-10);
}

#[test]
fn a_short_closed_mttf_is_found_however_many_rates_there_are() {
    let row = model_row("mttf", &blocks(1000, with_rate, &format!("series({})", names(0..1000))), "");
    // The rates add up to (1000·1000 + 7·499,500)/10⁷.
    assert_eq!(row["exact"], "20000/8993");
    let any = |group: usize| format!("or({})", names(4 * group..4 * group + 4));
    let top =
        format!("or(at_least(2, {}), at_least(2, {}))", joined((0..4).map(any), ", "), joined((4..8).map(any), ", "));
    let row = model_row("mttf", &tree(32, with_rate, &top), "");
    let group_up = |group: usize, time: f64| (-(4 * group..4 * group + 4).map(rate).sum::<f64>() * time).exp();
    let half_up = |first: usize, time: f64| at_least(3, (first..first + 4).map(|group| group_up(group, time)));
    assert!(row["exact"].is_string());
    assert_close(number(&row, "value"), integral(0.0, 1.2e4, |time| half_up(0, time) * half_up(4, time)), 1e-9);
}

#[test]
fn many_symbols_keep_their_closed_mttf() {
    let model = blocks(6, |part| format!("{{ rate = 'l{part}' }}"), &format!("parallel({})", names(0..6)));
    let at = "l0=1,l1=1,l2=1,l3=1,l4=1,l5=1";
    assert_close(cell(&model_row("mttf", &model, ""), "expression", at), 2.45, 1e-14);
}

#[test]
fn many_steep_laws_are_integrated_together() {
    let life = |part: usize| format!("'weibull(scale={}, shape=8)'", 1000 + part);
    let row = model_row("mttf", &blocks(40, life, &format!("at_least(38, {})", names(0..40))), "");
    let up = |time: f64| at_least(38, (0..40).map(|part| (-(time / f64::from(1000 + part)).powi(8)).exp()));
    assert_close(number(&row, "value"), integral(0.0, 1200.0, up), 1e-10);
}

#[test]
fn the_cuts_of_a_wide_gate_are_counted() {
    let wide = |gate: &str| tree(13_000, |_| "0.5".to_owned(), &format!("{gate}({})", names(0..13_000)));
    assert_eq!(model_row("cuts", &wide("or"), "--count --max-order 2")["count"].to_string().trim_matches('"'), "13000");
    let by_order = model_row("cuts", &wide("and"), "--count")["by_order"].clone();
    assert_eq!(by_order.as_array().unwrap().len(), 13_000);
}

#[test]
fn fussell_vesely_is_given_in_wide_gates() {
    let (chance, life) = (|part: usize| (part + 1) as f64 * 1e-6, |part: usize| format!("{}e-6", part + 1));
    let top = format!("or({}, at_least(3, {}))", names(0..1000), names(1000..1100));
    let voters = |but: usize| (1000..1100).filter(move |&part| part != but).map(chance);
    let down = at_least(1, (0..1000).map(chance).chain([at_least(3, voters(0))]));
    let rows = all_rows("importance", &tree(1100, life, &top), "");
    assert_eq!(rows.len(), 1100);
    for row in rows {
        let part: usize = row["component"].as_str().unwrap()[1..].parse().unwrap();
        let partners = if part < 1000 { 1.0 } else { at_least(2, voters(part)) };
        assert_close(number(&row, "fussell_vesely"), chance(part) * partners / down, 1e-10);
    }
}

#[test]
fn risk_achievement_keeps_its_digits_under_negation() {
    let model = "[events]\na = 0.1\nb = 0.3\nc = 1e-8\nd = 1e-8\ne = 1e-8\n\
        [fault_tree]\ntop = 'or(and(not(a), b), and(c, d, e))'";
    assert_close(number(&model_row("importance", model, ""), "raw"), 1e-24 / 0.27, 1e-11);
    assert_eq!(number(&model_row("importance", model, "--set e=0"), "raw"), 0.0);
}

/// The mean availability of parts in series, each with a rate and an interval, from the integral between each two tests.
fn mean_of_series(parts: &[(f64, u32)], end: u32) -> f64 {
    let tests = parts.iter().flat_map(|&(_, interval)| (0..end).step_by(interval as usize));
    let times = Vec::from_iter(BTreeSet::from_iter(tests.chain([end])));
    let total: f64 = parts.iter().map(|(rate, _)| rate).sum();
    let mut area = 0.0;
    for pair in times.windows(2) {
        let load: f64 = parts.iter().map(|&(rate, interval)| rate * f64::from(pair[0] % interval)).sum();
        area -= (-load).exp() * (-total * f64::from(pair[1] - pair[0])).exp_m1() / total;
    }
    area / f64::from(end)
}

#[test]
fn means_over_proof_tests_equal_their_exact_integrals() {
    // The first repeat only after 42 years. In the others the system is seldom up, and falls steeply after a test.
    for (intervals, cycle, scale) in
        [(&[24, 168, 720, 4380, 8760][..], 367_920, 1e-2), (&[730, 8760], 8760, 30.0), (&[730, 8760], 8760, 1e4)]
    {
        let parts = Vec::from_iter(intervals.iter().enumerate().map(|(part, &own)| (rate(part) * scale, own)));
        let life = |part: usize| format!("'tested(rate={}, interval={})'", parts[part].0, parts[part].1);
        let model = blocks(parts.len(), life, &format!("series({})", names(0..parts.len())));
        let (row, up) = (model_row("availability", &model, "--set t=150000"), mean_of_series(&parts, cycle));
        assert_close(number(&row, "availability"), up, 1e-10);
        assert_close(number(&row, "failure_frequency"), up * parts.iter().map(|(rate, _)| rate).sum::<f64>(), 1e-10);
        assert_close(number(&row, "mean_unavailability"), 1.0 - mean_of_series(&parts, 150_000), 1e-10);
    }
}

#[test]
fn a_rare_failure_keeps_its_digits_over_many_tests() {
    let life = |part: usize| format!("'tested(rate=1e-18, interval={})'", [100, 101][part]);
    let row = model_row("availability", &blocks(2, life, "parallel(3*c0, 3*c1)"), "");
    let mut area = 0.0;
    for hour in 0..10_100 {
        let (one, other) = (f64::from(hour % 100), f64::from(hour % 101));
        // The integral of (one + u)³·(other + u)³ from 0 to 1, term by term.
        for (j, k) in (0..4).flat_map(|j| (0..4).map(move |k| (j, k))) {
            let ways = [1.0, 3.0, 3.0, 1.0][j as usize] * [1.0, 3.0, 3.0, 1.0][k as usize];
            area += ways * one.powi(3 - j) * other.powi(3 - k) / f64::from(j + k + 1);
        }
    }
    assert_close(number(&row, "unavailability"), area / 10_100.0 * 1e-108, 1e-11);
}

#[test]
fn the_mean_up_to_a_time_comes_first_and_no_probability_exceeds_one() {
    let model = "[components]\nfound = 'tested(rate=0.7e-6, interval=8760)'\nnever = { rate = 0.3e-6 }\n\
        [blocks]\nsystem = 'series(found, never)'";
    let (_, out, notes) = on_model("availability", model, "--set t=175200");
    assert!(out.starts_with("PFDavg up to t ≈ 0.02880498"), "{out}");
    assert!(!out.contains("first order") && notes.contains("only where failure is rare"), "{out}{notes}");
    let mean = model_row("availability", model, "--set t=175200")["mean_unavailability"].as_f64().unwrap();
    assert_close(mean, 1.0 - mean_of_series(&[(0.7e-6, 8760), (0.3e-6, 175_200)], 175_200), 1e-10);
}

#[test]
fn a_claim_is_proved_refuted_or_said_to_be_neither() {
    let check = |gamma: &str| {
        run(&format!("check ring:2 --law weibull(rate=l,shape=k) --claim 'MTTF = {gamma}*(2-2^(-1/k))/l^(1/k)'"))
    };
    assert_eq!(check("gamma(1/k)/k").status.code(), Some(0));
    assert_eq!(check("gamma(2+1/k)/(1+1/k)").status.code(), Some(0));
    assert_eq!(check("gamma(1/k)").status.code(), Some(1));
    assert_eq!(check("(1+1e-40)*gamma(1/k)/k").status.code(), Some(1));
    // This is true too, by Legendre's duplication formula.
    let undecided = check("gamma(1/(2*k))*gamma(1/(2*k)+1/2)*2^(1/k-1)/gamma(1/2)/k");
    assert_eq!(undecided.status.code(), Some(3));
    assert!(String::from_utf8_lossy(&undecided.stderr).contains("neither proved nor refuted"));
}

#[test]
fn the_library_refuses_to_generate_what_its_memory_cannot_hold() {
    let request =
        Request::new(["grid:1000x1000"]).options(Options::new().limits(Limits::default().max_memory(100 << 20)));
    let error = request.run(&Info::new(), Format::Json).unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.message().contains("memory limit of 100 MB"), "{error}");
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_above_the_address_space_ends_with_status_three() {
    let capped = |kilobytes: u32, arguments: &str| {
        let call = format!("ulimit -v {kilobytes}; exec \"$0\" {arguments} --threads 1");
        Command::new("bash").args(["-c", &call, env!("CARGO_BIN_EXE_symrel")]).output().unwrap()
    };
    assert!(capped(400_000, "eval grid:6x6 --set p=0.9").status.success());
    let output = capped(600_000, "info grid:1500x1500 --max-memory 3GB");
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(3), "{message}");
    assert!(message.contains("ulimit -v") && !message.contains("--max-memory"), "{message}");
}

#[test]
fn advice_on_a_limit_names_only_what_helps() {
    let advice = |arguments: &str| String::from_utf8(run(arguments).stderr).unwrap();
    assert!(advice("info grid:1000x1000 --max-memory 100MB").ends_with("help: raise --max-memory\n"));
    assert!(advice("formula grid:4x4 --max-output 10B").ends_with("help: --max-output raises the limit\n"));
    assert!(advice("paths grid:4x4 --max-output 10B").contains("--count"));
    // No solver holds this vote.
    let vote = tree(15_000, |_| "0.5".to_owned(), &format!("at_least(7500, not(c0), {})", names(1..15_000)));
    let (status, _, message) = on_model("eval", &vote, "--method bdd");
    assert!(status == 3 && message.contains("--bounds"), "{message}");
}

#[test]
fn a_file_is_not_given_another_format_than_its_name_says() {
    let folder = tempfile::tempdir().unwrap();
    for (call, words) in [
        ("convert bridge --output x.pdf", "no .pdf files"),
        ("formula bridge --format json --output x.PDF", "no other --format"),
        ("eval bridge --set p=0.9 --output x.xlsx", ".csv"),
        ("eval bridge --set p=0.9 --output x.yaml", "no .yaml files"),
        ("eval bridge --set p=0.9 --output x.svg", "only `draw`"),
        ("eval bridge --sweep p=0.1,0.9 --plot x.png", "--plot writes .svg"),
        ("eval bridge --sweep p=0.1,0.9 --plot same.tex --output ./same.tex", "one would replace the other"),
        ("eval bridge --sweep p=0.1,0.9 --plot same.svg --output same.svg", "one would replace the other"),
        ("draw bridge --format svg --output x.png", "no .png files"),
        ("convert bridge --output x.json", "no .json files"),
        ("convert bridge --output x.xml", "only fault trees"),
        ("list --output x.docx", "no .docx files"),
    ] {
        let output = symrel(call).current_dir(&folder).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(words), "{call}: {message}");
    }
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
    assert!(
        symrel("formula bridge --format json --output x.yaml").current_dir(&folder).output().unwrap().status.success()
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_call_that_is_killed_while_it_writes_leaves_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let mut call = symrel("paths complete:14 --output keep.txt");
    let mut child = call.current_dir(&folder).stderr(Stdio::null()).spawn().unwrap();
    let (open_files, place) = (format!("/proc/{}/fd", child.id()), folder.path().canonicalize().unwrap());
    let is_writing = || {
        let mut files = std::fs::read_dir(&open_files).into_iter().flatten().flatten();
        files.any(|file| std::fs::read_link(file.path()).is_ok_and(|target| target.starts_with(&place)))
    };
    while !is_writing() {
        assert!(child.try_wait().unwrap().is_none(), "it ended before it wrote");
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
}
