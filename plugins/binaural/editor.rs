//! The Binaural editor: the head's orientation, and the HRTF as it is played.

use egui::{Rect, Stroke, Ui, Vec2, vec2};
use periphon_dsp::ears::Reverberation;
use periphon_dsp::engine::Destination;
use periphon_dsp::params::Unit;
use periphon_dsp::slots;
use periphon_dsp::spatial::Direction;
use periphon_dsp::units::gain_to_db;
use periphon_stages::binaural::{Hrtf, PARAMS, Report};
use periphon_ui::controls::{control_if, hint, protection, rows, segments};
use periphon_ui::views::{Card, Gimbal, Handle, Plot, Projection, Scale, Sphere, beside, stacked};
use periphon_ui::{Background, Column, Editor, Page, Plugin, theme};
use std::{ops::RangeInclusive, sync::Arc};

pub const SIZE: Vec2 = vec2(920.0, 600.0);

const BAND: RangeInclusive<f64> = 50.0..=20e3;
const PLOTTED_MILLISECONDS: f64 = 4.0;
const FIRST_PROBE: (f64, f64) = (45.0, 0.0);
const DOMAINS: [(bool, &str, &str); 2] = [
    (false, "Frequency", "The level at each ear, with equalization"),
    (true, "Time", "The impulse response at each ear, before equalization"),
];

pub fn open() -> Box<dyn Editor> {
    periphon_ui::editor(BinauralPage {
        probe: FIRST_PROBE,
        in_time: false,
        ears: Background::default(),
    })
}

struct BinauralPage {
    /// The azimuth and elevation, from the head, of the direction that is plotted.
    probe: (f64, f64),
    in_time: bool,
    ears: Background<(u64, Direction), Ears>,
}

/// The left and right ears' responses to one direction.
struct Ears {
    decibels: [Vec<f64>; 2],
    impulses: [Vec<f32>; 2],
}

impl Page for BinauralPage {
    fn view(&mut self, ui: &mut Ui, area: Rect, plugin: &mut Plugin) {
        let [upper, lower] = stacked(area, 0.47);
        let [left, right] = beside(upper, 0.46);
        let head = plugin.values().rotation(PARAMS.orientation);
        Gimbal::new(head, PARAMS.orientation).show(ui, &Card::new(ui, left, "Head"), plugin);
        self.move_probe(ui, &Card::new(ui, right, "Plotted direction"));

        let card = Card::new(ui, lower, "HRTF in use");
        card.tools(ui, |ui| segments(ui, &mut self.in_time, &DOMAINS));
        let Some(report) = plugin.report::<Report>() else {
            return card.message("No HRTF is playing");
        };
        let (azimuth, elevation) = self.probe;
        let input = (plugin.status().generation, Direction::from_degrees(azimuth, elevation));
        match self.ears.get(ui.ctx(), input, move |(_, direction)| Ears::new(&report, direction)) {
            Some(ears) if self.in_time => ears.plot_impulses(&card),
            Some(ears) => ears.plot_levels(&card),
            None => {}
        }
        card.legend(&[(theme::LEFT, "Left ear"), (theme::RIGHT, "Right ear")]);
    }

    fn controls(&mut self, mut column: Column, plugin: &mut Plugin) {
        let [yaw, pitch, roll] = PARAMS.orientation;
        column.main(plugin, |ui, plugin| {
            rows(ui, plugin, &slots![PARAMS.ears.sofa, PARAMS.ears.headphones, yaw]);
        });
        column.tab(plugin, "Head", |ui, plugin| {
            rows(ui, plugin, &slots![pitch, roll, PARAMS.head_locked])
        });
        column.tab(plugin, "Ears", ear_rows);
        column.tab(plugin, "Limiter", |ui, plugin| {
            protection(ui, plugin, PARAMS.limiter, &[Destination::Ears])
        });
        column.setup(plugin, |_, _| {});
    }
}

fn ear_rows(ui: &mut Ui, plugin: &mut Plugin) {
    rows(ui, plugin, &slots![PARAMS.method, PARAMS.ears.equalization]);
    let has_file = plugin.values().plays_file(PARAMS.ears.sofa);
    control_if(ui, plugin, has_file, PARAMS.ears.room);
    if let Some(report) = plugin.report::<Report>() {
        let (count, percent) = (report.hrtf.directions(), 100.0 * report.hrtf.coverage());
        hint(ui, &format!("{count} directions, over {percent:.0}% of the sphere"));
    }
    if let Some(room) = plugin.report::<Arc<Reverberation>>() {
        let (count, seconds) = (room.directions().len(), room.seconds());
        hint(ui, &format!("A room of {seconds:.1} s, from {count} directions"));
    }
    if !has_file {
        hint(ui, "KEMAR: Gardner and Martin, MIT Media Lab");
    }
}

impl BinauralPage {
    fn move_probe(&mut self, ui: &Ui, card: &Card) {
        let map = Sphere::new(&card.painter, card.figure(), Projection::Panorama);
        map.ground();
        map.graticule();
        // Amber dots are sources, and this is none.
        let handle = Handle {
            colour: theme::ACCENT,
            hollow: true,
            mark: "+",
            ..Handle::new("Plotted direction", "Drag to plot another direction; the sound stays")
        };
        let grab = handle.show(ui, &map.painter, map.point_at(self.probe.0, self.probe.1));
        if let Some(target) = grab.target {
            self.probe = map.angles(target);
        } else if grab.response.double_clicked() {
            self.probe = FIRST_PROBE;
        }
        let [azimuth, elevation] =
            [self.probe.0, self.probe.1].map(|angle| Unit::Degrees.write(angle.round()));
        card.caption(
            &format!("Plotted at {azimuth}, {elevation}. It moves no sound"),
            theme::MUTED,
        );
    }
}

fn frequencies() -> impl Iterator<Item = f64> {
    Scale::hertz(BAND).samples(240)
}

impl Ears {
    fn new(report: &Report, direction: Direction) -> Self {
        let responses = report.responses(direction, &frequencies().collect::<Vec<_>>());
        Self {
            decibels: responses.map(|ear| ear.iter().map(|gain| gain_to_db(gain.norm())).collect()),
            impulses: report.impulse_responses(direction),
        }
    }

    fn plot_levels(&self, card: &Card) {
        let loudest =
            self.decibels.iter().flatten().fold(15.0, |most: f64, &level| most.max(level));
        let top = 10.0 * (loudest / 10.0).ceil();
        let levels = Scale::linear(top - 50.0..=top, "dB");
        let plot = Plot::new(&card.painter, card.figure(), Scale::hertz(BAND), levels);
        for (ear, colour) in self.decibels.iter().zip([theme::LEFT, theme::RIGHT]) {
            plot.curve(frequencies().zip(ear.iter().copied()), Stroke::new(1.6, colour));
        }
    }

    fn plot_impulses(&self, card: &Card) {
        let peak = self.impulses.iter().flatten().fold(1e-9, |peak: f32, tap| peak.max(tap.abs()));
        let time = Scale::linear(0.0..=PLOTTED_MILLISECONDS, "ms");
        let plot = Plot::new(&card.painter, card.figure(), time, Scale::linear(-1.05..=1.05, ""));
        let times = || (0..).map(|tap| 1e3 * f64::from(tap) / Hrtf::SAMPLE_RATE);
        for (ear, colour) in self.impulses.iter().zip([theme::LEFT, theme::RIGHT]) {
            let taps = ear.iter().map(|tap| f64::from(tap / peak));
            plot.curve(times().zip(taps), Stroke::new(1.3, colour));
        }
    }
}
