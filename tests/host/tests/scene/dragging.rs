//! A drag in Scene's own window.

use crate::{Host, Studio};
use periphon_test_host::{signals::eventually, window::claim_screen};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

/// Of the picture from above, in points.
const CENTRE: [i32; 2] = [467, 307];

fn point(scene: &mut Host, [x, y]: [i32; 2]) {
    scene.ask(&format!("point {} {}", CENTRE[0] + x, CENTRE[1] + y));
}

/// Each step of one parameter's gestures, with its time in microseconds.
fn steps(host: &mut Host, id: &str) -> Vec<(String, u128)> {
    let step = |edit: &str| {
        let (step, time) = edit.split_once(&format!(":{id}:"))?;
        Some((step.to_owned(), time.parse().unwrap()))
    };
    host.ask("edits 0").split(' ').filter_map(step).collect()
}

#[test]
#[ignore = "needs a display"]
fn a_drag_reaches_each_owners_host_as_one_gesture() {
    let _screen = claim_screen();
    for format in ["clap", "vst3"] {
        let studio = Studio::new();
        let (mut scene, remote) = studio.scene(format);
        let mut owners = [("clap", 1), ("vst3", 2)].map(|(format, number)| {
            studio.host(&[&format!("{format} source object={number} x=0 y=0")])
        });
        remote.finds(&["1 Source", "2 Source"]);
        scene.ask("show 0");
        let pause = || std::thread::sleep(Duration::from_millis(150));
        let stroke = |scene: &mut Host, places: &[[i32; 2]]| {
            for (index, &place) in places.iter().enumerate() {
                point(scene, place);
                pause();
                if index == 0 {
                    scene.ask("button down");
                    pause();
                }
            }
        };
        // Frames both, and takes them up. It is tried again if the window was not ready.
        let mut gestures = [Vec::new(), Vec::new()];
        eventually("both follow the mouse", || {
            scene.ask("button up");
            stroke(&mut scene, &[[-60, -60], [-30, -30], [40, 40]]);
            scene.ask("button up");
            stroke(&mut scene, &[[0, 0], [0, -3], [0, -20]]);
            (0..10).any(|_| {
                pause();
                gestures
                    .iter_mut()
                    .zip(&mut owners)
                    .for_each(|(seen, owner)| seen.extend(steps(owner, "x")));
                gestures.iter().all(|seen| !seen.is_empty())
            })
        });

        let mut delays = Vec::new();
        for step in 1..=12 {
            // An uneven wait, so that the steps meet the window's frames at every phase.
            std::thread::sleep(Duration::from_millis(40 + 7 * step));
            gestures
                .iter_mut()
                .zip(&mut owners)
                .for_each(|(seen, owner)| seen.extend(steps(owner, "x")));
            let moved = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_micros();
            point(&mut scene, [0, -20 - 8 * step as i32]);
            for (seen, owner) in gestures.iter_mut().zip(&mut owners) {
                eventually("it follows", || {
                    seen.extend(steps(owner, "x"));
                    seen.last().unwrap().1 > moved
                });
                delays.push((seen.last().unwrap().1 - moved) / 1000);
            }
        }
        delays.sort_unstable();
        println!("From the mouse in Scene as {format} to the owner's host, in ms: {delays:?}");

        scene.ask("button up");
        for (seen, owner) in gestures.iter_mut().zip(&mut owners) {
            eventually("the gesture ends", || {
                seen.extend(steps(owner, "x"));
                seen.last().unwrap().0 == "end"
            });
            seen.dedup_by(|one, other| one.0 == "set" && other.0 == "set");
            assert!(seen.iter().map(|step| &step.0).eq(["begin", "set", "end"]), "{seen:?}");
            let [x, y] =
                ["x", "y"].map(|id| owner.ask(&format!("value 0 {id}")).parse::<f64>().unwrap());
            assert!((1.0..1.4).contains(&x) && y == 0.0, "it is at {x}, {y}");
        }
    }
}
