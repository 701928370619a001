//! Tables as people type them: read rightly, or with a note on whatever is in doubt.

use crate::samples::{assert_noted, listed, read, refusal};
use periphon_stages::decoder::STAGE;

const DOME: [&str; 3] = ["1 30 0 3.81 1 m", "2 -110 0 3.81 1 m", "3 0 45 3.048 1 m"];

/// Tables that all give [`DOME`], each with what its notes have to say.
const TABLES: [(&str, &str); 29] = [
    ("Azimut;Höhenwinkel;Abstand in Metern\n30;0;3,81\n-110;0;3,81\n0;45;3,048", ""),
    ("az,altitude,r (in)\n30,0,150\n–110,0,150\n0,45,120", ""),
    ("az,el,r\n30,0,12' 6\"\n-110,0,12 ft 6 in\n0,45,10'", ""),
    ("az;el;r (mm)\n30;0;3 810\n-110;0;3'810\n0;45;3048", ""),
    (",az,el,r\n0,30,0,3.81\n1,-110,0,3.81\n2,0,45,3.048", ""),
    ("az;el;r (cm)\n30;0;381.000\n-110;0;381.000\n0;45;304.800", ""),
    ("az\tel\tr (cm)\n30\t0\t381,000\n-110\t0\t381,000\n0\t45\t304,800", ""),
    ("az,el,\"r\nin ft\"\n30,0,12.5\n-110,0,12.5\n0,45,10", ""),
    ("name,az,el,r\nL,30,0,3.81\nR,-110,0,3.81\nT,0,45,3.048\nTotal,-80,45,10.668", "line 5"),
    ("az,el,r,gain (%)\n30,0,3.81,100\n-110,0,3.81,100 %\n0,45,3.048,100", ""),
    ("az,el,r (mm)\n30,0,\"3,810\"\n-110,0,\"3,810\"\n0,45,\"3,048\"", "read as 3810"),
    ("az;el;r (mm)\n30;0;3.810\n-110;0;3.810\n0;45;3.048", "read as 3810"),
    ("az,el,r,weight (kg)\n30,0,3.81,12\n-110,0,3.81,12\n0,45,3.048,4", "'weight (kg)' is not"),
    ("az,el,r,Max SPL (dB)\n30,0,3.81,112\n-110,0,3.81,112\n0,45,3.048,104", "(dB)' is not used"),
    ("az,el,floor distance,distance\n30,0,3,3.81\n-110,0,3,3.81\n0,45,2,3.048", "not from 'floor"),
    ("amp channel,out,az,el,r\n7,1,30,0,3.81\n8,2,-110,0,3.81\n9,3,0,45,3.048", "from 'out', and"),
    ("az (cw) el r\n330 0 3.81\n110 0 3.81\n0 45 3.048", "as clockwise"),
    ("az (counter-clockwise),el,r\n30,0,3.81\n-110,0,3.81\n0,45,3.048", ""),
    ("Horizontal angle,Vertical angle,r\n30,0,3.81\n-110,0,3.81\n0,45,3.048", "as the elevation"),
    (
        "az,el,r (rods)\n30,0,3.81\n-110,0,3.81\n0,45,3.048",
        "'r (rods)' is read as the distance, in",
    ),
    ("az,el,r\ndeg,deg,rods\n30,0,3.81\n-110,0,3.81\n0,45,3.048", "'r (rods)' is read as"),
    ("name,az,el,r\nL,30,0,3.81\n#2 Side,-110,0,3.81\n#3 Top,0,45,3.048", "not as comments"),
    ("ch,az,el,r\n#1,30,0,3.81\n#2,-110,0,3.81\n#3,0,45,3.048", "not as comments"),
    ("az,el,r\n30,0,3.81\n#90,0,3\n-110,0,3.81\n0,45,3.048", "line 3 holds numbers"),
    ("ch,az,el,r\n1,30,0,3.81\n2,-110,0,3.81\n3,0,45,3.048\nBy Anna, May, 2026", "line 5 is no"),
    ("# In feet\naz,el,r\n30,0,3.81\n-110,0,3.81\n0,45,3.048", "line 1 says 'feet'"),
    ("# Clockwise\n30,0,3.81\n-110,0,3.81\n0,45,3.048", "line 1 says 'clockwise'"),
    ("0.5235988 0 3.81\n4.3633231 0 3.81\n0 0.7853982 3.048", "read as radians"),
    (
        "# rows: channel azimuth,elevation,distance\nspeakers polar\n\
         1\t30, 0, 3.81\t; a\n2\t-110, 0, 3.81\t; b\n3\t0, 45, 3.048",
        "line 2 is no loudspeaker",
    ),
];

pub fn tables() -> [&'static str; 29] {
    TABLES.map(|(text, _)| text)
}

#[test]
fn each_way_of_typing_one_dome_gives_it_and_says_what_was_assumed() {
    for (text, note) in TABLES {
        let layout = read(text);
        assert_eq!(listed(&layout), DOME, "{text}");
        match note {
            "" => assert_eq!(layout.notes, [""; 0], "{text}"),
            note => assert_noted(&layout, note),
        }
    }
}

#[test]
fn json_takes_the_words_of_a_table_and_names_the_keys_that_it_leaves() {
    let rows = ["5 90 0 3 1 m", "9 0 0 2 1 m"];
    for text in [
        r#"[{"azimuth": 90, "elevation": 0, "distance": 3, "output": 5},
            {"azimuth": 0, "elevation": 0, "distance": 2, "output": 9}]"#,
        r#"{"speakers": [{"ch": 5, "position": {"x": 0, "y": 3, "z": 0}},
                         {"ch": 9, "position": {"x": 2, "y": 0, "z": 0}}]}"#,
    ] {
        assert_eq!(listed(&read(text)), rows);
    }
    assert_noted(&read(r#"[{"Azimuth": 9, "Elevation": 0, "Delay": 2}]"#), "not used: 'delay'");
}

#[test]
fn zeros_among_gains_are_decibels_or_are_named() {
    let gains = |column: [f64; 4]| {
        let rows = (0..4).map(|row| format!("{},0,{}\n", 90 * row, column[row]));
        read(&format!("az,el,gain\n{}", rows.collect::<String>()))
    };
    assert_eq!(listed(&gains([0.0, 20.0, 1.0, 2.0]))[..2], ["1 0 0 1 1 m", "2 90 0 1 10 m"]);
    assert_eq!(listed(&gains([0.0, 0.0, 0.0, 0.5]))[0], "1 0 0 1 1 m");
    assert_noted(&gains([1.0, 0.0, 1.0, 0.5]), "mutes these channels: 2");
    assert_noted(&gains([3.0, 2.0, 1.0, 6.0]), "read as factors");
    assert_noted(&read(r#"[{"Azimuth": 9, "Elevation": 0, "Gain": 0}]"#), "all are muted");
}

#[test]
fn subwoofers_are_told_by_name_and_need_no_position() {
    let kind = |name: &str| listed(&read(&format!("name,az,el\nL,30,0\n{name},0,0"))).remove(1);
    for name in ["Subs", "Subwoofers", "SubFront", "FRONTSUB", "SW L", "sw_2", "Bass L", "Caisson"]
    {
        assert!(kind(name).ends_with('s'), "{name}");
    }
    for name in ["SW", "Subway", "Bassoon", "Swing", "LF"] {
        assert!(kind(name).ends_with('m'), "{name}");
    }
    for text in ["ch,name,az,el,r\n8,Sub,,,\n1,L,30,0,4", "name,ch,x,y\nSub,8,-,-\nL,1,4,0"] {
        assert_eq!(listed(&read(text))[0], "8 0 0 4 1 s");
    }
    assert_noted(&read("az,el\n30,0\n-30,0\nSubwoofers\n0,0"), "line 4 speaks of subwoofers");
}

#[test]
fn channels_may_start_at_zero_anywhere_and_have_gaps() {
    assert_eq!(listed(&read("ch,az\n1,30\n0,-30")), ["2 30 0 1 1 m", "1 -30 0 1 1 m"]);
    assert_eq!(listed(&read("1,30,0\n2,-30,0\n5,45,45"))[2], "5 45 45 1 1 m");
}

#[test]
fn one_loudspeaker_at_90_is_the_top_and_several_are_the_horizon() {
    assert_eq!(listed(&read("theta,phi\n0,10\n120,10\n-120,45\n0,90"))[3], "4 0 90 1 1 m");
    assert_eq!(listed(&read("theta,phi\n0,0\n120,90\n-120,45\n0,90"))[3], "4 0 0 1 1 m");
}

#[test]
fn a_dome_is_not_flattened_while_a_column_may_be_its_elevation() {
    let table = |title: &str| format!("ch,az,{title}\n1,30,0\n2,-30,0\n3,0,45");
    assert!(refusal(&table("korkeus")).contains("column 3 ('korkeus') may be it"));
    assert_noted(&read(&table("latency")), "'latency' is not used");
}

#[test]
fn a_stray_radius_among_unmeasured_ones_is_dropped() {
    let ring = |last: f64| {
        let rows = (0..5).map(|row| format!("{},0,1\n", 60 * row));
        read(&format!("az,el,r\n{}0,-90,{last}", rows.collect::<String>()))
    };
    assert!(!ring(0.14).has_distances() && ring(1.3).has_distances());
    assert_noted(&ring(0.14), "row 6 (line 7) has a distance of 0.14");
}

#[test]
fn a_rig_may_reach_the_limit_and_a_tiny_one_gets_a_note() {
    let corner = 100.0 / 3f64.sqrt();
    assert_eq!(read(&format!("x,y,z\n100,0,0\n{corner},{corner},{corner}")).mains().count(), 2);
    let tiny = periphon_stages::decoder::PARAMS
        .layout
        .oriented(&read("az,el,r (mm)\n30,0,3.8\n-30,0,4.2"), &STAGE.defaults());
    assert_noted(&tiny, "only 4.0 mm from the listener");
}
