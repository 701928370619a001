//! The Decoder's column of controls.

use super::monitor;
use egui::Ui;
use periphon_dsp::engine::Destination;
use periphon_dsp::layout::{Duty, Layout};
use periphon_dsp::slots;
use periphon_stages::decoder::{Bands, Decoding, PARAMS, Stereo, usual_equalization};
use periphon_ui::controls::{control, control_if, heading, hint, protection, rows, rows_if};
use periphon_ui::{Column, Plugin};

pub(super) fn show(mut column: Column, plugin: &mut Plugin, layout: &Layout) {
    // The table has them.
    plugin.omit_all(PARAMS.channels.iter().flat_map(|it| slots![it.trim, it.mute, it.solo]));
    let has_subwoofers = layout.on_duty(Duty::Subwoofer).next().is_some();
    column.main(plugin, |ui, plugin| {
        rows(ui, plugin, &slots![PARAMS.layout.choice, PARAMS.monitor, PARAMS.test_noise]);
    });
    column.tab(plugin, "Rig", |ui, plugin| {
        test_rows(ui, plugin, layout);
        rig_rows(ui, plugin, layout, has_subwoofers);
    });
    column.tab(plugin, "Method", method_rows);
    column.tab(plugin, "Limiter", |ui, plugin| {
        let mut destinations = vec![Destination::Mains];
        destinations.extend(has_subwoofers.then_some(Destination::Subwoofers));
        destinations.extend(monitor::is_on(plugin).then_some(Destination::Ears));
        protection(ui, plugin, PARAMS.limiter, &destinations);
    });
    column.tab(plugin, "Monitor", monitor::controls);
    column.tab(plugin, "Stereo", |ui, plugin| {
        control(ui, plugin, PARAMS.stereo);
        let is_panned = plugin.values().get(PARAMS.stereo) == Stereo::Panned;
        rows_if(ui, plugin, is_panned, &[PARAMS.stereo_width, PARAMS.stereo_rear]);
    });
    column.setup(plugin, |_, _| {});
}

fn test_rows(ui: &mut Ui, plugin: &mut Plugin, layout: &Layout) {
    let is_testing = plugin.values().get(PARAMS.test_noise);
    let needs_offset = layout.channels() as f64 > plugin.param(PARAMS.test_channel).max
        || plugin.get(PARAMS.test_offset) != 0.0;
    control(ui, plugin, PARAMS.test_level);
    control_if(ui, plugin, is_testing, PARAMS.test_channel);
    control_if(ui, plugin, is_testing && needs_offset, PARAMS.test_offset);
}

fn rig_rows(ui: &mut Ui, plugin: &mut Plugin, layout: &Layout, has_subwoofers: bool) {
    heading(ui, "Distance");
    rows(ui, plugin, &slots![PARAMS.compensation, PARAMS.reference]);
    let has_direct = layout.on_duty(Duty::Direct).next().is_some()
        || plugin.values().is_changed(PARAMS.named_subwoofers[0]);
    if has_subwoofers || has_direct {
        heading(ui, "Bass");
    }
    rows_if(ui, plugin, has_direct, &PARAMS.named_subwoofers);
    let bass = slots![PARAMS.subwoofers, PARAMS.subwoofer_crossover, PARAMS.subwoofer_gain];
    rows_if(ui, plugin, has_subwoofers, &bass);
}

fn method_rows(ui: &mut Ui, plugin: &mut Plugin) {
    rows(ui, plugin, &slots![PARAMS.method, PARAMS.bands]);
    let has_two_bands = plugin.values().get(PARAMS.bands) == Some(Bands::Two);
    control_if(ui, plugin, has_two_bands, PARAMS.crossover);
    rows(ui, plugin, &slots![PARAMS.equalization, PARAMS.own_weights]);
    let has_own_weights = plugin.values().get(PARAMS.own_weights);
    control_if(ui, plugin, !has_own_weights, PARAMS.weights);
    rows_if(ui, plugin, has_own_weights, &PARAMS.weights_of_orders);
    let Some(decoding) = plugin.report::<Decoding>() else { return };
    let (plan, method) = (decoding.plan, decoding.plan.method.entry().label);
    let weights =
        if plan.own_weights.is_some() { "own weights" } else { plan.weights.entry().label };
    let bands = if plan.crossover.is_some() { "two bands" } else { "one band" };
    hint(ui, &format!("Playing: {method}, {weights}, {bands}"));
    if plugin.values().is_auto(PARAMS.equalization) {
        let share = usual_equalization(&decoding, plugin.values());
        hint(ui, &format!("The treble correction is {share} for this layout"));
    }
}
