use periphon_io::Result;
use periphon_io::automation::{Table, parse};
use periphon_stages::encoder;
use periphon_test_support::ById;

/// The first track's target, and its values at 0, 1, 2 and 3 seconds as an azimuth.
fn sampled(table: &[u8]) -> Result<(String, [f64; 4])> {
    let values = encoder::STAGE.defaults();
    let track = parse(table)?.remove(0);
    let breakpoints = track.breakpoints(values.param(values.slot("azimuth")))?;
    Ok((track.target, [0.0, 1.0, 2.0, 3.0].map(|time| breakpoints.at(time))))
}

#[test]
fn tables_read_the_same_however_they_are_saved() {
    for table in [
        &b"time,azimuth\n0.5,0\n2.5,720\n"[..],
        b"\xEF\xBB\xBFTime;Azimuth\r\n0,5;0\r\n;\r\n2,5;720\r\n",
        b"My piece, take 2\n\nTIME (ms)\tAZIMUTH (\xB0)\n500\t0\xB0\n2500\t720\n",
        b"# time azimuth\n0:00.5 0\n# the end\n0:02.5 720",
        b"azimuth,elevation,time\n0,,0.5\n,10,1\n720,,2.5\n",
        b"```csv\ntime,azimuth,Remarks\n0.5,0,slowly\n2.5,720\n```",
        b"time,id,value\n0.5,azimuth,0\n1,spread,3\n2.5,Azimuth,720\n",
        b"time (msec),azimuth (rad)\n500,0\n2500,12.566370614359172",
        b"time [ms] azimuth [turns]\n500 0\n2500 2",
        b"time_ms,azimuth (clockwise)\n500,0\n\"2,500\",\x96720",
        b"Zeit in ms;Azimuth\n500;0\n2.500;720",
        b"time,azimuth\nms,deg\n500,0\n2.5 s,720",
        b"time (min:sec),azimuth\n0:00.5,0\n0:00:02.5,720",
        b",time,azimuth\n0,0.5,0\n1,2.5,720",
        b"# time, then angle\ntime,azimuth\n0.5,0\n2.5,720",
        b"time,id,value,unit\n0.5,azimuth,0,rad\n2.5,azimuth,2,turns",
    ] {
        let expected = ("azimuth".into(), [0.0, 180.0, 540.0, 720.0]);
        assert_eq!(sampled(table), Ok(expected), "{}", table.escape_ascii());
    }
}

#[test]
fn two_points_at_one_time_make_a_jump() {
    let table =
        b"time,stage,id,value\n1,encoder,azimuth,10\n2,encoder,azimuth,20\n2,encoder,azimuth,90";
    assert_eq!(sampled(table), Ok(("encoder.azimuth".into(), [10.0, 10.0, 90.0, 90.0])));
}

#[test]
fn minutes_samples_and_factors_are_converted() {
    let values = encoder::STAGE.defaults();
    for table in
        ["time (min),gain (linear)\n0,1\n0.05,0.2", "t [samples],gain (%)\n0,100\n144000,20"]
    {
        let track = Table::parse(table.as_bytes(), Some(48e3)).unwrap().tracks.remove(0);
        let fade = track.breakpoints(values.param(values.slot("gain"))).unwrap();
        assert!((fade.at(1.5) - 20.0 * 0.6f64.log10()).abs() < 1e-9, "{table}");
    }
}

#[test]
fn what_is_assumed_or_skipped_gets_a_note() {
    for (table, note) in [
        ("My piece\n# by me\ntime (s),azimuth (°),remarks\n0,1,slowly\n2,3", ""),
        ("time,azimuth (bearing)\n0,1", "'bearing' is no known unit"),
        ("time (ms),azimuth\n0,1\n\"2,000\",3", "line 3: '2,000' is read as 2000"),
        ("time (ms);azimuth\n0;1\n2,000;3", "line 3: '2,000' is read as 2"),
        ("time,azimuth\n0,1\n#1,2\n2,3", "line 3 holds numbers but is skipped"),
        ("time,,azimuth\n0,5,1", "column 2 ('') is not used"),
        ("time,id,value,curve\n0,azimuth,1,2", "column 4 ('curve') is not used"),
    ] {
        let notes = Table::parse(table.as_bytes(), None).unwrap().notes.concat();
        assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{table}: {notes}");
    }
}

#[test]
fn faults_name_their_line() {
    for (table, cause) in [
        ("0,1\n2,3", "needs a 'time' column"),
        ("time,azimuth", "no breakpoints"),
        ("time,azimuth\n0,1\nsoon,2", "line 3: 'soon' is not a time"),
        ("time,azimuth\n0,1\n#N/A,2", "line 3: '#N/A' is not a time"),
        ("time,azimuth\n0,1\n#REF!,2", "line 3: '#REF!' is not a time"),
        ("time,azimuth\n0,1\n1,left", "line 3: azimuth takes a number"),
        ("time,azimuth\n0,1\n1,nan", "line 3: azimuth takes a number"),
        ("time,azimuth\n2,1\n1,2", "line 3: its time is before that of line 2"),
        ("time,azimuth\n0,1\n1,5,2", "line 3: it has 3 cells"),
        ("time (frames),azimuth\n0,1", "times in 'frames' are not read"),
        ("time (beats),azimuth\n0,1", "times in 'beats' are not read"),
        ("time,azimuth\n0,1\n0:00:01:12,2", "line 3: '0:00:01:12' is not a time"),
        ("time,azimuth (m)\n0,1", "line 2: the column's unit does not fit azimuth"),
        ("time,azimuth,Azimuth\n0,1,2", "two columns are named 'azimuth'"),
    ] {
        let message = sampled(table.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(cause), "{table:?}: {message}");
    }
}

#[test]
fn a_damaged_table_gives_finite_values_or_an_error() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..3000 {
        let mut table = b"time,azimuth,gain\n0,-1e308,3\n1:00,1e308,\n61,\"5\",6\n".to_vec();
        for _ in 0..random.usize(0..4) {
            let index = random.usize(..table.len());
            table[index] = *random.choice(b"0123456789e-.,;:\t\n\"#( \xFF").unwrap();
        }
        if let Ok((_, values)) = sampled(&table) {
            assert!(values.iter().all(|value| value.is_finite()), "{}", table.escape_ascii());
            accepted += 1;
        }
    }
    assert!(accepted > 0, "every damaged copy was refused, so nothing was checked");
}
