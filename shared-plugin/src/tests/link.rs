//! An instance's audio thread while a Scene follows it, and while its bus is linked.

use super::*;
use crate::instance::HostPort;
use assert_no_alloc::{assert_no_alloc, violation_count};
use periphon_link::{Hub, Interest};
use periphon_stages::{binaural, encoder, rotator, scene, source};
use periphon_test_support::ById;

fn active(stage: &'static Stage, hub: &Arc<Hub>) -> Instance {
    let instance =
        Instance::at_hub(stage, IDENTITY.editor_size.into(), Arc::new(NoHost), hub).unwrap();
    instance.routing.expect_channels([1, 4]);
    instance.activate().unwrap();
    instance
}

/// W, for a constant input.
#[expect(unsafe_code, reason = "it plays the host")]
fn play(instance: &Instance, offline: bool) -> [f32; BLOCK] {
    let mut buffers = [[0.5; BLOCK]; 5];
    let mut pointers = buffers.each_mut().map(|buffer| buffer.as_mut_ptr());
    let (input, output) = pointers.split_at_mut(1);
    let [input, output] = [input, output].map(|side| HostPort {
        channels: side.as_mut_ptr(),
        count: side.len(),
        ..HostPort::NONE
    });
    // SAFETY: each buffer holds a block, and outlives this one.
    let block = |player: &mut crate::instance::Player| unsafe {
        player.begin([input].into_iter(), [output].into_iter(), BLOCK, offline).finish();
    };
    match offline {
        true => instance.with_player(block),
        false => assert_no_alloc(|| instance.with_player(block)),
    };
    buffers[1]
}

#[test]
fn a_source_is_followed_and_muted_with_no_allocation_and_its_bounce_is_not_muted() {
    for stage in [&source::STAGE, &encoder::STAGE] {
        let folder = tempfile::tempdir().unwrap();
        let hub = Hub::start(Ok(folder.path().join("link")));
        let (scene, source) = (active(&scene::STAGE, &hub), active(stage, &hub));
        let bounce = || {
            source.with_player(crate::instance::Player::reset);
            [(); 20].map(|()| play(&source, true))
        };
        let alone = bounce();
        scene.endpoint.set_interest(Interest::Editor, true);
        eventually("its level is seen", || {
            play(&source, false);
            play(&scene, false);
            scene.endpoint.view().objects.first().is_some_and(|object| object.pose.level == 0.5)
        });
        let key = scene.endpoint.view().objects[0].key;
        scene.endpoint.with_remote(|remote| remote.mute(key, true));
        eventually("it is silent", || {
            play(&source, false).iter().all(|sample| sample.abs() < 1e-6)
        });
        assert!(bounce() == alone && alone[19][0] > 0.4);
        assert_eq!(violation_count(), 0);
    }
}

#[test]
#[cfg(not(target_os = "macos"))]
fn gestures_of_the_editor_and_of_a_scene_that_overlap_are_one() {
    use {crate::shared::Edit, periphon_link::Owner, periphon_test_host::Sent};
    let (mut plugin, core) = in_vst3();
    let (slot, id) =
        (core.setup().values.slot("azimuth"), periphon_test_host::ParamId::of("azimuth"));
    core.edit(Edit::Begin(slot));
    core.core.begin(slot);
    core.edit(Edit::End(slot));
    core.core.end(slot);
    assert_eq!(plugin.take_sent(), [Sent::Begin(id), Sent::End(id)]);
}

#[test]
#[expect(unsafe_code, reason = "it plays the host")]
fn a_bus_is_linked_and_unlinked_with_no_allocation() {
    let folder = tempfile::tempdir().unwrap();
    let hub = Hub::start(Ok(folder.path().join("link")));
    let chain = [&source::STAGE, &rotator::STAGE, &scene::STAGE, &binaural::STAGE].map(|stage| {
        let instance = active(stage, &hub);
        instance.routing.expect_channels([2, 2]);
        instance.set_editor_open(true);
        instance
    });
    let play = || {
        let mut track = [[0.1; BLOCK]; 2];
        let pointers = track.each_mut().map(|buffer| buffer.as_mut_ptr());
        let port = HostPort { channels: pointers.as_ptr(), count: 2, ..HostPort::NONE };
        // SAFETY: each buffer holds a block, and outlives this one.
        let block = |player: &mut crate::instance::Player| unsafe {
            player.begin([port].into_iter(), [port].into_iter(), BLOCK, false).finish();
        };
        chain.iter().for_each(|instance| assert_no_alloc(|| instance.with_player(block)).unwrap());
        track[0][0]
    };
    let heard = || Some(status(&chain[3]).link?.unwrap().heard);
    for _ in 0..2 {
        for (value, wanted) in [(1.0, Some(vec!["Rotator".into()])), (0.0, None)] {
            chain.iter().for_each(|it| it.set_value(it.setup().values.slot("link"), value));
            eventually("it has switched", || play().abs() > 1e-3 && heard() == wanted);
            chain.iter().for_each(|instance| instance.with_player(|it| it.reset()).unwrap());
            // A restart keeps the ring.
            chain.iter().for_each(|instance| instance.activate().unwrap());
        }
    }
    assert_eq!(violation_count(), 0);
}
