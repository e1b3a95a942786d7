//! Runs every `symrel` command in the manual and in `--help`.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{files_in, root, stdout};

/// A folder with the examples, in which commands may write.
fn workspace() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let models = folder.path().join("examples/models");
    std::fs::create_dir_all(&models).unwrap();
    for file in files_in("examples/models") {
        std::fs::copy(&file, models.join(file.file_name().unwrap())).unwrap();
    }
    folder
}

fn shell(command: &str, folder: &Path) -> std::process::Output {
    let binary = Path::new(env!("CARGO_BIN_EXE_symrel")).parent().unwrap().to_owned();
    let rest = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths([binary].into_iter().chain(std::env::split_paths(&rest))).unwrap();
    Command::new("bash").args(["-o", "pipefail", "-c", command]).env("PATH", path).current_dir(folder).output().unwrap()
}

fn page_files() -> impl Iterator<Item = PathBuf> {
    let pages = files_in("docs").into_iter().filter(|path| path.extension().is_some_and(|ending| ending == "md"));
    pages.chain([root().join("README.md")])
}

fn pages() -> impl Iterator<Item = String> {
    page_files().map(|path| std::fs::read_to_string(path).unwrap())
}

fn blocks<'a>(page: &'a str, language: &'a str) -> impl Iterator<Item = &'a str> {
    page.split("```").skip(1).step_by(2).filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

/// In a `console` block, the lines under `$ COMMAND` are its whole output, where there are any.
#[test]
fn the_manual_shows_what_its_commands_print() {
    let mut count = 0;
    for page in pages() {
        let folder = workspace();
        for block in blocks(&page, "console") {
            for entry in format!("\n{block}").split("\n$ ").skip(1) {
                let (command, shown) = entry.split_once('\n').unwrap_or((entry, ""));
                let output = shell(command, folder.path());
                let status = if command.ends_with("# exit status 1") { 1 } else { 0 };
                assert_eq!(
                    output.status.code(),
                    Some(status),
                    "{command}: {}",
                    String::from_utf8_lossy(&output.stderr)
                );
                if !shown.trim().is_empty() {
                    assert_eq!(String::from_utf8_lossy(&output.stdout).trim_end(), shown.trim_end(), "{command}");
                }
                count += 1;
            }
        }
        // A picture that a page shows is the one that a command on it has just written.
        for name in page.split("pictures/").skip(1).map(|rest| rest.split([')', '"']).next().unwrap()) {
            let [drawn, shown] =
                [folder.path(), &root().join("docs/pictures")].map(|folder| std::fs::read(folder.join(name)).ok());
            assert!(
                drawn.is_some() && drawn == shown,
                "run the command that writes {name} again, and keep that in docs/pictures"
            );
        }
    }
    assert!(count > 30);
}

#[test]
fn the_model_files_in_the_manual_are_those_of_the_examples() {
    let examples: Vec<String> =
        files_in("examples/models").iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
    for page in pages() {
        let shown = blocks(&page, "toml").chain(blocks(&page, "galileo"));
        shown.for_each(|block| assert!(examples.iter().any(|file| file == block), "{block}"));
    }
}

/// A block that has a file's name after its language is that file.
#[test]
fn the_example_of_each_format_is_read() {
    let (page, folder) = (std::fs::read_to_string(root().join("docs/files.md")).unwrap(), workspace());
    let files = page.split("```text ").skip(1).map(|rest| rest.split("```").next().unwrap().split_once('\n').unwrap());
    let mut count = 0;
    for (name, contents) in files {
        std::fs::write(folder.path().join(name), contents).unwrap();
        let (command, wanted) =
            if name.starts_with("part") { ("mttf", "MTTF = 2\n") } else { ("formula", "R = p^2\n") };
        let output = shell(&format!("symrel {command} {name}"), folder.path());
        assert_eq!(String::from_utf8_lossy(&output.stdout), wanted, "{name}: {output:?}");
        count += 1;
    }
    assert!(count > 15);
}

#[test]
fn the_programs_in_the_manual_are_those_of_the_examples() {
    let examples = ["pin_derivation.rs", "test_pin_derivation.py"]
        .map(|name| std::fs::read_to_string(root().join("examples").join(name)).unwrap());
    let shown = Vec::from_iter(pages().flat_map(|page| {
        Vec::from_iter(blocks(&page, "python").chain(blocks(&page, "rust,ignore")).map(str::to_owned))
    }));
    assert!(
        shown.len() == 2 && shown.iter().all(|block| examples.iter().any(|file| file.contains(block))),
        "{shown:?}"
    );
}

#[test]
fn the_links_in_the_manual_lead_somewhere() {
    let anchor = |heading: &str| {
        heading.to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    };
    for path in page_files() {
        let prose = String::from_iter(std::fs::read_to_string(&path).unwrap().split("```").step_by(2));
        for link in prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap()) {
            let (file, part) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.parent().unwrap().join(file) };
            let has_part = |page: String| {
                page.lines()
                    .filter_map(|line| line.strip_prefix('#')?.split_once(' '))
                    .any(|(_, own)| anchor(own) == part)
            };
            assert!(
                target.exists() && (part.is_empty() || std::fs::read_to_string(target).is_ok_and(has_part)),
                "{path:?}: {link}"
            );
        }
    }
}

#[test]
fn the_examples_in_the_help_run() {
    let (overview, folder) = (stdout("--help"), workspace());
    let commands = overview.lines().take_while(|line| *line != "Options:").filter_map(|line| line.strip_prefix("  "));
    let names = commands.filter(|line| !line.starts_with(' ')).filter_map(|line| line.split_whitespace().next());
    let mut count = 0;
    for help in names.map(|name| stdout(&format!("{name} --help"))).chain([overview.clone()]) {
        let examples = help.split_once("Examples:\n").map_or("", |(_, rest)| rest.split("\n\n").next().unwrap());
        for example in examples.replace('\n', " ").split("  symrel ").skip(1) {
            let output = shell(&format!("symrel {example}"), folder.path());
            assert!(output.status.success(), "{example}: {}", String::from_utf8_lossy(&output.stderr));
            count += 1;
        }
    }
    assert!(count > 30);
}
