//! VST3's calls to the host, which the test host takes only on its UI thread.

use super::*;
use ::vst3::Steinberg::Vst::RestartFlags_::kLatencyChanged;
use periphon_io::state::Ports;
use periphon_test_host::{ParamId, Sent};
use periphon_test_support::ById;

fn change_latency(plugin: &mut Vst3) {
    plugin.activate(RATE, false).unwrap();
    assert_eq!((plugin.latency(), plugin.tail()), (0, Some(faulty::TAIL)));
    plugin.add_point("latency", 0, 0.3);
    plugin.process(BLOCK).unwrap();
}

#[test]
fn a_new_latency_reaches_a_vst3_host_even_after_a_sibling_has_gone() {
    let (first, (mut plugin, _), last) = (in_vst3(), in_vst3(), in_vst3());
    drop((first, last));
    change_latency(&mut plugin);
    eventually("it asks for a restart", || plugin.has_asked_for(kLatencyChanged));
    assert_eq!(plugin.latency(), 300);
}

#[test]
fn with_no_run_loop_news_waits_for_the_hosts_next_call() {
    let (mut plugin, _) = in_vst3_with(RunLoop::OnlyWithAView);
    change_latency(&mut plugin);
    eventually("it asks for a restart", || {
        plugin.set("azimuth=0").unwrap();
        plugin.has_asked_for(kLatencyChanged)
    });
}

#[test]
fn what_an_editors_own_thread_does_reaches_the_host_on_the_ui_thread() {
    let ((mut plugin, core), id) = (in_vst3(), ParamId::of("azimuth"));
    let edit = move || {
        let mut backend = InstanceBackend::new(core);
        let slot = backend.setup().values.slot("azimuth");
        backend.begin(slot);
        backend.set(slot, 90.0);
        backend.end(slot);
        backend.ask_for_ports(Ports { inputs: 2, outputs: 4, paired: false });
    };
    std::thread::spawn(edit).join().unwrap();
    assert_eq!(plugin.take_sent(), [Sent::Begin(id), Sent::Value(id, 0.75), Sent::End(id)]);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs GLib"]
#[expect(unsafe_code, reason = "it runs GLib's loop, as such a host does")]
fn with_no_run_loop_a_gesture_reaches_the_host_through_glibs_but_only_on_the_ui_thread() {
    use periphon_link::Owner;
    type Iterate = unsafe extern "C" fn(*mut std::ffi::c_void, i32) -> i32;
    // SAFETY: it is GLib, and that is the function's type.
    let glib = unsafe { libloading::Library::new("libglib-2.0.so.0") }.unwrap();
    // SAFETY: as above.
    let iterate = *unsafe { glib.get::<Iterate>(b"g_main_context_iteration") }.unwrap();
    // SAFETY: null stands for the default context.
    let turn = move || unsafe { while iterate(std::ptr::null_mut(), 0) != 0 {} };

    let ((mut plugin, handle), id) = (in_vst3_with(RunLoop::OnlyWithAView), ParamId::of("azimuth"));
    let (core, slot) = (&*handle.core, handle.setup().values.slot("azimuth"));
    std::thread::spawn(turn).join().unwrap();
    assert!(!core.messenger.host.has_menu(), "another thread's loop does not count");
    core.messenger.host.schedule();
    turn();
    std::thread::scope(|scope| {
        scope.spawn(|| (core.begin(slot), core.set(slot, 90.0), core.end(slot)));
    });
    turn();
    assert_eq!(plugin.take_sent(), [Sent::Begin(id), Sent::Value(id, 0.75), Sent::End(id)]);
    drop(plugin);
    turn();
}
