//! Which setups the promises are checked on, and the few that may be refused.

use crate::files;
use crate::harness::{Case, in_parallel, names, stages};
use periphon_dsp::engine::{Port, Role, Setup};
use periphon_dsp::params::{Kind, Param, Slot, common};
use periphon_test_support::{ById, FilesById};
use std::io::Write;
use std::sync::LazyLock;

/// Stages, some of their positions, the settings without which those would be refused or idle, and
/// the inputs that they need. Every row that fits applies.
#[rustfmt::skip]
const COMPANIONS: &[(&str, &str, &str, Option<usize>)] = &[
    ("encoder", "sources=* layout=* axes=* clockwise=*", "", Some(64)),
    ("encoder focus decoder", "axes=* clockwise=*", "layout=file", None),
    ("source focus room", "pattern=input", "", Some(9)),
    ("source", "parts=*", "order=2 part_y_1=0.5 part_x_2=-0.4", Some(8)),
    ("source room", "facing=*", "pattern=cardioid", None),
    ("focus", "output=*", "layout=ring24", None),
    ("focus", "layout=* axes=* clockwise=*", "output=speakers", None),
    ("focus", "line_sources=*", "output=speakers layout=ring24 outside=on distance=2.2", None),
    ("focus", "outside=*", "distance=2.2", None),
    ("source focus room", "pattern_colour=*", "pattern=file", None),
    ("room reverb", "response_normalization=* response_harmonics=*", "responses=file", None),
    ("array", "order=*", "mics=21", None),
    ("array", "mics=*", "", Some(128)),
    ("array", "capture=*", "geometry=em32", None),
    ("rotator", "decoder_* match_loudness=*", "order=1 decoder_order=2", None),
    ("rotator", "extra_w=*", "order=1", None),
    ("decoder", "extra_w=*", "", Some(10)),
    ("decoder", "method=file compensation=* subwoofer*", "layout=file", None),
    ("decoder", "test_channel=* test_offset=*", "test_noise=on test_channel=1", None),
    ("decoder", "sofa=* ear_equalization=* room=* headphones=* hall=*", "monitor=headphones layout=ring8", None),
    ("decoder binaural", "room=*", "sofa=file", None),
    ("*", "path=*", "path_period=2", None),
    ("*", "path_clock=* path_free=* path_laps=* path_reverse=*", "path=circle path_phase=0.1", None),
    ("*", "path_around=* path_ends=* path_coils=*", "path=spiral", None),
    ("*", "path_seed=*", "path=wander", None),
    ("*", "path_points=*", "path=drawn", None),
    ("*", "path_facing=*", "path=figure_eight pattern=cardioid", None),
    ("encoder", "path_each=*", "path=circle sources=2", None),
    ("binaural", "head_locked=*", "order=3", Some(18)),
];

/// A stage, an id, its positions that are refused, words of the refusal, and why that is right.
#[rustfmt::skip]
const REFUSALS: &[(&str, &str, &str, &str, &str)] = &[
    ("focus", "layout", "stereo", "needs a ring", "only a rig that goes round the listener is driven directly"),
    ("focus", "axes", "z_front z_back", "needs a ring", "with y up, the file's ring stands on its edge"),
    ("focus", "ear_height", "-10 10", "needs a ring", "a ring more than 60° above or below the ears is not round them"),
    ("room", "response_harmonics", "tetrahedral", "cannot be", "the example has more than four channels"),
    ("reverb", "response_harmonics", "tetrahedral", "cannot be", "the example has more than four channels"),
];

/// An integer parameter is tried at about this many values.
const INTEGER_SAMPLES: usize = 10;

/// One position of a switch, a choice or an integer.
struct Position {
    param: &'static Param,
    text: String,
    case: Case,
    refusal: Option<String>,
}

impl Position {
    /// It is designed as on the command line, which refuses where a host would get something else
    /// than was asked for. That also shows how wide the track has to be.
    fn new(base: &Case, slot: Slot, value: f64) -> Self {
        let (param, mut case) = (base.setup.values.param(slot), accompanied(base, slot, value));
        let text = param.exact_text(value);
        let needed = companions(base, param, value).filter_map(|(_, inputs)| inputs).max();
        let order = case.setup.values.get(common::ORDER);
        let bus = order.filter(|_| slot == common::ORDER && base.setup.stage.input == Role::Bus);
        case.setup.inputs = needed.or(bus.map(|bus| bus.channels())).unwrap_or(base.setup.inputs);
        let design = Setup { outputs: None, ..case.setup.clone() }.design();
        if let Ok(design) = &design {
            let output = design.summary.output;
            if param.id.ends_with("order") || !matches!(output, Port::Bus(..)) {
                case.setup.outputs = case.setup.outputs.max(Some(output.channels()));
            }
        }
        Self { param, text, case, refusal: design.err().map(|error| error.to_string()) }
    }

    fn expected_refusal(&self) -> Option<(&'static str, &'static str)> {
        expected_refusal(self.case.setup.stage.name, &self.param.id, &self.text)
    }
}

fn companions(
    base: &Case,
    param: &Param,
    value: f64,
) -> impl Iterator<Item = (&'static str, Option<usize>)> + use<> {
    let (stage, setting) =
        (base.setup.stage.name, format!("{}={}", param.id, param.exact_text(value)));
    let rows = COMPANIONS.iter().filter(move |row| names(row.0, stage) && names(row.1, &setting));
    rows.map(|row| (row.2, row.3))
}

/// The case with one more setting and its companions, on the same track.
pub fn accompanied(base: &Case, slot: Slot, value: f64) -> Case {
    let (param, mut case) = (base.setup.values.param(slot), base.clone());
    files::from_sofa(param).into_iter().for_each(|(id, file)| case.setup.load(id, file));
    let rows = companions(base, param, value);
    rows.fold(case, |case, (settings, _)| case.with_settings(settings)).with(slot, value)
}

static POSITIONS: LazyLock<Vec<Position>> = LazyLock::new(|| {
    let mut positions = Vec::new();
    for base in stages().map(Case::new) {
        for (slot, param) in base.params().filter(|(_, param)| !param.is_continuous()) {
            let range = param.min as i64..=param.max as i64;
            let step = match param.kind {
                // The steps between the ends are only other numbers in a path's formula.
                Kind::Integer if param.id.starts_with("path_") => usize::MAX,
                Kind::Integer => range.clone().count().div_ceil(INTEGER_SAMPLES),
                _ => 1,
            };
            // From the top, which is the hardest, and then the bottom.
            let mut values: Vec<_> = range.clone().rev().step_by(step).collect();
            values.push(*range.start());
            values.dedup();
            // One spare place stands for all.
            values.retain(|&x| param.choices().is_empty() || x <= param.choices().len() as i64);
            let others = values.into_iter().map(|x| x as f64).filter(|&x| x != param.default);
            positions.extend(others.map(|value| (base.clone(), slot, value)));
        }
    }
    in_parallel(&positions, |(base, slot, value)| Position::new(base, *slot, *value))
});

/// `PERIPHON_FEW_CASES=1` is for emulators, under which all the cases take many minutes.
fn keeps_to_few_cases() -> bool {
    static IS_SET: LazyLock<bool> = LazyLock::new(|| {
        let is_set = std::env::var("PERIPHON_FEW_CASES").is_ok_and(|value| value == "1");
        if is_set {
            // `eprintln!` would be captured.
            let notice = b"\nPERIPHON_FEW_CASES=1: only the defaults and the presets are checked\n";
            std::io::stderr().write_all(notice).unwrap();
        }
        is_set
    });
    *IS_SET
}

fn defaults_and_presets() -> Vec<Case> {
    let of_stage = |base: Case| {
        let presets = base.setup.stage.presets.iter();
        let presets: Vec<_> = presets.map(|preset| base.with_settings(preset.settings)).collect();
        [base].into_iter().chain(presets)
    };
    stages().map(Case::new).flat_map(of_stage).collect()
}

/// Each stage at its defaults, at its presets and with each of its files.
pub fn main_cases() -> Vec<Case> {
    let mut cases = defaults_and_presets();
    for base in stages().filter(|_| !keeps_to_few_cases()).map(Case::new) {
        let files = base.params().filter_map(|(slot, param)| Some((slot, param.file_value()?)));
        cases.extend(files.map(|(slot, value)| Position::new(&base, slot, value).case));
    }
    cases
}

/// The defaults, the presets, and every other position of every switch and choice.
pub fn all_cases() -> Vec<Case> {
    let mut cases = defaults_and_presets();
    if !keeps_to_few_cases() {
        let played = POSITIONS.iter().filter(|position| position.expected_refusal().is_none());
        cases.extend(played.map(|position| position.case.clone()));
    }
    cases
}

/// The words that the refusal has to hold, and its reason.
fn expected_refusal(stage: &str, id: &str, text: &str) -> Option<(&'static str, &'static str)> {
    let row = REFUSALS.iter().find(|row| (row.0, row.1) == (stage, id) && names(row.2, text));
    row.map(|row| (row.3, row.4))
}

/// Whether this value of the parameter is listed as refused. It panics if it is, and plays.
pub fn is_refused_as_listed(case: &Case, slot: Slot) -> bool {
    let (param, value) = (case.setup.values.param(slot), case.setup.values[slot]);
    let expected = expected_refusal(case.setup.stage.name, &param.id, &param.exact_text(value));
    if let Some((words, why)) = expected {
        let message = case.setup.design().err().map(|error| error.to_string());
        let is_refused = message.is_some_and(|message| message.contains(words));
        assert!(is_refused, "{}: it should be refused, as {why}", case.name);
    }
    expected.is_some()
}

/// Whether a stage's refusal is of a listed kind, whichever settings led to it.
pub fn is_listed_refusal(case: &Case, message: &str) -> bool {
    REFUSALS.iter().any(|row| row.0 == case.setup.stage.name && message.contains(row.3))
}

#[test]
fn exactly_the_listed_positions_are_refused() {
    if keeps_to_few_cases() {
        return;
    }
    let mut failures = Vec::new();
    for position in POSITIONS.iter() {
        let name = &position.case.name;
        match (&position.refusal, position.expected_refusal()) {
            (None, None) => {}
            (Some(message), Some((words, _))) if message.contains(words) => {}
            (Some(message), _) => failures.push(format!("{name}: {message}")),
            (None, Some((_, why))) => failures.push(format!("{name}: it plays, although {why}")),
        }
    }
    for &(stage, id, texts, ..) in REFUSALS {
        let values = periphon_stages::find(stage).unwrap().defaults();
        let param = values.param(values.slot(id));
        let unknown = texts.split(' ').filter(|text| param.parse(text).is_err());
        failures.extend(unknown.map(|text| format!("{stage} has no {id}={text}")));
    }
    println!("{} positions", POSITIONS.len());
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}
