//! A stereo pair after the bus.

use periphon_dsp::engine::Setup;
use periphon_stages::binaural::STAGE;

type Audio = Vec<Vec<f32>>;

fn noise(channels: usize) -> Audio {
    let mut random = fastrand::Rng::with_seed(1);
    (0..channels).map(|_| (0..1000).map(|_| random.f32() - 0.5).collect()).collect()
}

/// `outputs` is `None` in the command.
fn setup(inputs: usize, outputs: Option<usize>, settings: &str) -> Setup {
    Setup {
        outputs,
        ..Setup::new(&STAGE, 48e3, inputs)
            .with("yaw=70 limiter=off")
            .unwrap()
            .with(settings)
            .unwrap()
    }
}

fn render(input: &[Vec<f32>], outputs: Option<usize>, settings: &str) -> Audio {
    setup(input.len(), outputs, settings).engine().unwrap().render(input)
}

#[test]
fn the_pair_reaches_the_ears_unturned_beside_the_bus() {
    let cases = [
        (6, 4, None, "order=1"),
        (6, 4, None, "order=1 normalization=fuma"),
        (18, 16, None, "head_locked=on normalization=n3d"),
        (6, 4, Some(2), "head_locked=on"),
        (64, 4, Some(2), "head_locked=on order=1"),
    ];
    for (inputs, first, outputs, settings) in cases {
        let input = noise(inputs);
        let bus_alone = render(&input[..first], None, &format!("{settings} head_locked=off"));
        for (ear, heard) in render(&input, outputs, settings).iter().enumerate() {
            let wanted = bus_alone[ear].iter().zip(&input[first + ear]).map(|(a, b)| a + b);
            assert!(wanted.zip(heard).all(|(a, b)| (a - b).abs() < 1e-5), "{inputs}: {settings}");
        }
    }
}

#[test]
fn a_tracks_spare_channels_stay_unheard_unless_asked_for() {
    for (inputs, settings) in [(6, "order=1"), (6, ""), (64, "order=1")] {
        let input = noise(inputs);
        assert_eq!(render(&input, Some(2), settings), render(&input[..4], Some(2), settings));
    }
}

#[test]
fn the_command_says_what_it_takes_the_channels_for() {
    let notes = setup(6, None, "order=1").design().unwrap().summary.notes;
    assert_eq!(notes, ["channels 5 and 6 are played as head-locked stereo"]);
    let refusal =
        |inputs, settings| setup(inputs, None, settings).design().err().unwrap().to_string();
    assert!(refusal(6, "").ends_with("if channels 5 and 6 are head-locked stereo, give order=1"));
    assert!(refusal(16, "order=1 head_locked=on").ends_with("are 6 channels, not 16"));
    let too_narrow = setup(4, Some(2), "order=1 head_locked=on").design().unwrap().summary.notes;
    assert!(too_narrow[0].ends_with("no stereo is played"));
}
