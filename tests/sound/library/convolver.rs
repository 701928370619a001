use assert_no_alloc::{assert_no_alloc, violation_count};
use periphon_dsp::kernels::convolver::{Convolver, FilterMatrix, Filters, LiveConvolver};
use periphon_dsp::kernels::{Lane, Span, TICK};

#[test]
fn playing_and_replacing_filters_never_allocates() {
    let matrix = FilterMatrix::from_fn(3, 2, |_, _| vec![0.5; 20_000]);
    let mut fixed = Convolver::new(Filters::new(&matrix));
    let mut live = LiveConvolver::new(3, 2, [(2, 0), (0, 1), (2, 1)], 300, 2);
    let (input, mut output) = (vec![Lane([1.0; TICK]); 2], Lane::silent(3));
    assert_no_alloc(|| {
        for tick in 0..400 {
            if tick % 2 == 0 {
                live.fade_to(|_| &[1.0; 300][..tick.min(300)]);
            }
            for span in [Span { start: 0, end: 9 }, Span { start: 9, end: TICK }] {
                fixed.process(&input, &mut output, span);
                live.process(&input, &mut output, span);
            }
        }
        fixed.clear();
        live.clear();
    });
    assert_eq!(violation_count(), 0);
    assert!((output[2][TICK - 1] - 600.0).abs() < 1e-2);
}
