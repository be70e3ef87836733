//! The layers of `docs/architecture.md`: no file imports one that imports it back.
//!
//! A module's root and the files below it are one unit, so imports between those do not count. A name
//! that a root passes on counts as an import of the file that defines it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

type Module = Vec<String>;

fn collect(path: &Path, module: Module, files: &mut BTreeMap<Module, String>) {
    for entry in fs::read_dir(path).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let is_root = ["mod", "lib"].contains(&stem.as_str());
        let child = [&module[..], &[stem][..usize::from(!is_root)]].concat();
        if path.is_dir() {
            collect(&path, child, files);
        } else if path.extension().is_some_and(|suffix| suffix == "rs") {
            let text = fs::read_to_string(&path).unwrap();
            files.insert(child, text.split("#[cfg(test)]\nmod tests {").next().unwrap().to_owned());
        }
    }
}

/// The paths that the `use` declarations of `text` name, with their groups expanded.
fn imports(text: &str) -> Vec<Module> {
    let lines = text.lines().map(|line| {
        line.trim().trim_start_matches("pub(crate) ").trim_start_matches("pub(super) ")
    });
    let code: Vec<&str> = lines.map(|line| line.trim_start_matches("pub ")).collect();
    let mut paths = Vec::new();
    for rest in format!("\n{}", code.join("\n")).split("\nuse ").skip(1) {
        let tree = rest.split(';').next().unwrap().replace("::", " ");
        let spaced = tree.replace('{', " { ").replace('}', " , } ").replace(',', " , ") + " ,";
        let (mut path, mut depths) = (Module::new(), vec![0]);
        for word in spaced.split_whitespace() {
            match word {
                "{" => depths.push(path.len()),
                "}" => _ = depths.pop(),
                "," => {
                    paths.push(path.clone());
                    path.truncate(*depths.last().unwrap());
                }
                name => path.push(name.to_owned()),
            }
        }
    }
    paths
}

/// The file that defines what `from` calls `path`, if it is in this crate.
fn resolve(files: &BTreeMap<Module, String>, from: &Module, path: &[String]) -> Option<Module> {
    let mut module = from.clone();
    for (position, name) in path.iter().enumerate() {
        let child = [&module[..], std::slice::from_ref(name)].concat();
        match name.as_str() {
            "crate" | "satsolve" => module.clear(),
            "super" => _ = module.pop(),
            "self" => {}
            _ if files.contains_key(&child) => module = child,
            _ if position == 0 => return None,
            _ => {
                let passed_on =
                    imports(&files[&module]).into_iter().find(|path| path.last() == Some(name));
                return passed_on
                    .map_or(Some(module.clone()), |path| resolve(files, &module, &path));
            }
        }
    }
    Some(module)
}

/// The modules that lie on a circle or lead to one.
fn tangled(mut edges: BTreeSet<(Module, Module)>) -> BTreeSet<(Module, Module)> {
    loop {
        let before = edges.clone();
        edges.retain(|(from, to)| {
            before.iter().any(|edge| edge.0 == *to) && before.iter().any(|edge| edge.1 == *from)
        });
        if edges.len() == before.len() {
            return edges;
        }
    }
}

/// Each import as an edge between the two siblings under which its ends lie.
fn edges(files: &BTreeMap<Module, String>) -> BTreeSet<(Module, Module)> {
    let mut edges = BTreeSet::new();
    for (from, text) in files {
        for to in imports(text).iter().filter_map(|path| resolve(files, from, path)) {
            if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                edges.insert((from[..=fork].to_vec(), to[..=fork].to_vec()));
            }
        }
    }
    edges
}

/// What every module may import.
const BOTTOM: &str = "budget formula options platform scope stats";

/// What each module may import besides.
const ALLOWED: &[(&str, &str)] = &[
    ("main", "cli"),
    ("cli", "check compression generate input job parallel solver"),
    ("python", "compression input job kernel proof search solver"),
    ("ipasir", "proof search solver"),
    ("rustsat", "solver"),
    ("job", "check compression input parallel proof solver"),
    (
        "solver",
        "algebra circuit dpll kernel local lookahead parallel proof search simplify structure sums",
    ),
    ("search", "kernel local structure"),
    ("simplify", "kernel proof"),
    ("structure", "kernel proof"),
    ("circuit", "proof"),
    ("algebra", "circuit proof"),
    ("sums", "proof"),
    ("lookahead", "dpll proof"),
    ("dpll", "local proof"),
    ("local", "generate kernel"),
    ("check", "input"),
    ("parallel", "kernel proof"),
    ("kernel", "proof"),
    ("input", "compression"),
];

fn source_edges() -> BTreeSet<(Module, Module)> {
    let mut files = BTreeMap::new();
    collect(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Module::new(), &mut files);
    edges(&files)
}

#[test]
fn each_module_imports_only_what_its_layer_allows() {
    let is_allowed = |from: &str, to: &str| {
        let own = ALLOWED.iter().find(|entry| entry.0 == from).map_or("", |entry| entry.1);
        BOTTOM.split(' ').chain(own.split(' ')).any(|name| name == to)
    };
    assert!(!is_allowed("check", "kernel"));
    let mut edges = source_edges();
    edges.retain(|(from, to)| from.len() == 1 && !is_allowed(&from[0], &to[0]));
    assert_eq!(edges, BTreeSet::new());
}

#[test]
fn imports_run_one_way() {
    let edges = source_edges();
    assert!(edges.len() > 200, "only {} imports were understood", edges.len());
    let names = |(from, to): &(Module, Module)| format!("{} -> {}", from.join("/"), to.join("/"));
    assert_eq!(tangled(edges).iter().map(names).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn a_circle_through_a_name_that_is_passed_on_is_found() {
    let files = [
        ("", "mod a;\npub use b::B;"),
        ("a", "use super::{B, c};"),
        ("b", "use crate::a::A;"),
        ("c", ""),
    ];
    let module = |name: &str| name.split_terminator('/').map(str::to_owned).collect();
    let files = files.map(|(name, text)| (module(name), text.to_owned())).into();
    assert_eq!(tangled(edges(&files)).len(), 2);
}
