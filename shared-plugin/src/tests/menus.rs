//! The host's own menu for a parameter.

use super::*;
use periphon_test_host::{Manner, ParamId};
use periphon_test_support::ById;

/// From the editor's own thread, as on X11.
fn ask_for_menu(instance: &Handle) {
    let mut backend = InstanceBackend::new(instance.clone());
    assert!(backend.has_host_menu());
    let slot = backend.setup().values.slot("azimuth");
    std::thread::spawn(move || backend.open_host_menu(slot, egui::pos2(120.0, 45.0)))
        .join()
        .unwrap();
}

#[test]
fn a_clap_host_shows_its_menu_where_the_user_clicked() {
    let (mut plugin, instance) = in_clap();
    ask_for_menu(&instance);
    plugin.idle();
    let shown = plugin.requests().menus.lock().unwrap().clone();
    assert_eq!(shown, [(ParamId::of("azimuth"), "at 120, 45".into())]);
    assert!(!InstanceBackend::new(in_clap_with(Manner::Scanning).1).has_host_menu());
}

#[test]
fn a_clap_host_that_shows_no_menu_has_its_entries_listed_and_performed() {
    let (mut plugin, instance) = in_clap_with(Manner::WithoutPopups);
    ask_for_menu(&instance);
    plugin.idle();
    let mut backend = InstanceBackend::new(instance);
    backend.update();
    let wanted = [("Forget", false), ("Lane: Show (on)", true), ("The end", false)];
    assert_eq!(backend.host_menu(), wanted.map(|(label, enabled)| (label.to_owned(), enabled)));
    backend.close_host_menu(Some(1));
    plugin.idle();
    backend.update();
    let done = plugin.requests().menus.lock().unwrap().clone();
    assert_eq!(
        (done, backend.host_menu().len()),
        (vec![(ParamId::of("azimuth"), "action 7".into())], 0)
    );
}

#[cfg(any(target_os = "linux", windows))]
#[test]
#[ignore = "needs a display"]
fn a_vst3_host_shows_its_menu_over_the_view() {
    use periphon_test_host::window::{Editing, claim_screen};
    let _screen = claim_screen();
    let (mut plugin, instance) = in_vst3_with(RunLoop::OnlyWithAView);
    let window = plugin.open_editor("Faulty").unwrap();
    ask_for_menu(&instance);
    assert_eq!(plugin.menus(), [(ParamId::of("azimuth"), "at 120, 45".into())]);
    plugin.close_editor(window).unwrap();
}
