use super::*;
use crate::chain::mismatches;

/// Each mismatch's id, and for each value that is offered, the places of those who would change.
fn found(chain: &[&str]) -> Vec<String> {
    let members = (0..).zip(chain).map(|(id, words)| Arc::new(Member { id, ..member(words) }));
    let mismatches = mismatches(&members.collect::<Vec<_>>());
    let each = mismatches.iter().flat_map(|mismatch| {
        mismatch.remedies.iter().map(|remedy| {
            let value = mismatch.setting.param().exact_text(remedy.value);
            let narrow = if remedy.is_possible { "" } else { " too narrow" };
            format!("{}={value} {:?}{narrow}", mismatch.setting.param().id, remedy.others)
        })
    });
    each.collect()
}

#[test]
fn chains_that_sound_right_are_not_reported() {
    for chain in [
        &[
            "encoder", "source", "focus", "room", "array", "rotator", "walk", "scene", "decoder",
            "binaural",
        ][..],
        &["source", "decoder layout=quad"],
        &["source reference=far", "binaural"],
        &["source", "source order=1", "rotator", "binaural order=1"],
        &["source reference=3", "walk reference=3.0000002", "source reference=9 bypass=on"],
        &[
            "encoder normalization=fuma",
            "rotator normalization=fuma output_normalization=sn3d",
            "source",
            "binaural",
        ],
        &["encoder order=1", "rotator order=1 decoder_order=3", "source", "binaural"],
    ] {
        assert_eq!(found(chain), [""; 0], "{chain:?}");
    }
}

#[test]
fn each_mismatch_is_found_with_who_has_to_change() {
    assert_eq!(
        found(&["source", "encoder", "focus reference=6", "decoder reference=6"]),
        ["reference=2 [2, 3]", "reference=6 [0]"]
    );
    assert_eq!(
        found(&["source normalization=n3d", "encoder", "scene", "binaural"]),
        ["normalization=sn3d [0]", "normalization=n3d [1, 2, 3]"]
    );
    assert_eq!(found(&["source reference=6", "binaural"]), ["reference=2 [0]", "reference=6 [1]"]);
    assert_eq!(found(&["source order=1", "encoder", "binaural"]), ["order=1 [2]", "order=3 [0]"]);
    assert_eq!(found(&["source", "rotator order=2", "binaural"]), ["order=2 [2]", "order=3 [1]"]);
}

#[test]
fn orders_that_nothing_plays_are_found() {
    let chain = ["source", "source order=1", "reverb", "scene", "binaural order=1"];
    let members = (0..).zip(chain).map(|(id, words)| Arc::new(Member { id, ..member(words) }));
    assert_eq!(crate::chain::above_played_order(&Vec::from_iter(members)), [0, 2]);
}

#[test]
fn an_order_that_a_track_has_no_room_for_is_not_offered() {
    let narrow = Client::new(StandIn::new(Setup { outputs: Some(4), ..setup("source") })).member(0);
    let remedies = mismatches(&[narrow, member("binaural")].map(Arc::new)).remove(0).remedies;
    assert_eq!(remedies.iter().map(|remedy| remedy.is_possible).collect::<Vec<_>>(), [true, false]);
}
