//! The Ports menu.

use crate::window::Window;
use periphon_io::state::Ports;

fn hosted(stage: &str, inputs: usize, host_follows: bool) -> Window {
    let mut window = Window::open(stage, "");
    let plugin = window.plugin();
    (plugin.setup.inputs, plugin.host_follows) = (inputs, host_follows);
    plugin.ports = Ports { inputs, outputs: 64, paired: false };
    window.settle();
    window.click("Ports");
    window
}

#[test]
fn order_form_and_inputs_are_chosen_one_by_one() {
    let mut window = hosted("encoder", 2, true);
    assert!(window.shows("Now 2 in and 64 out") && window.is_selected("Order 7"));
    let steps = [
        ("Order 2", (2, 9, false)),
        ("Inputs 9", (9, 9, false)),
        ("Form Stereo pairs", (10, 16, true)),
        ("Order 4", (10, 16, true)),
        ("Form Headphones", (10, 2, false)),
        ("Form Wide", (10, 64, false)),
        ("Order 8", (10, 64, false)),
    ];
    for (button, (inputs, outputs, paired)) in steps {
        window.click(button);
        assert_eq!(window.plugin().ports, Ports { inputs, outputs, paired }, "{button}");
    }
    window.harness.run_steps(120);
    assert!(window.is_selected("Form Wide") && !window.shows("did not follow"));
}

#[test]
fn a_host_that_does_not_follow_is_named_until_it_does() {
    let mut window = hosted("decoder", 64, false);
    window.click("Order 3");
    assert!(!window.shows("did not follow") && !window.shows("INPUTS"));
    window.harness.run_steps(120);
    assert!(window.shows("The host did not follow: it gives 64 in and 64 out, not 16 in"));
    window.plugin().setup.inputs = 16;
    window.settle();
    assert!(!window.shows("did not follow") && window.is_selected("Order 3"));
}
