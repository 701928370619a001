use super::support::{Played, decoder, decoder_on, horizon, largest_difference, layout, notes};
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::{Duty, Layout, Loudspeaker, StoredMatrix};
use periphon_dsp::nalgebra::DMatrix;
use periphon_dsp::spatial::grid::spiral;
use periphon_dsp::spatial::weights::Weights;
use periphon_dsp::spatial::{Direction, Vector};
use periphon_stages::decoder::Decoding;
use periphon_stages::decoder::quality::Survey;
use periphon_test_support::built_in;

const MATRIX_METHODS: [&str; 5] =
    ["optimized", "allrad", "energy_preserving", "mode_matching", "sampling"];

fn upper_half(count: usize) -> Vec<Direction> {
    spiral(2 * count)[..count].to_vec()
}

#[test]
fn mode_matching_gives_a_velocity_vector_of_length_1() {
    let cases = [("quad", horizon(50)), ("ring8", horizon(50)), ("sphere12", spiral(50))];
    for (name, sources) in cases.into_iter().chain([("sphere64", spiral(50))]) {
        for order in [1, 3, 7] {
            let settings = format!("layout={name} method=mode_matching weights=basic");
            let played = Played::new(&decoder(order, &settings));
            for &source in &sources {
                assert!(
                    (played.vector(source, 1) - source.vector()).norm() < 1e-5,
                    "{name} {order}"
                );
            }
        }
    }
}

#[test]
fn mode_matching_with_too_few_loudspeakers_plays_each_alone_from_its_own_direction() {
    let played =
        Played::new(&decoder(5, "layout=sphere12 method=mode_matching weights=basic order=5"));
    for (index, main) in played.layout.mains().enumerate() {
        let mut gains = played.gains(main.direction());
        let own = gains.remove(index);
        assert!(gains.iter().all(|gain| gain.abs() < 1e-5 * own));
    }
}

/// An icosahedron and its dual dodecahedron: a 5-design whose cells differ in area.
fn uneven_design() -> Layout {
    let mut layout = built_in("sphere12").unwrap();
    let corners: Vec<Vector> = layout.mains().map(Loudspeaker::position).collect();
    let neighbours = |a: usize, b: usize| corners[a].dot(&corners[b]) > 0.0;
    for (a, b, c) in (0..1728).map(|index| (index / 144, index / 12 % 12, index % 12)) {
        if a < b && b < c && neighbours(a, b) && neighbours(b, c) && neighbours(a, c) {
            let position = (corners[a] + corners[b] + corners[c]).normalize() * 2.0;
            layout.loudspeakers.push(Loudspeaker::at(layout.channels() + 1, position));
        }
    }
    layout
}

#[test]
fn three_methods_agree_on_a_t_design() {
    for layout in [built_in("sphere12").unwrap(), uneven_design()] {
        let [sampling, matching, preserving] = ["sampling", "mode_matching", "energy_preserving"]
            .map(|method| Played::new(&decoder_on(layout.clone(), 2, &format!("method={method}"))));
        for source in spiral(30) {
            assert!(largest_difference(&sampling.gains(source), &matching.gains(source)) < 1e-6);
            assert!(largest_difference(&sampling.gains(source), &preserving.gains(source)) < 1e-6);
        }
    }
}

#[test]
fn sampling_weights_each_loudspeaker_by_its_solid_angle() {
    let mut layout = built_in("sphere16").unwrap();
    let extra = [(10.0, 0.0), (-10.0, 0.0), (0.0, 15.0), (0.0, -15.0), (0.0, 35.0)];
    layout.loudspeakers.extend((17..).zip(extra).map(|(c, (a, e))| Loudspeaker::new(c, a, e, 2.0)));
    let mains: Vec<Direction> = layout.mains().map(Loudspeaker::direction).collect();
    let mut nearest_counts = vec![0.0; mains.len()];
    for point in spiral(40_000) {
        let closeness = |&index: &usize| (mains[index].dot(point) * 1e12) as i64;
        nearest_counts[(0..mains.len()).max_by_key(closeness).unwrap()] += 1.0 / 40_000.0;
    }
    let played = Played::new(&decoder_on(layout, 2, "method=sampling"));
    let peaks: Vec<f64> = (0..mains.len()).map(|index| played.gains(mains[index])[index]).collect();
    let shares: Vec<f64> = peaks.iter().map(|peak| peak / peaks.iter().sum::<f64>()).collect();
    assert!(largest_difference(&shares, &nearest_counts) < 3e-4);
}

#[test]
fn energy_preserving_is_equally_loud_everywhere() {
    let played = Played::new(&decoder(4, "layout=sphere36 method=energy_preserving"));
    assert!(spiral(200).into_iter().all(|source| (played.energy(source) - 1.0).abs() < 1e-5));
}

#[test]
fn loudness_is_the_same_for_every_method_weighting_and_order() {
    for (name, sources) in [("dome17", upper_half(400)), ("ring12", horizon(90))] {
        let methods = MATRIX_METHODS.map(|method| (3, format!("method={method}")));
        let weights =
            Weights::ALL.map(Weights::name).map(|weights| (3, format!("weights={weights}")));
        let orders = [0, 1, 6].map(|order| (order, String::new()));
        for (order, settings) in methods.into_iter().chain(weights).chain(orders) {
            let played = Played::new(&decoder(order, &format!("layout={name} {settings}")));
            let mean =
                sources.iter().map(|&at| played.energy(at)).sum::<f64>() / sources.len() as f64;
            assert!(10.0 * mean.log10().abs() < 0.1, "{name} {order} {settings}: {mean}");
        }
    }
}

#[test]
fn mirrored_sources_give_mirrored_gains() {
    // Each has faces of four coplanar loudspeakers. The last is symmetric only from side to side.
    let trapezoids = [(30.0, 0.0), (115.0, 0.0), (50.0, 40.0), (140.0, 55.0)];
    let trapezoids: Vec<_> = trapezoids.iter().flat_map(|&(a, e)| [(a, e), (-a, e)]).collect();
    for layout in [built_in("cube").unwrap(), built_in("7.1.4").unwrap(), layout(&trapezoids)] {
        let mirror = |of: Direction| Direction::from_degrees(-of.azimuth(), of.elevation());
        let mains: Vec<Direction> = layout.mains().map(Loudspeaker::direction).collect();
        let image = |&main| mains.iter().position(|other| other.angle_to(mirror(main)) < 0.01);
        let images: Vec<usize> = mains.iter().map(|main| image(main).unwrap()).collect();
        for method in MATRIX_METHODS {
            let settings = format!("method={method} order=4 subwoofers=off");
            let played = Played::new(&decoder_on(layout.clone(), 4, &settings));
            for source in spiral(40) {
                let opposite = played.gains(mirror(source));
                let mirrored: Vec<f64> = images.iter().map(|&image| opposite[image]).collect();
                assert!(largest_difference(&played.gains(source), &mirrored) < 1e-5, "{method}");
            }
        }
    }
}

#[test]
fn optimized_keeps_a_turning_symmetry() {
    let played = Played::new(&decoder(4, "layout=sphere12"));
    for source in spiral(20) {
        let mut turned =
            played.gains(Direction::from_degrees(source.azimuth() + 72.0, source.elevation()));
        turned[1..6].rotate_left(1);
        turned[6..11].rotate_left(1);
        assert!(largest_difference(&played.gains(source), &turned) < 1e-5);
    }
}

#[test]
fn optimized_beats_allrad_on_the_dome_and_stays_near_it_below() {
    let [optimized, allrad] =
        ["optimized", "allrad"].map(|method| Played::new(&decoder(5, &format!("method={method}"))));
    let figures = |played: &Played| {
        let levels = upper_half(1000).into_iter().map(|at| 10.0 * played.energy(at).log10());
        let error = |at| Direction::of(played.vector(at, 2)).unwrap().angle_to(at) / 1000.0;
        let spread = levels.clone().fold(f64::MIN, f64::max) - levels.fold(f64::MAX, f64::min);
        (spread, upper_half(1000).into_iter().map(error).sum::<f64>())
    };
    let (better, worse) = (figures(&optimized), figures(&allrad));
    assert!(better.0 < 0.4 && better.0 < 0.5 * worse.0 && better.1 < 0.7 * worse.1);
    for source in spiral(200).into_iter().filter(|source| source.elevation() < -30.0) {
        assert!(largest_difference(&optimized.gains(source), &allrad.gains(source)) < 0.1);
    }
    let design = decoder(5, "").design().unwrap();
    let reported = Survey::new(design.summary.report::<Decoding>().unwrap()).unwrap().quality();
    assert!((reported.loudness_spread - better.0).abs() < 0.03);
    assert!((reported.mean_error - better.1).abs() < 0.03);
}

#[test]
fn built_in_domes_have_their_stated_figures() {
    for (settings, stated) in [
        ("layout=dome25 method=allrad", [0.84, 1.38, 0.923]),
        ("layout=dome25 method=optimized", [0.23, 0.83, 0.930]),
        ("layout=7.1.4 method=allrad", [1.93, 5.55, 0.865]),
        ("layout=7.1.4 method=optimized", [0.25, 1.51, 0.833]),
    ] {
        let design = decoder(5, settings).design().unwrap();
        let survey = Survey::new(design.summary.report::<Decoding>().unwrap()).unwrap();
        let quality = survey.quality_where(&|direction| direction.elevation() >= 0.0);
        let figures = [quality.loudness_spread, quality.mean_error, quality.mean_re];
        println!("{settings}: {figures:.3?}");
        let is_near = |index: usize, room: f64| (figures[index] - stated[index]).abs() < room;
        assert!(is_near(0, 0.02) && is_near(1, 0.02) && is_near(2, 0.002), "{settings}");
    }
}

#[test]
fn a_design_is_repeatable() {
    let gains = || Played::new(&decoder(4, "layout=22.2 subwoofers=off")).gains(Direction::LEFT);
    assert_eq!(gains(), gains());
}

#[test]
fn an_imaginary_loudspeaker_of_the_layout_is_honoured() {
    let level_below = |gain: Option<f64>| {
        let mut layout = built_in("dome25").unwrap();
        let nadir = Loudspeaker { duty: Duty::Imaginary, ..Loudspeaker::new(1, 0.0, -90.0, 2.0) };
        layout.loudspeakers.extend(gain.map(|gain| Loudspeaker { gain, ..nadir }));
        10.0 * Played::new(&decoder_on(layout, 7, "")).energy(-Direction::UP).log10()
    };
    let [discarded, added, half, whole] = [Some(0.0), None, Some(0.5), Some(1.0)].map(level_below);
    println!("at the nadir: {discarded:.1}, {added:.1} and {whole:.1} dB");
    assert!(discarded < -15.0 && (added - half).abs() < 0.01 && (whole - half - 6.0).abs() < 1.0);
}

fn awkward_layouts() -> Vec<Vec<(f64, f64)>> {
    let mut layouts = vec![
        vec![(0.0, 0.0)],
        vec![(0.0, 90.0)],
        vec![(30.0, 0.0), (-30.0, 0.0)],
        vec![(90.0, 0.0), (-90.0, 0.0)],
        vec![(0.0, 90.0), (0.0, -90.0)],
        vec![(0.0, 0.0), (0.0, 45.0)],
        vec![(45.0, 35.0), (-135.0, -35.0)],
        vec![(0.0, 20.0), (1.0, 20.0), (0.5, 21.0)],
        vec![(30.0, 0.0), (-30.0, 0.0), (30.0, 30.0), (-30.0, 30.0)],
        vec![(0.0, 0.0), (0.0, 60.0), (180.0, 60.0), (180.0, 0.0), (180.0, -60.0), (0.0, -60.0)],
        vec![(0.0, 70.0), (90.0, 70.0), (180.0, 70.0), (-90.0, 70.0)],
        vec![(0.0, 30.0), (90.0, 0.0), (180.0, -30.0), (-90.0, 0.0)],
    ];
    let mut random = fastrand::Rng::with_seed(3);
    for count in 2..14 {
        let (across, up) = (40.0 + 320.0 * random.f64(), 180.0 * random.f64());
        let mut within = |extent: f64| extent * (random.f64() - 0.5);
        layouts.push((0..count).map(|_| (within(across), within(up))).collect());
    }
    layouts
}

#[test]
fn frontal_tiny_and_coplanar_layouts_decode_with_bounded_gains() {
    for angles in awkward_layouts() {
        for method in MATRIX_METHODS {
            for order in ["auto", "4"] {
                let settings = format!("method={method} order={order}");
                let played = Played::new(&decoder_on(layout(&angles), 4, &settings));
                let energies = spiral(100).into_iter().map(|source| played.energy(source));
                let loudest =
                    energies.inspect(|energy| assert!(energy.is_finite())).fold(0.0, f64::max);
                assert!((0.3..16.0).contains(&loudest), "{settings} {angles:?}: {loudest}");
            }
        }
    }
}

#[test]
fn a_ring_is_decoded_from_the_horizontal_harmonics_alone() {
    let design = decoder(3, "layout=ring8").design().unwrap();
    let gains = &design.summary.report::<Decoding>().unwrap().gains;
    let used: Vec<usize> = (0..16).filter(|&channel| gains.column(channel).norm() > 0.0).collect();
    assert_eq!(used, [0, 1, 3, 4, 8, 9, 15]);
    let played = Played::new(&decoder(3, "layout=ring8 method=sampling"));
    let length = played.vector(Direction::from_degrees(10.0, 0.0), 2).norm();
    assert!((length - 22.5f64.to_radians().cos()).abs() < 1e-5);
}

#[test]
fn an_automatic_order_is_lowered_only_where_it_would_alias() {
    let order = |settings| decoder(7, settings).design().unwrap().summary.input.order().unwrap().0;
    assert_eq!(order("layout=quad"), 7);
    assert_eq!(order("layout=quad method=sampling"), 1);
    assert_eq!(order("layout=quad method=sampling order=3"), 3);
    assert_eq!(order("method=energy_preserving"), 4);
    assert!(notes(&decoder(7, "layout=quad method=sampling")).contains("at order 1, not 7"));
}

#[test]
fn a_matrix_from_a_file_is_played_as_written() {
    let gains = DMatrix::from_row_slice(2, 4, &[0.5, 0.25, 0.0, 0.0, 0.5, -0.25, 0.0, 0.125]);
    let matrix = Some(StoredMatrix::new(vec![3, 1], gains));
    let alone = decoder_on(Layout { matrix: matrix.clone(), ..Layout::default() }, 1, "");
    let output = alone.engine().unwrap().render(&[1.0, 1.0, 1.0, 1.0].map(|x| vec![x]));
    assert_eq!(output, [[0.375], [0.0], [0.75]]);
    assert!(notes(&alone).contains("its matrix is played"));
    let placed = Layout { matrix, ..built_in("quad").unwrap() };
    assert!(notes(&decoder_on(placed, 1, "")).contains("see method=file"));

    let missing = decoder(1, "method=file");
    assert!(missing.design().err().unwrap().to_string().contains("has none"));
    assert!(notes(&Setup { outputs: Some(64), ..missing }).contains("playing method=optimized"));
}
