//! Tables of a drawn path's points.

use periphon_dsp::engine::Setup;
use periphon_dsp::path::Drawing;
use periphon_dsp::spatial::Vector;
use periphon_io::{assets, path, state::State};
use periphon_stages::source::STAGE;
use periphon_test_support::ById;

fn parse(bytes: &[u8]) -> periphon_io::Result<Drawing> {
    path::parse(bytes, &mut Vec::new())
}

#[test]
fn every_form_of_a_table_gives_the_same_points() {
    let wanted = [[2.0, 0.0, 0.0], [0.0, 1.5, 0.0], [0.0, 0.0, 0.0], [0.0, 0.0, 0.0]];
    for table in [
        "x,y,z\n2,0,0\n0,1.5,0\n0,0,0\n0,0,0\n",
        "# my path\r\n2 0\r\n0 1.5\r\n\r\n0 0\r\n0 0",
        "\u{feff}Y (cm);X [m]\n0;2\n150;0\n0;0\n0;0\n",
        "azimuth;elevation;distance\n0;0;2\n90;0;1,5\n0;0;0\n10;20;0\n",
        "az_rad\tr\n0\t2\n1.5707963268\t150 cm\n0\t0\n0\t0\n",
        "Szene 2\nNr;Azimut (im Uhrzeigersinn);Abstand;Bemerkung\n;Grad;cm\n1;0;200;Tür\n2;-90;150\n3;0;0\n4;0;0\nEnde",
        "| x | y | height |\n|---|---|---|\n| 2 | 0 | 0 |\n| 0 | 1.5 | 0 |\n| 0 | 0 | 0 |\n| 0 | 0 | 0 |",
        "time,x,y,z\n,2,0,\n,0,1.5,\n,0,0,\n,0,0,",
        "0 2 0 0\n1 0 1.5 0\n2 0 0 0\n3 0 0 0",
        "/spatdif/time 0\n/spatdif/source/a/position 0 2 0\n/spatdif/source/b/position 1 1 1\n\
         /spatdif/time 900 ms\n/spatdif/source/a/position -90 0 1.5 aed\n/spatdif/time 0:02 hms\n\
         /spatdif/source/a/position 0 0 0 openGL\n/spatdif/source/a/position 0 0 0",
    ] {
        let drawing = parse(table.as_bytes()).unwrap_or_else(|e| panic!("{table}: {e}"));
        assert!(!drawing.is_closed() && drawing.points().len() == wanted.len(), "{table}");
        let mut pairs = drawing.points().iter().zip(wanted);
        assert!(pairs.all(|(read, wanted)| (read - Vector::from(wanted)).norm() < 1e-9), "{table}");
    }
    let ring = parse(b"azimuth\n0\n120\n240\n360\n").unwrap();
    assert!(ring.is_closed() && ring.points().len() == 3);
}

#[test]
fn a_fault_names_its_row() {
    let mut random = fastrand::Rng::with_seed(1);
    let jagged =
        String::from_iter((0..2000).map(|_| format!("{},{}\n", random.f32(), random.f32())));
    let crowd = String::from_iter((0..40).map(|row| format!("{},{},1,0\n", row / 2, row % 2)));
    for (table, cause) in [
        ("x,y,z\n1,0,0\n\n0,one,0\n", "row 4: the y 'one' is no number"),
        ("x,y,z\n1,0,0\n0,nan,0\n", "row 3: the y 'nan' is no number"),
        ("x,y,z\n1,0,0\n0,1\n", "row 3: the z is missing"),
        ("x,y,z\n1,0,0\n0,1,5,0\n", "row 3: there are 4 cells"),
        ("x,y,z\n1,0,0\n0,1e9,0\n", "row 3: the point is further"),
        ("x,y,z\n1,0,0\n0,3°,0\n", "row 3: the y has a unit of the wrong kind"),
        ("azimuth,elevation\n0,0\n0,120\n", "row 3: an elevation of 120°"),
        ("azimuth,distance\n0,-1\n9,1\n", "row 2: a distance of -1 m"),
        ("time,x,y\n1,1,0\n0,0,1\n", "row 3: its time is before"),
        ("time,x,y\n0,1,0\nsoon,0,1\n2,1,1", "row 3: 'soon' is not a time"),
        ("time,x,y\n1,1,0\n1,0,1\n", "times have to rise"),
        ("x,z\n0,1\n1,0\n", "has no y column"),
        ("x,y\n1,2\n", "2 to 500 points, not 1"),
        (&jagged, "cannot be thinned to 500"),
        (&crowd, "several sources"),
        ("<?xml version='1.0'?><score/>", "no SpatDIF"),
        ("# nothing\n", "no points"),
    ] {
        let error = parse(table.as_bytes()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn any_drawing_is_read_back_exactly_and_any_text_is_read_or_refused() {
    let mut random = fastrand::Rng::with_seed(18);
    for _ in 0..300 {
        let (count, scale) = (random.usize(2..12), 10f64.powi(random.i32(-4..4)));
        let mut number =
            || [0.0, 1.0, random.i32(-999..999).into(), scale * random.f64()][random.usize(..4)];
        let points = (0..count).map(|_| Vector::from_fn(|_, _| number())).collect();
        let plain = Drawing::new(points, random.bool()).unwrap();
        let stops = plain.points().len() + usize::from(plain.is_closed());
        let times = random
            .bool()
            .then(|| (0..stops).map(|at| (at as f64 + random.f64()) * scale).collect());
        let drawing = Drawing::timed(plain.points().into(), plain.is_closed(), times).unwrap();
        let mut table = path::to_table(&drawing).into_bytes();
        assert_eq!(parse(&table).as_ref(), Ok(&drawing));
        for _ in 0..3 {
            let place = random.usize(..table.len());
            table[place] = random.choice(*b"0-e,;\n \"x\xff").unwrap();
        }
        if let Ok(damaged) = parse(&table) {
            assert!(damaged.midpoints().iter().all(|point| point.norm().is_finite()));
        }
    }
}

#[test]
fn a_bad_table_leaves_the_points_alone_and_a_good_one_is_in_the_state() {
    let folder = tempfile::tempdir().unwrap();
    let [good, bad] = ["good.csv", "bad.csv"].map(|name| folder.path().join(name));
    let drawing = Drawing::new(vec![Vector::x(), Vector::y(), Vector::z() / 3.0], true).unwrap();
    path::write(&good, &drawing).unwrap();
    std::fs::write(&bad, "x,y\n1,1\n2,?\n").unwrap();
    let mut setup = Setup::new(&STAGE, 48e3, 1).with("path=drawn").unwrap();
    assets::assign(&mut setup, "path_points", good.to_str().unwrap()).unwrap();
    let error = assets::assign(&mut setup, "path_points", bad.to_str().unwrap()).unwrap_err();
    assert!(error.to_string().contains("bad.csv: row 3"), "{error}");
    assert!(assets::assign(&mut setup, "path_points", "zylia").is_err(), "that is a microphone");

    let state = State { values: setup.values, assets: setup.assets, ..State::new(&STAGE) };
    let state = State::decode(&STAGE, &state.encode(&STAGE).unwrap()).unwrap();
    assert_eq!(state.values.choice("path_points"), "file");
    assert_eq!(
        *state.assets[&state.values.slot("path_points")].data::<Drawing>().unwrap(),
        drawing
    );
}
