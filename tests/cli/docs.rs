//! Runs the README and docs/, so that they cannot go stale. Each page gets a scratch folder that
//! holds examples/, and its fenced blocks are taken in order.
//!
//! - `mh` is a whole model. It must load, and each `expect` must hold. `mh NAME` also saves it.
//! - `console` is commands behind `$ `, each with all that it prints. `...` stands for any text.
//! - In `sh`, each `cargo run` must succeed with the binary under test in its place.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use crate::support::{ROOT, Run, files, shell, tool};

fn pages() -> Vec<(PathBuf, String)> {
    let paths = [Path::new(ROOT).join("README.md")].into_iter().chain(files("docs", "md"));
    let paths = paths.chain(files("docs/internals", "md"));
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

/// The label and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("\n```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap_or((block, "")))
}

fn matches(expected: &str, found: &str) -> bool {
    let Some((start, later)) = expected.split_once("...") else { return expected == found };
    found.strip_prefix(start).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|skipped| rest.get(skipped..)).any(|end| matches(later, end))
    })
}

fn run_console(text: &str, folder: &Path) {
    for entry in format!("\n{text}").split("\n$ ").skip(1) {
        let (command, expected) = entry.split_once('\n').unwrap_or((entry, ""));
        let ran = shell(&format!("exec 2>&1; {command}")).current_dir(folder).run();
        assert!(matches(expected.trim_end(), ran.stdout.trim_end()), "$ {command}\n{}", ran.stdout);
        assert!(ran.status == Some(0) || !expected.trim().is_empty(), "$ {command}");
    }
}

#[test]
fn commands_and_models_do_what_the_pages_say() {
    let mut tried = 0;
    for (path, page) in pages() {
        println!("{}", path.display());
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path();
        symlink(Path::new(ROOT).join("examples"), folder.join("examples")).unwrap();
        for (label, text) in blocks(&page) {
            match label.split_whitespace().collect_vec()[..] {
                ["mh", ref name @ ..] => {
                    name.iter().for_each(|name| fs::write(folder.join(name), text).unwrap());
                    tool(if text.contains("expect ") { "solve -" } else { "import -" })
                        .feed(text)
                        .exits(0);
                }
                ["console"] => run_console(text, folder),
                ["sh"] => {
                    let runs = text.lines().filter(|line| line.starts_with("cargo run "));
                    for (_, arguments) in runs.filter_map(|line| line.split_once(" -- ")) {
                        shell(&format!("mhpda2smt {arguments}")).current_dir(folder).run().exits(0);
                    }
                }
                _ => continue,
            }
            tried += 1;
        }
    }
    assert!(tried >= 10);
}

#[test]
fn links_lead_to_files() {
    for (path, page) in pages() {
        let prose = page.split('`').step_by(2).join("");
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split([')', '#']).next()) {
            let exists = link.contains("://") || path.with_file_name(link).exists();
            assert!(exists, "{} links to {link}", path.display());
        }
    }
}

#[test]
fn the_readme_lists_every_page() {
    let readme = &pages()[0].1;
    for path in files("docs", "md") {
        let link = format!("(docs/{})", path.file_name().unwrap().display());
        assert!(readme.contains(&link), "README.md lacks {link}");
    }
}

#[test]
fn the_limits_are_those_of_the_help() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/cli.md")).unwrap().replace(',', "");
    let help = tool("--help").run().exits(0).stdout;
    let words = help.split([' ', '\n', ',', ']']).filter_map(|word| word.split_once('='));
    let limits = words.filter(|(_, value)| value.parse::<u64>().is_ok()).collect_vec();
    assert!(limits.len() >= 5);
    for (name, value) in limits {
        assert!(page.contains(&format!("| `{name}` | {value} |")), "{name} is {value}");
    }
}

#[test]
fn dots_stand_for_any_text() {
    assert!(matches("a...c...", "a\nb c") && matches("...", ""));
    assert!(!matches("a...c", "a c d") && !matches("a", "ab"));
}
