//! The settings under which each parameter is listened to: the defaults, unless it needs others.

use super::sounds::MICROPHONES;
use crate::files;
use crate::harness::{Case, RATE, names};
use periphon_dsp::engine::{Role, Setup, Stage};
use periphon_dsp::layout::Coordinates;
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::Order;
use periphon_test_support::{FilesById, built_in};
use std::sync::Arc;

/// A stage, some of its ids, and the settings for those. Every row that fits applies.
#[rustfmt::skip]
const SCENES: &[(&str, &str, &str)] = &[
    ("encoder", "width", "stereo=on"),
    ("encoder", "lfe_gain", "layout=5.1"),
    ("encoder focus", "ear_height", "layout=file"),
    // With no attenuation, the loudness has no reason to follow the distance.
    ("source focus", "distance x y z", "attenuation=0"),
    ("source", "attenuation boost_limit level_limit", "distance=0.5"),
    ("source room", "yaw pitch radius", "pattern=cardioid facing=listener"),
    ("source", "part_x_1 part_y_1 part_z_1", "attenuation=0"),
    ("source", "part_yaw_1 part_pitch_1", "pattern=cardioid facing=listener"),
    ("source", "part_roll_1", "pattern=input"),
    ("focus", "radius", "pattern=cardioid"),
    ("source focus room", "sharpness", "pattern=beam facing=listener"),
    // The built-in patterns are alike all round their front.
    ("source focus room", "roll", "pattern=input"),
    ("focus", "yaw pitch roll", "facing=manual yaw=180"),
    ("focus", "ear_height", "output=speakers"),
    ("rotator", "qw", "qz=0.5"),
    ("rotator", "equalization", "order=1 decoder_order=7"),
    ("strip", "eq1_hz eq1_q", "eq1_db=3"),
    ("strip", "ratio knee attack release", "threshold=-14"),
    ("strip", "region1_azimuth region1_elevation region1_width", "region1_gain=-2"),
    ("strip", "region1_ratio region1_knee region1_attack region1_release", "region1_threshold=-14"),
    ("strip", "zoom_*", "zoom=0.3"),
    ("reverb", "region1_azimuth region1_elevation region1_width", "region1_decay=2"),
    // The optimizer would take most of the test's time, and none of these parameters reaches it.
    ("decoder", "*", "method=allrad equalization=0"),
    ("decoder", "crossover", "bands=2"),
    ("decoder", "regularization", "method=mode_matching order=auto"),
    ("decoder", "ear_height reference boost_limit", "layout=file compensation=on"),
    ("decoder", "subwoofer_*", "layout=7.1.4 subwoofers=crossover"),
    ("decoder", "first_weight second_weight", "own_weights=on"),
    ("focus", "ceiling", "output=speakers layout=ring24"),
    ("decoder", "test_*", "test_noise=on"),
    ("decoder", "test_step", "test_step=0.25"),
    ("decoder", "seat_* yaw pitch roll hall_*", "monitor=headphones"),
    ("decoder", "hall_*", "hall=on"),
    ("decoder", "stereo_*", "stereo=panned"),
    ("walk", "reference boost_limit", "x=1 method=blend"),
    ("room", "source_shift_* listener_shift_* shift_limit", "responses=file pattern=cardioid"),
    ("room", "boost_limit", "source_x=-1"),
    // Room's near field and air are Source's, and are swept there.
    ("room", "length source_x source_y listener_x", "near_field=off air=off"),
    ("*", "path_*", "path=circle path_clock=off path_phase=0.1"),
    ("*", "path_period path_start", "path_clock=seconds"),
    ("*", "path_once", "path_clock=seconds path_period=0.5"),
    ("*", "path_width path_height", "path=spiral path_phase=0.4"),
    ("encoder", "path_size", "elevation=30"),
    ("encoder", "path_spread", "sources=2"),
    ("source focus", "path_*", "attenuation=0"),
    ("*", "path_phase", "path_phase=0"),
    // At these sizes, an ordinary gesture moves it by about a metre a second.
    ("walk", "path_*", "path_size=0.3"),
    ("room", "path_*", "path_around=position path_size=0.2"),
    ("room", "shift_limit", "source_shift_x=0.3 listener_shift_y=0.3"),
];

pub fn in_which_it_acts(stage: &'static Stage, id: &str, order: usize) -> Case {
    let rows = SCENES.iter().filter(|(stages, ids, _)| names(stages, stage.name) && names(ids, id));
    let settings = rows.fold(format!("order={order}"), |all, row| format!("{all} {}", row.2));
    let mut setup = Setup::new(stage, RATE, 0).with(&settings).unwrap();
    setup.inputs = match stage.input {
        Role::Bus => Order(order).channels(),
        Role::Microphones => MICROPHONES,
        _ if settings.contains("pattern=input") => 4,
        _ if settings.contains("layout=5.1") => 6,
        _ if settings.contains("layout=file") && stage.name == "encoder" => 25,
        _ => 1 + usize::from(settings.contains("stereo=on") || settings.contains("sources=2")),
    };
    setup.outputs = Some(match stage.output {
        Role::Bus => Order(order).channels().max(if id == "ear_height" { 25 } else { 0 }),
        Role::Headphones => 2,
        _ => 25,
    });
    let layout = if stage.name == "focus" { "ring24" } else { "dome25" };
    if setup.values.find("layout").is_ok() {
        setup.load("layout", measured_table(layout));
    }
    if settings.contains("responses=file") {
        setup.load("responses", files::example("responses"));
    }
    Case { setup, name: format!("{} {settings}", stage.name) }
}

/// A built-in layout at 3 m, as if from a table of x, y and z.
fn measured_table(name: &str) -> Asset {
    let mut layout = built_in(name).unwrap();
    layout.loudspeakers.iter_mut().for_each(|one| one.distance = 3.0);
    layout.coordinates = Coordinates::Cartesian;
    Asset::new(name, Arc::new(layout))
}
