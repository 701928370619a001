use crate::Studio;
use periphon_stages::STAGES;

fn printed(words: &str) -> String {
    let output = Studio::new(vec![Vec::new()]).run(words);
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn it_lists_unit_range_and_default() {
    let text = printed("params encoder");
    let line = text.lines().find(|line| line.trim_start().starts_with("elevation_64 ")).unwrap();
    assert!(line.ends_with("-90 to 90°; default 0°"), "{line}");
    let all = printed("params");
    assert!(STAGES.iter().all(|stage| all.contains(&format!("{}: {}", stage.name, stage.about))));
}

#[test]
fn the_manuals_tables_are_up_to_date() {
    for stage in STAGES {
        let path = format!("{}/../docs/plugins/{}.md", env!("CARGO_MANIFEST_DIR"), stage.name);
        let table = printed(&format!("params --markdown {}", stage.name));
        let page = std::fs::read_to_string(&path).unwrap();
        assert!(page.contains(&table), "{path} is out of date: run 'cargo xtask manual'");
    }
}
