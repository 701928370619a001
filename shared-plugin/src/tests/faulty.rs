//! A stage that passes its input through, and fails in any way that it is asked to.

use periphon_dsp::choices::Entry;
use periphon_dsp::engine::{Design, Port, Processor, Request, Role, Stage};
use periphon_dsp::kernels::{Lane, Span};
use periphon_dsp::params::{Param, Slot, Table, Values, common};
use periphon_dsp::{Result, effort, refuse};
use periphon_test_support::ById;
use periphon_ui::Backend;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{LazyLock, Mutex};

pub const TAIL: usize = 1000;

/// While a test holds this, `design=slow` does not finish.
pub static GATE: Mutex<()> = Mutex::new(());

pub static STAGE: Stage = Stage {
    name: "faulty",
    title: "Faulty",
    about: "Fails on request",
    input: Role::Sources,
    output: Role::Loudspeakers,
    ..Stage::new(|| &TABLE, design)
};

static TABLE: LazyLock<Table> = LazyLock::new(|| {
    let mut table = Table::default();
    table.add::<usize>(Param::integer("level", "Level", 1..=9, 1).structural());
    table.add::<usize>(Param::integer("latency", "Latency", 0..=1000, 0).structural());
    table.add::<Outcome>(Param::choice("design", "Design", Outcome::Good).structural());
    let layout = Param::list("layout", "Layout", [Entry::new("none", "None"), Entry::FILE], 0);
    table.add_file(layout, &periphon_io::layout::CODEC);
    table.add::<bool>(Param::switch("panic", "Panic in the audio", false));
    table.add::<bool>(Param::switch("panic_editor", "Panic in the editor", false));
    table.add::<bool>(Param::switch("generate", "Generate", false));
    table.add::<f64>(common::azimuth());
    table
});

periphon_dsp::choices! {
    enum Outcome {
        Good = ("good", "Good"),
        Slow = ("slow", "Slow"),
        Error = ("error", "Error"),
        Panic = ("panic", "Panic"),
        Endless = ("endless", "Endless"),
    }
}

fn design(request: &mut Request) -> Result<Design> {
    let values = &request.values;
    match values.choice("design") {
        "slow" => drop(GATE.lock()),
        "endless" => loop {
            effort::spend(0.01);
        },
        "error" => refuse!("the design is refused"),
        "panic" => panic!("the design blew up"),
        _ => {}
    }
    if request.assets.values().any(|asset| asset.name == "unplayable") {
        refuse!("the file does not suit");
    }
    let port = Port::Plain(request.inputs);
    let slots = ["panic", "generate"].map(|id| values.slot(id));
    let processor = Through { level: values.number("level") as f32, slots, generating: false };
    Ok(Design::new(port, port, processor).with_latency(values.number("latency") as usize))
}

struct Through {
    level: f32,
    slots: [Slot; 2],
    generating: bool,
}

impl Processor for Through {
    fn clear(&mut self) {}

    fn jump(&mut self, values: &Values) {
        self.generating = values[self.slots[1]] != 0.0;
    }

    fn control(&mut self, values: &Values) {
        assert!(values[self.slots[0]] == 0.0, "the audio blew up");
        self.jump(values);
    }

    fn process(&mut self, input: &[Lane], output: &mut [Lane], span: Span) {
        for (input, output) in input.iter().zip(output) {
            span.range().for_each(|frame| output[frame] = self.level * input[frame]);
        }
    }

    fn tail(&self) -> usize {
        TAIL
    }

    fn is_generating(&self) -> bool {
        self.generating
    }
}

/// Frames that editors have drawn with `generate=on`, which asks for as many as there can be.
pub static FRAMES: AtomicUsize = AtomicUsize::new(0);

/// It is always in the middle of a drag.
pub struct Editor;

impl periphon_ui::Editor for Editor {
    fn show(&mut self, ui: &mut egui::Ui, backend: &mut dyn Backend) {
        backend.begin(backend.setup().values.slot("azimuth"));
        if backend.setup().values.switch("generate") {
            FRAMES.fetch_add(1, SeqCst);
            ui.ctx().request_repaint();
        }
        ui.vertical(|_| {
            assert!(!backend.setup().values.switch("panic_editor"), "the editor blew up")
        });
    }
}
