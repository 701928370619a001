//! A ring of line sources, against the paper's formulas.

use super::ring::{on, ring};
use super::theory::{circular_focus, drive_line_sources};
use crate::support::waves::*;
use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::field::Window;
use periphon_dsp::layout::Loudspeaker;
use periphon_dsp::spatial::weights::Geometry;
use periphon_dsp::spatial::{Direction, Order, Vector};
use periphon_dsp::special::bessel::line_pressure;
use periphon_dsp::units::{gain_to_db, wavenumber};

/// What is left when the level and phase at which two fields agree best are taken out, in decibels.
fn misfit(coherence: f64) -> f64 {
    gain_to_db((1.0 - coherence * coherence).sqrt())
}

/// The field of line sources that play the stage's output.
fn played(
    setup: &Setup,
    lines: &[Loudspeaker],
    hertz: f64,
) -> impl Fn(Vector) -> Complex64 + use<> {
    let signals = Steady::through(setup, &[Complex64::ONE], hertz).amplitudes;
    field_of_lines(lines.iter().map(Loudspeaker::position).zip(signals).collect(), hertz)
}

fn field_of_lines(lines: Vec<(Vector, Complex64)>, hertz: f64) -> impl Fn(Vector) -> Complex64 {
    let k = wavenumber(hertz);
    move |x| lines.iter().map(|(place, level)| level * line_pressure(k, (x - place).norm())).sum()
}

fn points() -> Vec<Vector> {
    points_within(1.2, Geometry::Ring).into_iter().step_by(7).collect()
}

#[test]
fn line_sources_make_the_focus_of_figure_5() {
    let (even, focus) = (ring(56, |_| 1.5), 0.75 * Direction::from_degrees(-135.0, 0.0).vector());
    let uneven = ring(56, |index| 1.5 + 0.05 * (index * 7 % 5) as f64);
    for (lines, hertz, yaw) in [(&even, 1000.0, 90.0), (&even, 300.0, 0.0), (&uneven, 500.0, 45.0)]
    {
        let (k, facing) = (wavenumber(hertz), Direction::from_degrees(yaw, 0.0));
        let wanted = circular_focus(Order(27), focus, facing, k);
        let paper = field_of_lines(drive_line_sources(&wanted, 56, 1.5, k), hertz);
        let [of_lines, of_points] = ["on", "off"].map(|are_lines| {
            let place = format!("distance=0.75 azimuth=-135 taper=0 facing=manual yaw={yaw}");
            let setup = on(lines.clone(), &format!("{place} line_sources={are_lines}"));
            misfit(coherence(&points(), played(&setup, lines, hertz), &paper))
        });
        println!("{hertz} Hz: {of_lines:.1} dB, and {of_points:.1} dB if driven as points");
        assert!(of_lines < -28.0 && of_lines < of_points - 5.0);
    }
}

#[test]
fn outside_a_ring_of_lines_the_source_is_a_line() {
    let lines = ring(56, |_| 1.5);
    for (hertz, distance) in [(1000.0, 2.0), (300.0, 3.0), (100.0, 10.0)] {
        let source = distance * Direction::from_degrees(40.0, 0.0).vector();
        let settings = format!("line_sources=on outside=on azimuth=40 distance={distance}");
        let ours = played(&on(lines.clone(), &settings), &lines, hertz);
        let error =
            misfit(coherence(&points(), ours, field_of_lines(vec![(source, 1.0.into())], hertz)));
        println!("{hertz} Hz at {distance} m: {error:.1} dB");
        assert!(error < -35.0);
    }
}

#[test]
fn the_picture_of_lines_is_their_field() {
    let lines = ring(24, |_| 1.5);
    let setup = on(lines.clone(), "line_sources=on distance=0.75 azimuth=30");
    let (window, direct) =
        (Window { half_width: 1.0, height: 0.4, pixels: 12 }, played(&setup, &lines, 500.0));
    let slice = field_of(&setup, 500.0).slice(window);
    let drawn: Vec<_> =
        slice.pressure.iter().map(|p| Complex64::new(p.re.into(), p.im.into())).collect();
    let unit = line_pressure(wavenumber(500.0), 1.5);
    let expected: Vec<_> = window.points().map(|x| direct(x.xy().push(0.0)) / unit).collect();
    assert!(error_db(&drawn, &expected) < -50.0);
}

#[test]
fn line_sources_say_where_they_do_not_apply() {
    for settings in ["line_sources=on", "line_sources=on output=speakers"] {
        let notes = focus(settings).design().unwrap().summary.notes;
        assert_eq!(notes, ["line_sources only applies to a ring with output=speakers"]);
    }
}
