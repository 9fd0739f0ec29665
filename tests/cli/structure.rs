//! Data flows one way through src/, as docs/internals/architecture.md says.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use itertools::Itertools;
use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use crate::support::ROOT;

/// A module's path below the crate.
type Module = Vec<String>;
type Imports = BTreeMap<Module, BTreeSet<Module>>;

fn read_sources(folder: &Path, module: &[String], sources: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().display().to_string();
        let own = [module, std::slice::from_ref(&stem)].concat();
        if path.is_dir() {
            read_sources(&path, &own, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let module = if stem == "mod" || stem == "lib" { module.to_vec() } else { own };
            sources.insert(module, fs::read_to_string(path).unwrap());
        }
    }
}

/// Words, `::` and single signs, without comments, strings and characters.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let behind = |end: &str, from: usize| from + text[from..].find(end).unwrap() + end.len();
        let (length, counts) = match text.as_bytes() {
            [b'/', b'/', ..] => (text.find('\n').unwrap_or(text.len()), false),
            [b'r', b'"', ..] => (behind("\"", 2), false),
            [b'r', b'#', b'"', ..] => (behind("\"#", 3), false),
            [b'\'', b'\\', ..] => (behind("'", 3), false),
            [b'\'', _, b'\'', ..] => (3, false),
            [b'"', ..] => {
                let mut is_escaped = false;
                let ends = |byte: u8| {
                    let ends = byte == b'"' && !is_escaped;
                    is_escaped = byte == b'\\' && !is_escaped;
                    ends
                };
                (text.bytes().skip(1).position(ends).unwrap() + 2, false)
            }
            [b':', b':', ..] => (2, true),
            _ => {
                let word = text.find(|c: char| !c.is_alphanumeric() && c != '_');
                (word.unwrap_or(text.len()).max(first.len_utf8()), !first.is_whitespace())
            }
        };
        tokens.extend(counts.then(|| &text[..length]));
        text = &text[length..];
    }
    tokens
}

/// Each path with `::` in it, in a `use` or in code, up to the file's own `mod tests`.
fn paths(tokens: &[&str]) -> Vec<Vec<String>> {
    let end = tokens.windows(3).position(|three| three == ["mod", "tests", "{"]);
    let (mut found, mut path, mut prefixes) = (Vec::new(), Vec::new(), vec![Vec::new()]);
    for (&before, &token, &next) in tokens[..end.unwrap_or(tokens.len())].iter().tuple_windows() {
        match token {
            "{" => prefixes.push(if before == "::" { path.clone() } else { Vec::new() }),
            "}" => _ = prefixes.pop(),
            "::" | "," => {}
            _ if token == "as" || before == "as" && next != "::" => {}
            // Only `pub(in …)` has a path of modules there.
            "crate" if before == "in" => path = vec![String::new()],
            _ => {
                if before != "::" {
                    path = prefixes.last().cloned().unwrap_or_default();
                }
                path.push(token.to_owned());
                found.extend((next != "::" && path.len() > 1).then(|| path.clone()));
            }
        }
    }
    found
}

fn imports(sources: &BTreeMap<Module, String>) -> Imports {
    let of_file = |(module, text): (&Module, &String)| {
        let found = paths(&tokens(text));
        let child = |parent: &Module, name: &String| {
            Some([&parent[..], std::slice::from_ref(name)].concat())
                .filter(|m| sources.contains_key(m))
        };
        let (mut used, mut in_scope) = (BTreeSet::new(), BTreeMap::new());
        for path in &found {
            let mut reached = match &path[0][..] {
                "crate" => Module::new(),
                "self" => module.clone(),
                "super" => module[..module.len() - 1].to_vec(),
                _ => match child(module, &path[0]).or_else(|| in_scope.get(&path[0]).cloned()) {
                    Some(known) => known,
                    None => continue,
                },
            };
            let is_module = path[1..].iter().all(|name| match &name[..] {
                "self" => true,
                "super" => reached.pop().is_some(),
                _ => child(&reached, name).map(|inner| reached = inner).is_some(),
            });
            in_scope.extend(
                reached.last().filter(|_| is_module).map(|name| (name.clone(), reached.clone())),
            );
            used.insert(reached);
        }
        used.remove(module);
        (module.clone(), used)
    };
    sources.iter().map(of_file).collect()
}

fn of_the_crate() -> Imports {
    let mut sources = BTreeMap::new();
    read_sources(&Path::new(ROOT).join("src"), &[], &mut sources);
    imports(&sources)
}

fn circles(imports: &Imports) -> Vec<String> {
    let mut graph = DiGraph::<_, ()>::new();
    let nodes: BTreeMap<_, _> = imports.keys().map(|m| (m, graph.add_node(m.join("::")))).collect();
    for (module, used) in imports {
        graph.extend_with_edges(used.iter().map(|used| (nodes[module], nodes[used])));
    }
    let knots = tarjan_scc(&graph).into_iter().filter(|knot| knot.len() > 1);
    knots.map(|knot| knot.iter().map(|&node| &graph[node]).sorted().join(", ")).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(circles(&of_the_crate()), [""; 0]);
}

#[test]
fn a_circle_is_seen_however_it_is_written() {
    let files = [
        ("a", "mod b; pub use b::B; mod d;"),
        ("a/b", "use crate::{c::{self}, e}; fn f() -> c::inner::C { \"super::d\" }"),
        ("a/d", "use super::B; // crate::e::E"),
        ("c", "pub mod inner;"),
        ("c/inner", "fn g() { super::super::a::B::new(); }"),
        ("e", "pub(in crate::a) struct E; mod tests { use crate::a::*; }"),
    ];
    let sources = files.map(|(path, text)| (path.split('/').map_into().collect(), text.into()));
    assert_eq!(circles(&imports(&sources.into())), ["a, a::b, c::inner"]);
}

#[test]
fn folders_use_only_what_the_architecture_page_allows() {
    let page = fs::read_to_string(Path::new(ROOT).join("docs/internals/architecture.md")).unwrap();
    let table = page.lines().skip_while(|line| !line.starts_with("| folder |")).skip(2);
    let names = |cell: &str| cell.split('`').skip(1).step_by(2).map(str::to_owned).collect_vec();
    let mut allowed: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for row in table.take_while(|line| line.starts_with('|')) {
        let [_, folders, _, uses, _] = row.split('|').collect_vec()[..] else { panic!("{row}") };
        let mut used: BTreeSet<_> = names(uses).into_iter().chain(["base".to_owned()]).collect();
        if uses.trim() == "all" {
            used.extend(allowed.keys().cloned());
        } else if uses.contains("and what they use") {
            while let Some(more) =
                used.iter().flat_map(|u| &allowed[u]).find(|u| !used.contains(*u))
            {
                used.insert(more.clone());
            }
        }
        allowed.extend(names(folders).into_iter().map(|folder| (folder, used.clone())));
    }
    let is_for_tests = |name: &String| ["tests", "testing", "fuzz"].contains(&&name[..]);
    let mut faults = Vec::new();
    for (module, used) in of_the_crate().iter().filter(|(m, _)| !m.iter().any(is_for_tests)) {
        let Some(own) = module.first().filter(|&own| own != "main") else { continue };
        let allowed = allowed.get(own).unwrap_or_else(|| panic!("the page lacks {own}"));
        let folders = used.iter().filter_map(|used| used.first()).dedup();
        let others = folders.filter(|&folder| folder != own && !allowed.contains(folder));
        faults.extend(others.map(|folder| format!("{} uses {folder}", module.join("::"))));
    }
    assert_eq!(faults, [""; 0]);
}
