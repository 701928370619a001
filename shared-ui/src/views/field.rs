//! The wave field at ear height, as the plugin's own processor makes it.

use super::{Card, Plan};
use crate::controls::{segments, slider};
use crate::frame::AMBIENT_STEP;
use crate::{Background, Plugin, theme};
use egui::epaint::Vertex;
use egui::{Align, Color32, ColorImage, Layout, Mesh, Rect, Stroke, TextureHandle, TextureOptions};
use egui::{Ui, UiBuilder, Vec2, pos2};
use periphon_dsp::Result;
use periphon_dsp::engine::{Request, Setup};
use periphon_dsp::field::{Field, Overlay, Slice, Window};
use periphon_dsp::params::{Curve, Param, Unit, Values, common};
use periphon_dsp::spatial::Vector;

const PIXELS: usize = 224;
/// Whatever the frequency, the waves are slowed down to this many periods a second.
const PERIODS_PER_SECOND: f64 = 0.8;

#[derive(Clone, Copy, PartialEq)]
enum Waves {
    Hidden,
    Still,
    Moving,
}

const WAVES: [(Waves, &str, &str); 3] = [
    (Waves::Hidden, "No waves", "Hides the wave field"),
    (Waves::Still, "Still", "Shows the pressure at ear height, at one moment"),
    (Waves::Moving, "Moving", "Lets the waves travel while sound plays or the pointer is on them"),
];

pub struct FieldView {
    /// The frequency that is pictured. It is not one of the plugin's parameters.
    control: Param,
    frequency: f64,
    waves: Waves,
    computed: Background<Question, Result<(Slice, Overlay)>>,
    texture: Option<TextureHandle>,
    phase: f64,
}

#[derive(Clone, PartialEq)]
struct Question {
    values: Values,
    laps: f64,
    generation: u64,
    frequency: f64,
    half_width: f64,
}

impl FieldView {
    pub fn new(frequency: f64) -> Self {
        let control = Param::number("frequency", "Pictured at", 50.0..=8000.0, frequency)
            .unit(Unit::Hertz)
            .curve(Curve::Logarithmic)
            .help("The frequency at which the pattern and the waves are drawn; the sound stays");
        let computed = Background::default();
        Self { control, frequency, waves: Waves::Still, computed, texture: None, phase: 0.0 }
    }

    pub fn frequency(&self) -> f64 {
        self.frequency
    }

    /// Puts the picture's own controls along the top of `area`, and returns the rest of it.
    pub fn toolbar(&mut self, ui: &mut Ui, area: Rect) -> Rect {
        let bar = area.with_max_y(area.top() + theme::ROW_HEIGHT);
        let (left, right) = bar.split_left_right_at_x(bar.left() + 230.0);
        let room = &mut ui.new_child(UiBuilder::new().id_salt("picture").max_rect(left));
        let edit = slider(room, &self.control, &self.control.label, self.frequency);
        self.frequency = edit.unwrap_or(self.frequency);
        let row = UiBuilder::new().max_rect(right.with_min_x(right.left() + theme::GAP));
        let room = &mut ui.new_child(row.layout(Layout::left_to_right(Align::Center)));
        segments(room, &mut self.waves, &WAVES);
        let rest = area.with_min_y(bar.bottom() + theme::GAP);
        Card::set_room(ui, rest);
        rest
    }

    /// Paints the field out to `radius` on a plan from above, with the loudspeakers and the zone
    /// that is accurate, and explains it in the card's footer.
    pub fn show(&mut self, ui: &Ui, card: &Card, plan: &Plan, plugin: &Plugin, radius: f64) {
        if self.waves == Waves::Hidden {
            return;
        }
        let setup = setup_to_probe(plugin);
        let (values, generation) = (setup.values.clone(), plugin.status().generation);
        let (laps, frequency) = (values.laps(), self.frequency);
        let question = Question { values, laps, generation, frequency, half_width: radius };
        let (slice, overlay) =
            match self.computed.get(ui.ctx(), question, |asked| answer(setup, &asked)) {
                Some(Ok(picture)) => picture,
                Some(Err(error)) => return card.caption(&crate::words::of(&error.0), theme::MUTED),
                None => return,
            };
        // A window that is silent and not being looked at has no need of frames.
        let watched = !plugin.input_levels().is_silent() || ui.rect_contains_pointer(plan.area);
        if watched && self.waves == Waves::Moving {
            let elapsed = ui.input(|input| input.unstable_dt).min(0.1);
            self.phase = (self.phase + PERIODS_PER_SECOND * f64::from(elapsed)).fract();
            ui.ctx().request_repaint_after(AMBIENT_STEP);
        }
        let image = ColorImage::from_rgba_premultiplied([PIXELS; 2], &slice.rgba(self.phase));
        let texture = match &mut self.texture {
            Some(texture) => {
                texture.set(image, TextureOptions::LINEAR);
                texture
            }
            none => none.insert(ui.ctx().load_texture("field", image, TextureOptions::LINEAR)),
        };
        paint_disc(plan, texture, slice.window.half_width);
        paint_overlay(plan, overlay);
        let zone = Unit::Metres.write((overlay.accurate_radius * 100.0).round() / 100.0);
        card.caption(
            &format!("Order {} is exact inside the dashes, to {zone}", overlay.order),
            theme::MUTED,
        );
    }
}

/// The plugin's setup, for a picture of the bus even while that is turned down or played binaurally.
fn setup_to_probe(plugin: &Plugin) -> Setup {
    let mut setup = plugin.setup();
    setup.values.set(common::GAIN, 0.0);
    if plugin.status().plays_binaurally {
        let order = setup.values.get(common::ORDER).unwrap_or(Request::DEFAULT_ORDER);
        setup.outputs = Some(order.channels());
    }
    setup
}

fn answer(setup: Setup, question: &Question) -> Result<(Slice, Overlay)> {
    let field = Field::of_chain(&[setup], question.frequency)?;
    let slice =
        field.slice(Window { half_width: question.half_width, height: 0.0, pixels: PIXELS });
    Ok((slice, field.overlay))
}

/// The circle that fits in a square texture.
fn paint_disc(plan: &Plan, texture: &TextureHandle, radius: f64) {
    const CORNERS: u32 = 120;
    let mut disc = Mesh::with_texture(texture.id());
    for corner in 0..CORNERS {
        let way = Vec2::angled(std::f32::consts::TAU * corner as f32 / CORNERS as f32);
        // The outermost pixels are partly outside the field.
        let uv = pos2(0.5, 0.5) + way * (0.5 - 1.2 / PIXELS as f32);
        let pos = plan.point(Vector::zeros()) + way * plan.length(radius);
        // Slightly dimmed, so that the marks on top of it stand out.
        disc.vertices.push(Vertex { pos, uv, color: Color32::from_gray(205) });
    }
    (2..CORNERS).for_each(|corner| disc.add_triangle(0, corner - 1, corner));
    plan.painter.add(disc);
    plan.painter.circle_stroke(
        plan.point(Vector::zeros()),
        plan.length(radius),
        Stroke::new(1.5, theme::OUTLINE),
    );
}

fn paint_overlay(plan: &Plan, overlay: &Overlay) {
    let dashes = Stroke::new(1.2, theme::BRIGHT.gamma_multiply(0.8));
    plan.dashed_circle(Vector::zeros(), overlay.accurate_radius, dashes);
    for &position in &overlay.loudspeakers {
        let square = Rect::from_center_size(plan.point(position), Vec2::splat(6.0));
        plan.painter.rect(
            square,
            1.5,
            theme::TEXT,
            theme::line(theme::BACKDROP),
            egui::StrokeKind::Outside,
        );
    }
}
