use super::*;
use crate::{ChainSetting, Change, Hold, Key};
use periphon_io::state::Membership;
use std::sync::atomic::Ordering::Relaxed;

fn numbers(view: &View) -> Vec<u32> {
    view.objects.iter().filter_map(|object| object.number).collect()
}

#[test]
fn a_drag_is_one_gesture_of_each_parameter_that_it_changes() {
    let studio = Studio::new();
    let ((scene, _scene), (source, _source)) = (studio.scene(), studio.open("source x=1 z=0.5"));
    let key = scene.sees("it is found", |view| view.objects.len() == 1).objects[0].key;
    for y in [1.0, 2.0, 3.0] {
        scene.endpoint.with_remote(|remote| {
            remote.ask(key, Change::Cartesian([Some(1.0), Some(y), None]), Hold::ByHand)
        });
        eventually("it follows", || source.value("y") == y);
    }
    scene.sees("it is seen there", |view| view.objects[0].pose.position().y == 3.0);
    assert_eq!(source.gestures(), ["begin y", "set y"]);
    scene.endpoint.with_remote(|remote| remote.let_go());
    eventually("it ends", || source.gestures() == ["begin y", "set y", "end y"]);
    assert_eq!(lock(&source.steps).len(), 5, "each wish is granted once");
}

#[test]
fn a_plugin_that_is_added_takes_on_the_settings_of_its_piece_unless_it_has_its_own() {
    let (studio, piece) = (Studio::new(), "order=2 normalization=n3d");
    let (scene, _scene) = studio.scene();
    let _earlier =
        ["source", "binaural"].map(|it| studio.open(&format!("{it} {piece} reference=6")));
    scene.sees("they are found", |view| view.members.len() == 3);
    // Plugins that come at once are a script's.
    std::thread::sleep(Duration::from_millis(2100));
    let loaded = StandIn::new(setup("room"));
    loaded.endpoint.restore(&Membership::default());
    let (loaded, _loaded) = studio.admit(loaded);
    let [(focus, _focus), (own, _own)] = ["focus", "source reference=3"].map(|it| studio.open(it));
    let settings = |one: &StandIn| ["order", "normalization", "reference"].map(|id| one.value(id));
    eventually("they fit in", || {
        [settings(&focus), settings(&own)] == [[3.0, 1.0, 6.0], [3.0, 1.0, 3.0]]
    });
    assert_eq!(loaded.gestures(), [""; 0]);
    assert_eq!(focus.gestures().len(), 9, "the host is told of each");
}

#[test]
fn a_scene_that_goes_leaves_no_gesture_open_and_nothing_muted() {
    let studio = Studio::new();
    let ((scene, presence), (choir, _choir)) = (studio.scene(), studio.open("encoder sources=3"));
    let (voice, _voice) = studio.open("source");
    let view = scene.sees("all are numbered", |view| numbers(view) == [1, 2, 3, 4]);
    let muted = || [&choir, &voice].map(|owner| owner.endpoint.signals.muted.load(Relaxed));
    let key = view.objects[1].key;
    scene.endpoint.with_remote(|remote| remote.mute(key, true));
    eventually("the second is muted", || muted() == [0b010, 0]);
    scene.endpoint.with_remote(|remote| remote.solo(view.objects[2].key, true));
    eventually("only the third is heard", || muted() == [0b011, u64::MAX]);
    scene.endpoint.set_interest(Interest::Editor, false);
    scene.sees("the editor is closed", |view| view.objects.is_empty());
    scene.endpoint.with_remote(|remote| remote.ask(key, Change::Gain(-6.0), Hold::ByHand));
    eventually("it is held", || choir.gestures() == ["begin gain_2", "set gain_2"]);
    assert_eq!(muted(), [0b011, u64::MAX]);
    drop(presence);
    eventually("all is let go", || muted() == [0, 0] && choir.gestures().len() == 3);
}

#[test]
fn a_copy_is_a_new_source_and_a_project_keeps_its_numbers_in_any_order_of_loading() {
    let studio = Studio::new();
    let (scene, _scene) = studio.scene();
    let restored = |saved: &Membership| {
        let (owner, presence) = studio.open("source");
        owner.endpoint.restore(saved);
        (owner, presence)
    };
    let mut tracks = vec![studio.open("source"), studio.open("source")];
    scene.sees("both are numbered", |view| numbers(view) == [1, 2]);
    tracks.push(restored(&tracks[0].0.endpoint.save()));
    scene.sees("the copy is numbered", |view| numbers(view) == [1, 2, 3]);
    let saved: Vec<_> = tracks.drain(..).map(|track| track.0.endpoint.save()).collect();
    assert_eq!(saved.iter().map(|saved| saved.number).collect::<Vec<_>>(), [1, 2, 3].map(Some));

    // A slow host: each is given a number before its state arrives.
    scene.sees("all are gone", |view| view.objects.is_empty());
    tracks.extend([(); 3].map(|()| studio.open("source")));
    scene.sees("all are numbered", |view| numbers(view) == [1, 2, 3]);
    tracks
        .iter()
        .zip(saved.iter().rev())
        .for_each(|(track, saved)| track.0.endpoint.restore(saved));
    let ids: Vec<_> = tracks.iter().rev().map(|track| track.0.endpoint.id()).collect();
    scene.sees("they are as saved", |view| {
        numbers(view) == [1, 2, 3]
            && view.objects.iter().map(|object| object.key.member).eq(ids.clone())
    });
}

#[test]
fn a_name_keeps_two_projects_apart() {
    let studio = Studio::new();
    let (scenes, sources) =
        ([(); 2].map(|()| studio.scene()), [(); 3].map(|()| studio.open("source object=1")));
    for (index, name) in ["Étude", " Study "].into_iter().enumerate() {
        scenes[index].0.endpoint.join(name);
        sources[index].0.endpoint.join(name.trim());
    }
    for (scene, source) in scenes.iter().zip(&sources) {
        let view = scene
            .0
            .sees("it has its own", |view| view.objects.len() == 1 && view.strays.len() == 1);
        assert_eq!(
            (view.objects[0].key.member, &view.clashes[..]),
            (source.0.endpoint.id(), &[][..])
        );
    }
    let stray = Key::of(sources[2].0.endpoint.id());
    scenes[0]
        .0
        .endpoint
        .with_remote(|remote| remote.ask(stray, Change::Join("Étude".into()), Hold::Not));
    let view = scenes[0].0.sees("it is taken in", |view| view.objects.len() == 2);
    assert_eq!((view.clashes[0].number, sources[2].0.endpoint.save().name.as_str()), (1, "Étude"));
}

#[test]
fn nothing_is_written_while_nobody_asks() {
    let studio = Studio::new();
    let files = || {
        let parts = std::fs::read_dir(studio.folder()).into_iter().flatten().flatten();
        parts.flat_map(|part| std::fs::read_dir(part.path()).unwrap()).count()
    };
    let [(one, _one), (_, _other)] =
        ["source", "decoder reference=3"].map(|words| studio.open(words));
    one.endpoint.set_interest(Interest::Editor, true);
    let view = one.sees("an editor needs no Scene", |view| {
        view.members.iter().any(|each| each.loudspeakers.len() == 25)
    });
    assert_eq!(
        (view.mismatches[0].setting, view.radius(), files() > 0),
        (ChainSetting::Reference, 3.0, true)
    );
    one.endpoint.set_interest(Interest::Editor, false);
    eventually("the records are taken down", || files() == 0);
}
