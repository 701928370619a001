//! Imports run one way.

use crate::{files, root, tokens};
use periphon_stages::STAGES;
use proc_macro2::TokenTree;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

type Module = Vec<String>;

/// Every path in some code, with the braces of `use` spelt out.
fn paths(code: &[TokenTree], prefix: &[String], found: &mut Vec<Module>) {
    let (mut path, mut goes_on) = (prefix.to_vec(), true);
    for token in code {
        let inside = match token {
            TokenTree::Group(group) => group.stream().into_iter().collect(),
            _ => Vec::new(),
        };
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ':' => {
                goes_on |= mark.spacing() == proc_macro2::Spacing::Joint;
                continue;
            }
            TokenTree::Ident(name) if goes_on => path.push(name.to_string()),
            TokenTree::Group(_) if goes_on => {
                paths(&inside, &std::mem::replace(&mut path, prefix.to_vec()), found);
            }
            _ => {
                found.push(std::mem::replace(&mut path, prefix.to_vec()));
                paths(&inside, &[], found);
                path.extend(matches!(token, TokenTree::Ident(_)).then(|| token.to_string()));
            }
        }
        goes_on = matches!(token, TokenTree::Punct(_));
    }
    found.push(path);
}

/// For each module of a crate, the paths in that crate that it names.
fn imports(source: &str) -> BTreeMap<Module, BTreeSet<Module>> {
    let source = root().join(source);
    let of_file = |file: &Path| {
        let place = file.strip_prefix(&source).unwrap().with_extension("");
        let names = place.iter().map(|name| name.to_str().unwrap().to_owned());
        let module: Module = names.filter(|name| name != "mod" && name != "lib").collect();
        let mut found = Vec::new();
        paths(&tokens(file), &[], &mut found);
        let absolute = |path: Module| match path.iter().take_while(|name| *name == "super").count()
        {
            0 => (path.first()? == "crate").then(|| path[1..].to_vec()),
            ups => Some([&module[..module.len().checked_sub(ups)?], &path[ups..]].concat()),
        };
        let named = found.into_iter().filter_map(absolute).collect();
        (module, named)
    };
    files(&source).iter().map(|file| of_file(file)).collect()
}

fn assert_floors(krate: &str, floors: &[&[&str]]) {
    let floor = |name: &String| floors.iter().position(|floor| floor.contains(&name.as_str()));
    let mut checked = 0;
    let imports = imports(&format!("{krate}/src"));
    for (module, named) in imports.iter().filter(|(module, _)| !module.is_empty()) {
        let own = floor(&module[0]).unwrap_or_else(|| panic!("{} needs a floor", module[0]));
        for other in named.iter().filter_map(|path| path.first()).filter(|&top| *top != module[0]) {
            assert!(floor(other) < Some(own), "{} may not use {other}", module.join("::"));
            checked += 1;
        }
    }
    assert!(checked > 50);
}

#[test]
fn the_library_imports_only_from_lower_floors() {
    assert_floors(
        "shared-dsp",
        &[
            &["choices", "effort", "units", "special"],
            &["message"],
            &["error"],
            &["spatial"],
            &["kernels"],
            &["filters", "loudness", "params"],
            &["engine"],
            &["axial", "ears", "layout", "lift", "path", "pattern", "shift", "tail", "undo"],
            &["capsules", "near", "responses"],
            &["field", "measure"],
        ],
    );
}

#[test]
fn the_adapter_imports_only_from_lower_floors() {
    assert_floors(
        "shared-plugin",
        &[
            &["guard", "ports"],
            &["shared"],
            &["osc"],
            &["instance"],
            &["identity"],
            &["editor"],
            &["clap", "vst3", "standalone"],
            &["tests"],
        ],
    );
}

#[test]
fn the_adapters_core_knows_nothing_of_editors() {
    for module in ["guard.rs", "ports.rs", "shared", "osc", "instance"] {
        for file in files(root().join("shared-plugin/src").join(module)) {
            let code = std::fs::read_to_string(&file).unwrap();
            assert!(!code.contains("periphon_ui") && !code.contains("egui"), "{}", file.display());
        }
    }
}

#[test]
fn the_readers_import_only_from_lower_floors() {
    assert_floors(
        "shared-io",
        &[
            &["assets", "envelope", "file", "folders", "sphere", "stored", "text"],
            &["notes", "xml"],
            &["table"],
            &["automation", "layout", "path", "recent", "sofa", "state", "wav"],
            &["capsules", "headphones", "pattern", "presets", "responses"],
        ],
    );
}

#[test]
fn no_plugin_imports_another() {
    let plugin =
        |path: &Module| STAGES.iter().position(|it| path.first().is_some_and(|top| it.name == top));
    let mut plugins = BTreeSet::new();
    for (module, named) in imports("plugins") {
        let Some(own) = plugin(&module) else { continue };
        let foreign = named.iter().find(|path| plugin(path).is_some_and(|other| other != own));
        assert_eq!(foreign, None, "in {}", module.join("::"));
        plugins.insert(own);
    }
    assert_eq!(plugins.len(), STAGES.len());
}
