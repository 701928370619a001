use crate::theme;
use egui::{Align, Align2, Color32, Layout, Mesh, Painter, Rect, Ui, UiBuilder, pos2, vec2};
use egui::{Id, Role, Sense, Stroke, Vec2, WidgetInfo};

const HEADER: f32 = 32.0;
const FOOTER: f32 = 22.0;
const BUTTON: f32 = 22.0;
const MARGIN: f32 = 10.0;

/// The ground of one picture, with a title and room for tools and a caption.
pub struct Card {
    area: Rect,
    pub(super) id: Id,
    title_end: f32,
    pub painter: Painter,
}

/// The card that fills the room of all, and the last pass in which it was drawn.
#[derive(Clone, Copy)]
struct Enlarged(Id, u64);

impl Card {
    /// Says, for the cards that follow, what room one of them takes when it is enlarged.
    pub fn set_room(ui: &Ui, room: Rect) {
        ui.data_mut(|data| data.insert_temp(theme::only("room of cards"), room));
    }

    pub fn new(ui: &Ui, area: Rect, title: &str) -> Self {
        let (id, key) = (theme::only(title).with("card"), theme::only("enlarged card"));
        let pass = ui.ctx().cumulative_pass_nr();
        let enlarged = ui.data(|data| data.get_temp::<Enlarged>(key)).filter(|it| it.1 + 1 >= pass);
        let room = ui.data(|data| data.get_temp(theme::only("room of cards"))).unwrap_or(area);
        let is_enlarged = enlarged.is_some_and(|enlarged| enlarged.0 == id);
        let area = match enlarged {
            Some(_) if is_enlarged => room,
            Some(_) => area.translate(Vec2::DOWN * 2.0 * ui.ctx().content_rect().height()),
            None => area,
        };
        let painter = ui.painter_at(area);
        painter.rect_filled(area, 6.0, theme::CARD);
        let (place, font) = (area.min + vec2(MARGIN + 2.0, HEADER / 2.0), theme::strong(10.0));
        let text =
            painter.text(place, Align2::LEFT_CENTER, title.to_uppercase(), font, theme::MUTED);
        let card = Self { area, id, title_end: text.right(), painter };
        let is_clicked = card.size_button(ui, title, is_enlarged);
        if is_enlarged != is_clicked {
            ui.data_mut(|data| data.insert_temp(key, Enlarged(id, pass)));
        } else if is_clicked {
            ui.data_mut(|data| data.remove::<Enlarged>(key));
        }
        card
    }

    /// Two corners that point outwards, or inwards. Returns whether they were clicked.
    fn size_button(&self, ui: &Ui, title: &str, is_enlarged: bool) -> bool {
        let centre = self.area.right_top() + vec2(-BUTTON / 2.0 - 3.0, HEADER / 2.0);
        let area = Rect::from_center_size(centre, Vec2::splat(BUTTON));
        let response = ui.interact(area, self.id.with("size"), Sense::CLICK);
        let (verb, help, corner, arm) = match is_enlarged {
            true => ("Shrink", "Shows the other pictures again", 1.5, 4.0),
            false => ("Enlarge", "Gives this picture all the room", 5.0, -4.5),
        };
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("{verb} {title}")));
        let colour = if response.hovered() { theme::BRIGHT } else { theme::OUTLINE };
        for way in [vec2(1.0, -1.0), vec2(-1.0, 1.0)] {
            let tip = centre + way * corner;
            let points = vec![tip + vec2(way.x * arm, 0.0), tip, tip + vec2(0.0, way.y * arm)];
            self.painter.line(points, Stroke::new(1.4, colour));
        }
        response.on_hover_text(help).clicked()
    }

    /// A small button after the title. Returns whether it was clicked.
    pub(super) fn button_by_title(&self, ui: &Ui, text: &str, name: &str, help: &str) -> bool {
        let galley = self.painter.layout_no_wrap(text.into(), theme::small(), theme::TEXT);
        let start = pos2(self.title_end + theme::GAP, self.area.top() + HEADER / 2.0);
        let area = Align2::LEFT_CENTER.anchor_size(start, galley.size() + vec2(14.0, 6.0));
        let response = ui.interact(area, self.id.with(text), Sense::CLICK);
        response.widget_info(|| WidgetInfo::labeled(Role::Button, true, name));
        let fill = if response.hovered() { theme::HOVER } else { theme::CONTROL };
        self.painter.rect_filled(area, theme::CORNER, fill);
        self.painter.galley(area.min + vec2(7.0, 3.0), galley, theme::TEXT);
        response.on_hover_text(help).clicked()
    }

    /// The room for a picture that has no caption.
    pub fn body(&self) -> Rect {
        self.area.shrink(MARGIN).with_min_y(self.area.top() + HEADER)
    }

    /// The room for a picture above its caption or colour scale.
    pub fn figure(&self) -> Rect {
        self.body().with_max_y(self.area.bottom() - FOOTER - 4.0)
    }

    /// Adds widgets to the header, from right to left.
    pub fn tools<R>(&self, ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
        let across = self.title_end + theme::GAP..=self.area.right() - BUTTON - 5.0;
        let header = Rect::from_x_y_ranges(across, self.area.top()..=self.area.top() + HEADER);
        let builder =
            UiBuilder::new().max_rect(header).layout(Layout::right_to_left(Align::Center));
        add(&mut ui.new_child(builder))
    }

    /// A line of small print under the picture, cut short if the card is too narrow.
    pub fn caption(&self, text: &str, colour: Color32) {
        let mut job = egui::text::LayoutJob::simple_singleline(text.into(), theme::small(), colour);
        job.wrap = egui::text::TextWrapping::truncate_at_width(self.body().width());
        let galley = self.painter.layout_job(job);
        let place = self.footer_start() - vec2(0.0, galley.size().y / 2.0);
        self.painter.galley(place, galley, colour);
    }

    /// Labels in the header for limits that are acting, the most important first. In a narrow card
    /// the first takes the title's place, and those that do not fit are left out.
    pub fn labels(&self, labels: &[String]) {
        let header = self.area.with_max_y(self.area.top() + HEADER).shrink(6.0);
        let header = header.with_max_x(header.right() - BUTTON);
        let mut end = header.right_center();
        for (index, label) in labels.iter().enumerate() {
            let text = self.painter.layout_no_wrap(label.clone(), theme::small(), theme::TEXT);
            let label = Align2::RIGHT_CENTER.anchor_size(end, text.size() + vec2(14.0, 6.0));
            if label.left() < self.title_end + 4.0 {
                if index > 0 {
                    return;
                }
                self.painter.rect_filled(header, 0.0, theme::CARD);
            }
            self.painter.rect_filled(label, theme::CORNER, theme::PANEL);
            self.painter.galley(label.min + vec2(7.0, 3.0), text, theme::TEXT);
            end.x = label.left() - 4.0;
        }
    }

    /// What stands in for a picture that cannot be drawn.
    pub fn message(&self, text: &str) {
        let width = self.body().width() - 2.0 * MARGIN;
        let galley = self.painter.layout(text.into(), theme::body(), theme::MUTED, width);
        self.painter.galley(self.body().center() - galley.size() / 2.0, galley, theme::MUTED);
    }

    /// A strip of colours from 0 to 1 under the picture, between the labels of its ends.
    pub fn colour_scale(&self, [low, high]: [&str; 2], colour: impl Fn(f32) -> Color32) {
        const STEPS: u32 = 32;
        let label = |place, text: &str| {
            self.painter.text(place, Align2::LEFT_CENTER, text, theme::small(), theme::MUTED)
        };
        let start = label(self.footer_start(), low).right_center() + vec2(6.0, 0.0);
        let length = (self.area.width() / 5.0).min(90.0);
        let mut strip = Mesh::default();
        for step in 0..=STEPS {
            let amount = step as f32 / STEPS as f32;
            for edge in [-3.0, 3.0] {
                strip.colored_vertex(start + vec2(length * amount, edge), colour(amount));
            }
        }
        (0..2 * STEPS).for_each(|index| strip.add_triangle(index, index + 1, index + 2));
        self.painter.add(strip);
        label(start + vec2(length + 6.0, 0.0), high);
    }

    /// Small print at the right of the footer, beside a colour scale.
    pub fn readout(&self, text: &str) {
        let place = pos2(self.area.right() - MARGIN - 2.0, self.footer_start().y);
        self.painter.text(place, Align2::RIGHT_CENTER, text, theme::small(), theme::TEXT);
    }

    /// The names of coloured curves, under the picture.
    pub fn legend(&self, entries: &[(Color32, &str)]) {
        let mut place = self.footer_start();
        for &(colour, name) in entries {
            self.painter.circle_filled(place + vec2(3.0, 0.0), 3.0, colour);
            let start = place + vec2(10.0, 0.0);
            let text =
                self.painter.text(start, Align2::LEFT_CENTER, name, theme::small(), theme::MUTED);
            place.x = text.right() + 12.0;
        }
    }

    fn footer_start(&self) -> egui::Pos2 {
        self.area.left_bottom() + vec2(MARGIN + 2.0, -FOOTER / 2.0 - 2.0)
    }
}

/// Two areas with a gap, of which the left one has `share` of the width.
pub fn beside(area: Rect, share: f32) -> [Rect; 2] {
    let cut = egui::lerp(area.x_range(), share).round();
    [area.with_max_x(cut - theme::GAP / 2.0), area.with_min_x(cut + theme::GAP / 2.0)]
}

/// Two areas with a gap, of which the upper one has `share` of the height.
pub fn stacked(area: Rect, share: f32) -> [Rect; 2] {
    let cut = egui::lerp(area.y_range(), share).round();
    [area.with_max_y(cut - theme::GAP / 2.0), area.with_min_y(cut + theme::GAP / 2.0)]
}

/// A large area on the left, and two small ones above each other on its right.
pub fn large_and_two_small(area: Rect) -> [Rect; 3] {
    let [large, column] = beside(area, 0.62);
    let [upper, lower] = stacked(column, 0.5);
    [large, upper, lower]
}
