//! The editor's link.

use super::*;
use periphon_dsp::spatial::Order;
use periphon_io::state::{Osc, PortChoice, PortForm, State, Window};
use periphon_test_host::signals::noise;
use periphon_test_host::{ParamId, Sent};
use periphon_test_support::ById;
use std::net::UdpSocket;
use std::sync::atomic::Ordering::SeqCst;

#[test]
fn a_drag_reaches_a_clap_host_as_one_gesture() {
    let (mut plugin, core) = in_clap();
    let (mut audio, mut backend) =
        (plugin.activate(RATE, BLOCK).unwrap(), InstanceBackend::new(core));
    let (slot, id) = (backend.setup().values.slot("azimuth"), ParamId::of("azimuth"));
    backend.begin(slot);
    (0..=9000).for_each(|step| backend.set(slot, f64::from(step) / 100.0));
    backend.end(slot);
    assert_eq!([backend.setup().values[slot], plugin.value("azimuth").unwrap()], [90.0; 2]);
    audio.process(BLOCK).unwrap();
    assert_eq!(audio.sent(), [Sent::Begin(id), Sent::Value(id, 90.0), Sent::End(id)]);
}

#[cfg(not(target_os = "macos"))]
#[test]
fn a_drag_reaches_a_vst3_host_and_its_late_echo_does_not_pull_back() {
    let (mut plugin, core) = in_vst3();
    plugin.activate(RATE, false).unwrap();
    let mut backend = InstanceBackend::new(core);
    let (slot, id) = (backend.setup().values.slot("azimuth"), ParamId::of("azimuth"));
    backend.begin(slot);
    backend.set(slot, -90.0);
    backend.set(slot, 90.0);
    plugin.add_point("azimuth", 0, 0.25);
    plugin.process(BLOCK).unwrap();
    backend.end(slot);
    assert_eq!(plugin.text("azimuth").unwrap(), "90°");
    let gesture = [Sent::Begin(id), Sent::Value(id, 0.25), Sent::Value(id, 0.75), Sent::End(id)];
    assert_eq!(plugin.take_sent(), gesture);
}

#[test]
fn meters_run_only_while_an_editor_is_open() {
    let (mut plugin, core) = in_clap();
    plugin.set("level=2").unwrap();
    let (mut audio, mut backend) =
        (plugin.activate(RATE, BLOCK).unwrap(), InstanceBackend::new(core.clone()));
    let mut input = noise(2, 1000);
    input[1][700] = -3.0;
    for open in [false, true] {
        core.set_editor_open(open);
        backend.update();
        audio.render(&input).unwrap();
        backend.update();
        let peaks = [backend.input_peaks()[1], backend.output_peaks()[1]];
        assert_eq!(peaks, if open { [3.0, 6.0] } else { [0.0; 2] });
        assert_eq!(backend.recent_input().len(), if open { 2 } else { 0 });
    }
    assert_eq!(backend.recent_input()[1], input[1][..512]);
    backend.update();
    assert_eq!(backend.input_peaks(), [0.0; 2]);
}

#[test]
fn the_window_and_the_ports_that_the_user_chose_are_saved() {
    let (mut plugin, core) = in_clap();
    let mut backend = InstanceBackend::new(core.clone());
    backend.resize(egui::vec2(1000.0, 1.0));
    backend.set_zoom(7.0);
    backend.ask_for_ports(PortChoice::new(Order(1), PortForm::Pairs).ports(&faulty::STAGE));
    plugin.idle();
    assert_eq!(plugin.ports().unwrap()[1].len(), 32);
    assert!(plugin.requests().unsaved.load(SeqCst));

    let settings = State::decode(&faulty::STAGE, &plugin.save_state().unwrap()).unwrap().settings;
    assert_eq!(
        settings.window,
        Some(Window { size: [1000.0, periphon_ui::MIN_SIZE.y], zoom: 2.0 })
    );
    assert!(settings.ports.is_some_and(|ports| ports.paired));
}

#[test]
fn the_editor_knows_when_a_bus_is_played_binaurally() {
    for (outputs, binaural) in [(2, true), (4, false)] {
        let instance = instance(&periphon_stages::encoder::STAGE);
        instance.routing.set_ports(crate::ports::Ports { inputs: 2, outputs, paired: false });
        instance.set_editor_open(true);
        eventually("an inactive plugin designs", || status(&instance).summary.is_some());
        assert_eq!(status(&instance).plays_binaurally, binaural);
    }
}

#[test]
fn osc_is_off_at_first_and_a_busy_port_is_reported_until_it_is_free() {
    let instance = instance(&faulty::STAGE);
    let mut backend = InstanceBackend::new(Handle::clone(&instance));
    let first = status(&instance).osc;
    assert!(!first.enabled && !first.open_to_network);

    let occupant = UdpSocket::bind("127.0.0.1:0").unwrap();
    let address = occupant.local_addr().unwrap();
    backend.set_osc(Osc { enabled: true, port: address.port(), ..first });
    assert!(
        status(&instance)
            .osc_error
            .unwrap()
            .contains(&format!("port {} is in use", address.port()))
    );
    drop(occupant);
    eventually("it takes the port", || status(&instance).osc_error.is_none());
    let sender = UdpSocket::bind("127.0.0.1:0").unwrap();
    sender.send_to(b"/periphon/faulty/azimuth\0\0\0\0,i\0\0\0\0\0\x2a", address).unwrap();
    eventually("it counts the message", || status(&instance).osc_messages == 1);

    // Linux lets another address have the port only if the plugin holds it for loopback alone.
    assert!(!cfg!(target_os = "linux") || UdpSocket::bind(("127.0.0.2", address.port())).is_ok());
    backend.set_osc(first);
    assert!(UdpSocket::bind(address).is_ok(), "switching it off frees the port");
}

#[test]
fn the_name_of_the_preset_in_use_is_kept_in_the_project() {
    let ((mut plugin, instance), (mut reopened, other)) = (in_clap(), in_vst3());
    let unnamed = plugin.save_state().unwrap();
    instance.undo_history.start_over(Some("Große Halle".into()));
    reopened.load_state(&plugin.save_state().unwrap()).unwrap();
    assert_eq!(other.undo_history.preset().as_deref(), Some("Große Halle"));
    reopened.load_state(&unnamed).unwrap();
    assert_eq!(other.undo_history.preset(), None);
}
