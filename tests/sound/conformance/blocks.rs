//! Any block size, a clean reset, and bad samples.

use crate::cases::{all_cases, main_cases};
use crate::harness::{check_each, require};
use crate::signals::{error_db, noise, peak, silence};
use periphon_dsp::params::common;

#[test]
fn the_output_is_the_same_however_the_input_is_cut() {
    const FRAMES: usize = 6000;
    const CHANGE: usize = 2501;
    check_each(all_cases(), |case| {
        let (input, mut watched) = (noise(case, FRAMES), case.watched());
        let mut render = |next_length: &mut dyn FnMut() -> usize| {
            watched.engine.values_mut().copy_from(&case.setup.values);
            watched.reset();
            let (mut output, mut start) = (watched.buffers(FRAMES), 0);
            while start < FRAMES {
                let end = (start + next_length()).min(if start < CHANGE { CHANGE } else { FRAMES });
                watched.play_into(&input, &mut output, start..end);
                start = end;
                for (slot, param) in case.params().filter(|_| start == CHANGE) {
                    if !param.structural && param.is_continuous() {
                        watched.set(slot, param.at_normalized(0.4));
                    }
                }
            }
            output
        };
        let whole = render(&mut || FRAMES);
        require(peak(&whole) > 1e-4, || "it is silent, so nothing is compared".into())?;
        let mut random = fastrand::Rng::with_seed(3);
        let cut =
            render(&mut || [1, random.usize(0..40), random.usize(1..400)][random.usize(0..3)]);
        let error = error_db(&cut, &whole);
        require(error < -100.0, || format!("cut blocks after a reset differ by {error:.1} dB"))
    });
}

#[test]
fn bad_samples_are_played_as_silence() {
    check_each(main_cases(), |case| {
        let (mut clean, mut dirty) = (noise(case, 3000), noise(case, 3000));
        for (index, bad) in
            [f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX].iter().enumerate()
        {
            let (channel, frame) = (index % clean.len(), 100 + 61 * index);
            (clean[channel][frame], dirty[channel][frame]) = (0.0, *bad);
        }
        [0.0, 1.0].into_iter().try_for_each(|bypass| {
            let case = case.with(common::BYPASS, bypass);
            let same = case.watched().play(&dirty) == case.watched().play(&clean);
            require(same, || format!("a bad sample changed the output (bypass {bypass})"))
        })
    });
}

#[test]
fn a_decaying_tail_holds_no_denormals() {
    check_each(main_cases(), |case| {
        let (mut watched, mut faint) = (case.watched(), noise(case, 2000));
        faint.iter_mut().flatten().for_each(|sample| *sample *= 1e-36);
        let output = [watched.play(&faint), watched.play(&silence(case, 6000))];
        let clean = output.iter().flatten().flatten().all(|sample| !sample.is_subnormal());
        require(clean, || "denormals reached the output".into())
    });
}
