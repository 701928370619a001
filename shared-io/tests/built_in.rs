//! Microphones that go by a name.

use periphon_dsp::Complex64;
use periphon_dsp::engine::Setup;
use periphon_dsp::params::FileKind;
use periphon_dsp::spatial::{Direction, Order, Vector};
use periphon_io::assets;
use periphon_io::state::State;
use periphon_stages::array::{Report, STAGE};
use periphon_test_support::{ById, FilesById};
use simulation::{Mount, error_db, plane_wave, steady};

#[allow(dead_code, reason = "open arrays of omnidirectional capsules are tested where it lives")]
#[path = "../../tests/sound/library/array/simulation.rs"]
mod simulation;

const RATE: f64 = 48e3;

fn array(name: &str, inputs: usize) -> periphon_io::Result<Setup> {
    let mut setup = Setup::new(&STAGE, RATE, inputs).with("normalization=n3d max_gain=40")?;
    assets::assign(&mut setup, "geometry", name).map(|()| setup)
}

/// Through a saved state, so that the capsules' pattern has to survive that too.
fn reopened(setup: Setup) -> Setup {
    let (values, assets) = (setup.values.clone(), setup.assets.clone());
    let bytes = State { values, assets, ..State::new(&STAGE) }.encode(&STAGE).unwrap();
    let State { values, assets, .. } = State::decode(&STAGE, &bytes).unwrap();
    Setup { values, assets, ..setup }
}

#[test]
fn each_microphone_gives_a_plane_wave_its_direction_and_level() {
    for (name, count, radius, mount, order, hertz) in [
        ("zylia", 19, 0.049, Mount::Rigid, 3, 2000.0),
        ("em64", 64, 0.042, Mount::Rigid, 6, 5500.0),
        ("ambeo", 4, 0.014, Mount::Cardioid, 1, 300.0),
        ("h3vr", 4, 0.012, Mount::Cardioid, 1, 300.0),
    ] {
        let setup = reopened(array(name, count).unwrap()).with(&format!("order={order}")).unwrap();
        let mut engine = setup.engine().unwrap();
        let report = engine.summary().report::<Report>().unwrap().clone();
        assert!((report.radius - radius).abs() < 1e-9 && report.capsules.len() == count, "{name}");
        assert_eq!(engine.summary().notes.len(), 1, "{name}: {:?}", engine.summary().notes);
        let capsules: Vec<Direction> = report.capsules.iter().map(|one| one.direction).collect();
        let balance: Vector = capsules.iter().map(|direction| direction.vector()).sum();
        assert!(balance.norm() < 1.1, "{name} leans to {balance}");
        let from = Direction::from_degrees(70.0, 25.0);
        let bus =
            steady(&mut engine, RATE, hertz, &plane_wave(mount, radius, &capsules, from, hertz));
        let wanted = periphon_dsp::spatial::harmonics::harmonics(Order(order), from);
        let error = error_db(bus.into_iter().zip(wanted.into_iter().map(Complex64::from)));
        println!("{name}: {error:.1} dB, up to order {}", report.highest_order);
        assert!(error < -15.0, "{name}: {error:.1} dB");
    }
}

#[test]
fn a_name_is_found_however_it_is_typed_and_a_wrong_one_gets_a_hint() {
    for name in ["Zylia", "ZM-1", "zylia_zm1", "Zylia ZM-1"] {
        assert_eq!(array(name, 19).unwrap().loaded("geometry").name, "Zylia ZM-1");
    }
    assert!(array("zilia", 19).err().unwrap().to_string().ends_with("did you mean 'zylia'?"));
    assert!(periphon_io::layout::CODEC.find_built_in("zylia").is_none());
    let help = &STAGE.params()[STAGE.defaults().slot("geometry").0].help;
    assert!(periphon_io::capsules::CODEC.built_in.iter().all(|file| help.contains(file.names[0])));
}
