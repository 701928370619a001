//! Hands the list of plugins in `bundler.toml` to the compiler, as a macro.

use std::{env, error::Error, fs, path::Path};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=../bundler.toml");
    let bundles: toml::Table = fs::read_to_string("../bundler.toml")?.parse()?;
    let names: Vec<_> = bundles.keys().map(|name| name.trim_start_matches("periphon-")).collect();
    let code = format!(
        "/// Calls a macro with the name of each plugin's folder.
        #[macro_export]
        macro_rules! with_plugins {{ ($call:ident) => {{ $call!({}); }}; }}",
        names.join(", ")
    );
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("plugins.rs"), code)?)
}
