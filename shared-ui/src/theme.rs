//! The colours, fonts and spacing of every editor.
//!
//! Amber is for sources, white for the listener, and teal for values and signal.

use egui::epaint::text::{FallbackRequest, FontProvider};
use egui::{Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Id, Stroke};
use egui::{Style, TextStyle, Theme, Visuals, vec2};
use egui_system_font_provider::SystemFontProvider;
use periphon_dsp::field::{Colour, ColourMap};
use std::sync::{Arc, LazyLock};

pub const BACKDROP: Color32 = Color32::from_rgb(13, 16, 21);
pub const CARD: Color32 = Color32::from_rgb(19, 23, 30);
pub const PANEL: Color32 = Color32::from_rgb(24, 29, 37);
pub const CONTROL: Color32 = Color32::from_rgb(35, 42, 53);
pub const HOVER: Color32 = Color32::from_rgb(45, 54, 68);
pub const GRID: Color32 = Color32::from_rgb(43, 52, 66);
pub const OUTLINE: Color32 = Color32::from_rgb(88, 102, 123);
pub const MUTED: Color32 = Color32::from_rgb(141, 153, 171);
pub const TEXT: Color32 = Color32::from_rgb(214, 221, 231);
pub const BRIGHT: Color32 = Color32::from_rgb(245, 248, 252);
pub const ACCENT: Color32 = Color32::from_rgb(72, 205, 196);
pub const HANDLE: Color32 = Color32::from_rgb(255, 184, 77);
pub const LEFT: Color32 = Color32::from_rgb(104, 186, 255);
pub const RIGHT: Color32 = Color32::from_rgb(255, 134, 160);
pub const WARNING: Color32 = Color32::from_rgb(240, 205, 110);
pub const ERROR: Color32 = Color32::from_rgb(255, 118, 112);

pub const ROW_HEIGHT: f32 = 24.0;
pub const LARGE_ROW_HEIGHT: f32 = 32.0;
pub const CORNER: f32 = 4.0;
pub const GAP: f32 = 8.0;

const STRONG: &str = "Inter SemiBold";

pub fn body() -> FontId {
    FontId::proportional(12.5)
}

pub fn small() -> FontId {
    FontId::proportional(10.5)
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

pub fn line(colour: Color32) -> Stroke {
    Stroke::new(1.0, colour)
}

/// A colour for each of several sources or curves. Neighbours differ clearly.
pub fn series(index: usize) -> Color32 {
    const COLOURS: [Color32; 8] = [
        HANDLE,
        LEFT,
        RIGHT,
        Color32::from_rgb(139, 219, 122),
        Color32::from_rgb(190, 156, 255),
        Color32::from_rgb(240, 228, 110),
        ACCENT,
        Color32::from_rgb(255, 148, 104),
    ];
    COLOURS[index % COLOURS.len()]
}

/// From nothing at 0 to the most at 1, as in the command line's pictures.
pub fn heat(amount: f32) -> Color32 {
    rgb(ColourMap::LEVEL.at(amount))
}

pub fn rgb([red, green, blue]: Colour) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

/// Gives a context the theme, once. Returns whether its fonts can be used in this pass.
pub fn install(context: &Context) -> bool {
    if context.fonts(|fonts| fonts.families().contains(&strong(1.0).family)) {
        return true;
    }
    context.set_fonts(fonts());
    // Listing the system's fonts is slow, so it waits for a letter that ours lack.
    let system = LazyLock::new(SystemFontProvider::new);
    context.add_font_provider(Arc::new(move |request: &FallbackRequest| system.font_for(request)));
    context.set_theme(Theme::Dark);
    context.all_styles_mut(restyle);
    // The plugin keeps the zoom, since it also has to resize the host's window.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.request_repaint();
    false
}

/// The id of something that a window has only one of.
pub(crate) fn only(name: &str) -> Id {
    Id::unique(("periphon", name))
}

fn fonts() -> FontDefinitions {
    let faces: [(&str, &[u8], _); 2] = [
        ("Inter", include_bytes!("../fonts/Inter-Regular.otf"), FontFamily::Proportional),
        (STRONG, include_bytes!("../fonts/Inter-SemiBold.otf"), strong(1.0).family),
    ];
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for (name, bytes, family) in faces {
        fonts.font_data.insert(name.into(), FontData::from_static(bytes).into());
        fonts.families.insert(family, [vec![name.into()], fallbacks.clone()].concat());
    }
    fonts
}

fn restyle(style: &mut Style) {
    style.text_styles.extend([
        (TextStyle::Body, body()),
        (TextStyle::Button, body()),
        (TextStyle::Small, small()),
        (TextStyle::Heading, strong(14.0)),
    ]);
    style.spacing.item_spacing = vec2(6.0, 3.0);
    style.spacing.button_padding = vec2(9.0, 3.0);
    style.spacing.interact_size.y = 22.0;
    style.spacing.tooltip_width = 460.0;
    style.spacing.scroll.floating_width = 3.0;
    style.spacing.scroll.bar_width = 6.0;
    style.spacing.scroll.dormant_handle_opacity = 0.35;
    style.interaction.selectable_labels = false;
    style.visuals = visuals();
}

fn visuals() -> Visuals {
    let mut visuals = Visuals {
        panel_fill: PANEL,
        window_fill: PANEL,
        window_stroke: line(HOVER),
        extreme_bg_color: BACKDROP,
        faint_bg_color: CARD,
        weak_text_color: Some(MUTED),
        warn_fg_color: WARNING,
        error_fg_color: ERROR,
        ..Visuals::dark()
    };
    visuals.selection.bg_fill = CONTROL.lerp_to_gamma(ACCENT, 0.3);
    visuals.selection.stroke = line(BRIGHT);
    visuals.text_cursor.stroke.color = ACCENT;
    let widgets = &mut visuals.widgets;
    for (widget, fill, text) in [
        (&mut widgets.noninteractive, PANEL, TEXT),
        (&mut widgets.inactive, CONTROL, TEXT),
        (&mut widgets.hovered, HOVER, BRIGHT),
        (&mut widgets.active, HOVER, BRIGHT),
        (&mut widgets.open, HOVER, BRIGHT),
    ] {
        (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
        (widget.fg_stroke.color, widget.bg_stroke) = (text, Stroke::NONE);
        (widget.corner_radius, widget.expansion) = (CORNER.into(), 0.0);
    }
    widgets.noninteractive.bg_stroke = line(CONTROL);
    visuals
}
