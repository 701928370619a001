//! What is timed, and against what.

use periphon_dsp::spatial::Order;

pub const PLAIN_DECODER: &str = "Decoder, 64 loudspeakers";
pub const TWO_BANDS: &str = "Decoder, two bands, compensated";
pub const BINAURAL: &str = "Binaural";

/// A parameter that swings between two values once a second, with an event in every block.
#[derive(Clone)]
pub struct Swing {
    pub name: String,
    pub from: f64,
    pub to: f64,
}

/// Some instances of one Periphon plugin.
#[derive(Clone)]
pub struct Part {
    pub stage: &'static str,
    pub instances: usize,
    pub inputs: usize,
    pub outputs: usize,
    pub settings: &'static str,
    pub swings: Vec<Swing>,
    /// Plays on 64 loudspeakers at mixed distances, so that compensation has work to do.
    pub uneven_sphere: bool,
    pub is_silent: bool,
}

/// The IEM plugin that does the same job. Its swings are from 0 to 1.
pub struct Peer {
    pub plugin: &'static str,
    /// Parameter names, and the values that they have to show.
    pub choices: Vec<(&'static str, String)>,
    pub swings: Vec<Swing>,
    /// The swings stay at their start. IEM skips zero gains, which its default angles are full of.
    pub still: bool,
    pub order_parameter: &'static str,
    /// That parameter takes the number of channels instead.
    pub counts_channels: bool,
}

pub struct Job {
    pub name: &'static str,
    pub parts: Vec<Part>,
    pub peer: Option<Peer>,
    /// How many times as fast as the peer it is meant to be, at order 7 and block 128.
    pub goal: Option<f64>,
    /// The fewest multiply-adds per frame that a plain matrix needs, where that is the whole job.
    pub multiply_adds: usize,
}

fn swing(name: impl Into<String>, from: f64, to: f64) -> Swing {
    Swing { name: name.into(), from, to }
}

fn part(stage: &'static str, inputs: usize, outputs: usize, settings: &'static str) -> Part {
    Part {
        stage,
        instances: 1,
        inputs,
        outputs,
        settings,
        swings: Vec::new(),
        uneven_sphere: false,
        is_silent: false,
    }
}

impl Part {
    fn moving(self, swings: &[(&str, f64, f64)]) -> Self {
        Self { swings: swings.iter().map(|&(id, from, to)| swing(id, from, to)).collect(), ..self }
    }
}

fn peer(plugin: &'static str, order_parameter: &'static str, moving: &[&str]) -> Peer {
    let swings = moving.iter().map(|&name| swing(name, 0.35, 0.65)).collect();
    Peer {
        plugin,
        choices: Vec::new(),
        swings,
        still: false,
        order_parameter,
        counts_channels: false,
    }
}

/// The unit of cost, a *panner*. Many sources move in azimuth alone, which costs IEM least.
fn stereo_encoder() -> Peer {
    peer("StereoEncoder", "Ambisonics Order", &["Azimuth Angle"])
}

fn multi_encoder(moving: bool) -> Peer {
    let names = &["Azimuth", "Elevation"][..if moving { 1 } else { 2 }];
    let angles = |n| names.iter().map(move |name| swing(format!("{name} angle {n}"), 0.35, 0.65));
    Peer {
        choices: vec![("Number of input channels", "64".into())],
        swings: (1..=64).flat_map(angles).collect(),
        still: !moving,
        ..peer("MultiEncoder", "Ambisonics Order", &[])
    }
}

fn binaural_decoder() -> Peer {
    peer("BinauralDecoder", "Input Ambisonic Order", &[])
}

fn job(name: &'static str, part: Part) -> Job {
    scene(name, vec![part])
}

fn scene(name: &'static str, parts: Vec<Part>) -> Job {
    Job { name, parts, peer: None, goal: None, multiply_adds: 0 }
}

impl Job {
    fn against(self, peer: Peer, goal: impl Into<Option<f64>>) -> Self {
        Self { peer: Some(peer), goal: goal.into(), ..self }
    }

    fn needing(self, multiply_adds: usize) -> Self {
        Self { multiply_adds, ..self }
    }
}

pub fn jobs(order: Order) -> Vec<Job> {
    let bus = order.channels();
    let rotation: usize = (0..=order.0).map(|n| (2 * n + 1).pow(2)).sum();
    let direction = [("azimuth", -54.0, 54.0), ("elevation", -54.0, 54.0)];
    let turn = [("yaw", -54.0, 54.0), ("pitch", -54.0, 54.0)];
    let flight = |near, far| [&direction[..], &turn, &[("distance", near, far)]].concat();

    let stereo = part("encoder", 2, bus, "stereo=on").moving(&direction);
    let many = part("encoder", 64, bus, "sources=64");
    let numbered = |n| {
        direction.map(|(id, from, to)| {
            swing(if n == 1 { id.into() } else { format!("{id}_{n}") }, from, to)
        })
    };
    let many_moving = Part { swings: (1..=64).flat_map(numbered).collect(), ..many.clone() };
    let rotator = part("rotator", bus, bus, "yaw=-54 pitch=-54");
    let turning = rotator.clone().moving(&turn);
    let scene_rotator = |moving: bool| Peer {
        still: !moving,
        ..peer("SceneRotator", "Ambisonics Order", &["Yaw Angle", "Pitch Angle"])
    };
    let decoder = part("decoder", bus, 64, "layout=sphere64");
    let limited = Part { settings: "layout=sphere64 ceiling=-30", ..decoder.clone() };
    let monitor = part("decoder", bus, 2, "layout=sphere64 monitor=headphones");
    let full_decoder =
        Part { uneven_sphere: true, ..part("decoder", bus, 64, "bands=2 compensation=on") };
    let binaural = part("binaural", bus, 2, "");
    let point = part("source", 2, bus, "").moving(&flight(0.7, 4.0));
    let beam = Part { settings: "pattern=beam sharpness=3", ..point.clone() };
    let multipole = Part { inputs: 16, settings: "pattern=input", ..point.clone() };
    let focus = part("focus", 2, bus, "").moving(&flight(0.4, 1.2));
    let walk = part("walk", bus, bus, "").moving(&[("x", -0.8, 0.8), ("y", 0.2, 0.6)]);
    let room = part("room", 2, bus, "reflections=33")
        .moving(&[("source_x", -1.0, 2.0), ("source_y", 0.5, 1.5)]);
    let reflections = Part { settings: "reflections=33 tail=off", ..room.clone() };
    let room_encoder = Peer {
        choices: vec![("number of reflections", "33".into())],
        ..peer(
            "RoomEncoder",
            "Output Ambisonics Order",
            &["source position x", "source position y"],
        )
    };
    let bands =
        "eq1_shape=high_pass eq2_db=3 eq3_db=-4 eq4_db=2 eq5_db=-3 eq6_shape=high_shelf eq6_db=4";
    let (equalizer, region) = (
        part("strip", bus, bus, bands),
        part("strip", bus, bus, "region1_azimuth=40 region1_threshold=-40"),
    );
    // All six of its bands start switched on.
    let multi_eq =
        Peer { counts_channels: true, ..peer("MultiEQ", "Number of input channels", &[]) };
    let fdn_reverb =
        Peer { counts_channels: true, ..peer("FdnReverb", "Fdn Size (internal)", &[]) };
    let directional = Peer {
        choices: vec![("Threshold 1", "-40.0".into()), ("Enable Compressor 2", "OFF".into())],
        ..peer("DirectionalCompressor", "Ambisonics Order", &[])
    };
    let reverb = part("reverb", bus, bus, "");
    let concert = vec![
        Part { instances: 32, ..beam.clone() },
        Part { instances: 4, ..focus.clone() },
        turning.clone(),
        full_decoder.clone(),
    ];

    let on_path = part("source", 1, bus, "pattern=cardioid path=ellipse path_tilt=20 distance=3");
    let piece = vec![
        Part { instances: 33, ..on_path.clone() },
        Part { instances: 67, is_silent: true, ..on_path },
        room.clone(),
        part("scene", bus, bus, ""),
        limited.clone(),
    ];
    let silent = [
        ("Silent Encoder, moving", &stereo),
        ("Silent Source, moving", &beam),
        ("Silent Focus, moving", &focus),
        ("Silent Walk, moving", &walk),
        ("Silent Room, moving", &room),
        ("Silent Rotator, moving", &turning),
        ("Silent Strip", &equalizer),
        ("Silent Reverb", &reverb),
        ("Silent Array", &part("array", 16, bus, "")),
        ("Silent Scene", &part("scene", bus, bus, "")),
        ("Silent Decoder", &full_decoder),
        ("Silent Binaural", &binaural),
    ];
    let silent = silent.map(|(name, part)| {
        job(name, Part { is_silent: true, ..part.clone() }).against(stereo_encoder(), 1.0 / 0.4)
    });

    let mut jobs = vec![
        job("Encoder, moving stereo pair", stereo)
            .against(stereo_encoder(), 1.0 / 0.22)
            .needing(4 * bus),
        job("Encoder, one moving", part("encoder", 1, bus, "").moving(&direction)),
        job("Encoder, 64 still", many).against(multi_encoder(false), None).needing(64 * bus),
        job("Encoder, 64 moving", many_moving)
            .against(multi_encoder(true), 14.0)
            .needing(128 * bus),
        job("Rotator, still", rotator).against(scene_rotator(false), None).needing(rotation),
        job("Rotator, moving", turning).against(scene_rotator(true), 8.0).needing(2 * rotation),
        job(PLAIN_DECODER, decoder)
            .against(peer("SimpleDecoder", "Ambisonic Order", &[]), 8.0)
            .needing(64 * bus),
        job("Decoder, 64 and limiting", limited).needing(64 * bus),
        job(TWO_BANDS, full_decoder),
        job("Decoder, monitoring 64", monitor.clone()).against(binaural_decoder(), 1.0 / 0.67),
        job("Decoder, monitoring 64, head turning", monitor.moving(&turn))
            .against(binaural_decoder(), None),
        job(BINAURAL, binaural.clone()).against(binaural_decoder(), 8.0),
        job("Binaural, head turning", binaural.moving(&turn)),
        job("Source, moving point", point).against(stereo_encoder(), 1.0),
        job("Source, moving order-3 beam", beam).against(stereo_encoder(), 1.0),
        job("Source, moving order-3 input", multipole).against(stereo_encoder(), 1.0 / 3.0),
        job("Focus, moving", focus).against(stereo_encoder(), 1.0 / 1.5),
        job("Array, 16 microphones", part("array", 16, bus, "")).against(binaural_decoder(), 1.0),
        job("Walk, moving", walk.clone()).against(scene_rotator(true), 1.0 / 1.25),
        job("Walk, moving, exact", Part { settings: "method=exact", ..walk }),
        job("Room, 33 moving reflections", reflections).against(room_encoder, 2.0),
        job("Room, with its tail", room),
        job("Strip, neutral", part("strip", bus, bus, "")),
        job("Strip, six bands", equalizer).against(multi_eq, 3.0),
        job("Strip, compressor", part("strip", bus, bus, "threshold=-40")),
        job("Strip, a compressed region", region).against(directional, 4.0),
        job(
            "Strip, moving zoom",
            part("strip", bus, bus, "zoom=0.5").moving(&[("zoom_azimuth", -54.0, 54.0)]),
        ),
        job("Reverb", reverb).against(fdn_reverb, 3.0),
        job(
            "Reverb, long, with two regions",
            part("reverb", bus, bus, "decay=6 region1_decay=2 region2_decay=0.3"),
        ),
        scene("Concert of 38 plugins", concert).against(multi_encoder(true), 1.0 / 1.75),
        scene("Piece of 103 plugins", piece),
    ];
    jobs.extend(silent);
    jobs
}
