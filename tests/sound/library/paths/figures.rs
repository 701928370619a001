//! Where a path leads, with no audio.

use super::setup;
use periphon_dsp::params::Asset;
use periphon_dsp::path::{Drawing, Path, Spot};
use periphon_dsp::spatial::{Direction, Vector};
use periphon_stages::{encoder, source};
use periphon_test_support::FilesById;
use std::sync::Arc;

/// Source's path for a position, as a function of the laps.
fn course(
    settings: &str,
    position: Vector,
    drawing: Option<Drawing>,
) -> impl FnMut(f64) -> Spot + use<> {
    let mut setup = setup("source", 1, settings);
    if let Some(drawing) = drawing {
        setup = setup.with("path=drawn path_points=file").unwrap();
        setup.load("path_points", Asset::new("points", Arc::new(drawing)));
    }
    let mut path = Path::new(&setup, source::PARAMS.path);
    move |laps| {
        setup.values.set_laps(laps);
        assert!(path.follow(&setup.values, 0.0));
        path.spot(&path.frame(position))
    }
}

/// How far the speed strays from its mean over a lap, as a share of that.
fn unevenness(course: &mut impl FnMut(f64) -> Spot) -> f64 {
    let points: Vec<_> = (0..=4000).map(|step| course(f64::from(step) / 4000.0).position).collect();
    let steps: Vec<f64> = points.windows(2).map(|pair| (pair[1] - pair[0]).norm()).collect();
    let mean = steps.iter().sum::<f64>() / steps.len() as f64;
    steps.iter().map(|step| (step / mean - 1.0).abs()).fold(0.0, f64::max)
}

const FRONT: Vector = Vector::new(2.0, 0.0, 0.0);

#[test]
fn each_figure_passes_the_places_that_the_manual_gives() {
    for (settings, laps, wanted) in [
        ("path=circle", 0.25, [0.0, 2.0, 0.0]),
        ("path=circle path_reverse=on", 0.25, [0.0, -2.0, 0.0]),
        ("path=circle path_tilt=90", 0.25, [0.0, 0.0, 2.0]),
        ("path=circle path_size=0.5 path_yaw=90", 0.25, [-1.0, 0.0, 0.0]),
        ("path=circle path_phase=0.25 path_laps=3", 0.0, [0.0, -2.0, 0.0]),
        ("path=circle path_around=position path_size=0.5", 0.0, [2.0, -0.5, 0.0]),
        ("path=circle path_around=position path_size=0.5", 0.25, [2.5, 0.0, 0.0]),
        ("path=ellipse", 0.25, [0.0, 1.0, 0.0]),
        ("path=spiral", 1.0, [1.0, 0.0, 1.0]),
        ("path=spiral path_reverse=on", 0.0, [1.0, 0.0, 1.0]),
        ("path=line path_size=10", 0.0, [2.0, -10.0, 0.0]),
        ("path=line path_size=10", 1.25, [2.0, 5.0, 0.0]),
        ("path=line path_size=10 path_ends=restart", 1.25, [2.0, -5.0, 0.0]),
        ("path=line path_size=10 path_ends=restart path_phase=1", 0.0, [2.0, 10.0, 0.0]),
        ("path=line path_pitch=90", 1.0, [2.0, 0.0, 1.0]),
        ("path=line path_around=listener", 1.0, [-2.0, 0.0, 0.0]),
        ("path=figure_eight", 0.25, [2.0, 0.0, 0.0]),
        ("path=figure_eight", 0.5, [2.0, 1.0, 0.0]),
    ] {
        let place = course(settings, FRONT, None)(laps).position;
        assert!((place - Vector::from(wanted)).norm() < 1e-6, "{settings} at {laps}: {place}");
    }
}

#[test]
fn a_circle_keeps_any_distance_and_elevation() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        let [azimuth, elevation, distance, laps] =
            [180.0, 89.0, 20.0, 1000.0].map(|range| range * (2.0 * random.f64() - 1.0));
        let at = |azimuth| Direction::from_degrees(azimuth, elevation).vector() * distance.abs();
        let place = course("path=circle", at(azimuth), None)(laps).position;
        assert!((place - at(azimuth + 360.0 * laps)).norm() < 1e-9);
    }
}

#[test]
fn every_figure_is_passed_at_an_even_speed_and_faced_along() {
    for shape in ["circle", "ellipse", "spiral", "line", "figure_eight", "drawn"] {
        for width in [0.25, 0.5, 2.0] {
            let settings = format!("path={shape} path_width={width} path_tilt=30 path_yaw=20");
            let uneven = unevenness(&mut course(&settings, FRONT, None));
            assert!(uneven < 0.005, "{settings}: {uneven}");
            for (more, laps) in [("", 0.3), ("", 1.3), ("path_reverse=on", 0.3)] {
                let mut course = course(&format!("{settings} {more}"), FRONT, None);
                let way = Direction::of(course(laps + 1e-6).position - course(laps).position);
                let heading = course(laps).heading().turn(Direction::FRONT);
                assert!(heading.angle_to(way.unwrap()) < 0.01, "{settings} {more}");
            }
        }
    }
}

#[test]
fn a_drawing_passes_through_its_points_in_order_with_no_corner() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..20 {
        let (count, is_closed) = (random.usize(4..9), round % 2 == 0);
        let point = |index: usize| {
            let azimuth = 360.0 * (index as f64 + 0.6 * random.f64()) / count as f64;
            Direction::from_degrees(azimuth, 40.0 * random.f64()).vector() * (2.0 + random.f64())
        };
        let points: Vec<Vector> = (0..count).map(point).collect();
        let mut course = course("", FRONT, Drawing::new(points.clone(), is_closed).ok());
        assert!(unevenness(&mut course) < 0.005);
        let line: Vec<_> = (0..4000).map(|step| course(f64::from(step) / 4000.0)).collect();
        let nearest = |point: &Vector| line.iter().position(|s| (s.position - point).norm() < 0.01);
        let passes: Vec<usize> = points.iter().map(|point| nearest(point).unwrap()).collect();
        assert!(passes.is_sorted() && passes[0] == 0);
        let end = if is_closed { points[0] } else { points[count - 1] };
        assert!((course(1.0).position - end).norm() < 1e-9);
        let ways: Vec<_> = line.iter().map(|spot| spot.heading().turn(Direction::FRONT)).collect();
        assert!(ways.windows(2).all(|pair| pair[0].angle_to(pair[1]) < 3.0));
    }
}

#[test]
fn a_timed_path_is_at_each_point_at_its_time_and_keeps_its_times_through_edits() {
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..20 {
        let (count, is_closed) = (random.usize(4..9), round % 2 == 0);
        let mut points: Vec<Vector> =
            (0..count).map(|_| Vector::from_fn(|_, _| 1.0 + 3.0 * random.f64())).collect();
        points[2] = points[1];
        let times: Vec<f64> = (0..count + usize::from(is_closed))
            .map(|index| 5.0 + index as f64 + 0.8 * random.f64())
            .collect();
        let drawing = Drawing::timed(points.clone(), is_closed, Some(times.clone())).unwrap();
        let lap = drawing.seconds().unwrap();
        let mut course = course("", FRONT, Some(drawing.clone()));
        let mut at = |time: f64| course((time - times[0]) / lap).position;
        assert!(points.iter().zip(&times).all(|(point, &time)| (at(time) - point).norm() < 1e-6));
        assert!((at(times[1].midpoint(times[2])) - points[1]).norm() < 1e-6, "it pauses");
        // The speed has no step, even at a pause.
        for &time in &times[1..count - 1] {
            let [before, after] =
                [-1e-6, 1e-6].map(|step| (at(time + step) - at(time)).norm() / 1e-6);
            assert!((before - after).abs() < 0.02 * before + 0.01, "{before} and {after} m/s");
        }

        let mut more = points.clone();
        more.insert(3, Vector::zeros());
        let edited = drawing.edited(more, is_closed).unwrap();
        assert_eq!(edited.times().unwrap()[3], times[2].midpoint(times[3]));
        assert_eq!(edited.edited(points.clone(), is_closed).unwrap(), drawing);
        assert_eq!(
            drawing.edited(points, !is_closed).unwrap().times().unwrap()[..count],
            times[..count]
        );
    }
}

#[test]
fn a_thinned_path_keeps_within_the_error_that_it_states() {
    let helix = |t: f64| Vector::new(3.0 * (40.0 * t * t).cos(), 3.0 * (40.0 * t * t).sin(), t);
    let square = |t: f64| {
        Vector::new(
            (8.0 * t).min(2.0) - (8.0 * t - 4.0).clamp(0.0, 2.0) + 1.0,
            (8.0 * t - 2.0).clamp(0.0, 2.0) - (8.0 * t - 6.0).max(0.0),
            0.0,
        )
    };
    for (shape, is_timed) in
        [(&helix as &dyn Fn(f64) -> Vector, true), (&square, true), (&square, false)]
    {
        let times: Vec<f64> = (0..=5000).map(|step| f64::from(step) / 5000.0).collect();
        let points: Vec<Vector> = times.iter().map(|&time| shape(time)).collect();
        let (drawing, stated) = Drawing::through(&points, is_timed.then_some(&times)).unwrap();
        let (kept, mut course) = (drawing.points().len(), course("", FRONT, Some(drawing)));
        let error = times
            .iter()
            .map(|&time| (course(time).position - shape(time)).norm())
            .fold(0.0, f64::max);
        println!("{kept} points, {stated:.4} m stated and {error:.4} m found");
        // With no times, what is stated is the distance from the line, wherever along it.
        assert!(stated <= 1e-3 && error < if is_timed { stated + 1e-6 } else { 3e-3 });
    }
}

#[test]
fn a_drawn_square_is_a_circle_and_odd_drawings_stay_finite() {
    let square = [0.0, 90.0, 180.0, 270.0].map(|turn| Direction::from_degrees(turn, 0.0).vector());
    let mut circle = course("", FRONT, Drawing::new(square.into(), true).ok());
    for laps in (0..100).map(|step| f64::from(step) / 100.0) {
        let wanted = Direction::from_degrees(360.0 * laps, 0.0).vector();
        assert!((circle(laps).position - wanted).norm() < 1e-3);
    }
    let (o, x) = (Vector::zeros(), Vector::x());
    for points in [vec![o, o], vec![o, x], vec![o, x, x, o, x], vec![x, x, -x, x * 1e-8, o]] {
        for is_closed in [false, true] {
            let drawing = Drawing::new(points.clone(), is_closed).unwrap();
            assert_eq!(drawing.midpoints().len(), points.len() - usize::from(!is_closed));
            let mut course = course("", FRONT, Some(drawing));
            assert!((0..=200).all(|step| course(f64::from(step) / 100.0).position.norm() < 1.01));
        }
    }
    assert!(Drawing::new(vec![o], true).is_err());
    assert!(Drawing::new(vec![o, x * f64::NAN], true).is_err());
}

#[test]
fn a_wander_is_smooth_and_bounded_and_stays_as_released() {
    let places = |seed: u32| -> Vec<Vector> {
        let mut course = course(&format!("path=wander path_seed={seed}"), Vector::zeros(), None);
        (-5000..5000).map(|step| course(f64::from(step) / 500.0).position).collect()
    };
    let (one, other) = (places(0), places(1));
    assert!(one.iter().all(|place| place.xy().amax() <= 1.0 && place.z.abs() <= 0.5));
    assert!(one.iter().any(|place| place.x > 0.6) && one.iter().any(|place| place.x < -0.6));
    assert!(one.windows(3).all(|three| (three[0] + three[2] - three[1] * 2.0).amax() < 3e-4));
    assert!(one.iter().zip(&other).map(|(a, b)| (a - b).norm()).sum::<f64>() > 5000.0);
    // Projects rely on it. The place is from a separate SplitMix64 and B-spline.
    assert!(
        (one[5000] - Vector::new(-0.723778, -0.506376, 0.154924)).norm() < 1e-6,
        "{}",
        one[5000]
    );
}

#[test]
fn a_frame_finds_the_point_that_it_placed() {
    let mut random = fastrand::Rng::with_seed(3);
    for around in ["listener", "position"] {
        let settings = format!("path=drawn path_around={around} path_size=0.7 path_yaw=40");
        let flat = Path::new(&setup("encoder", 1, &settings), encoder::PARAMS.path);
        let solid = Path::new(
            &setup("source", 1, &format!("{settings} path_tilt=70")),
            source::PARAMS.path,
        );
        for _ in 0..50 {
            let [position, point] = [(); 2].map(|()| Vector::from_fn(|_, _| random.f64() - 0.5));
            for (path, point) in [(&flat, point.xy().push(0.0)), (&solid, point)] {
                let frame = path.frame(position);
                assert!((frame.locate(frame.place(point)).unwrap() - point).norm() < 1e-9);
            }
        }
    }
}
