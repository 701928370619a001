//! The parts of a source.

use crate::window::{Window, assert_near};
use egui::vec2;

#[test]
fn new_parts_stand_in_a_row_until_one_is_moved() {
    let mut window = Window::open("source", "order=1");
    window.harness.set_size(vec2(1060.0, 1200.0));
    window.settle();
    window.type_value("Parts", "3");
    assert_eq!(["part_y_1", "part_y_2", "part_y_3"].map(|id| window.value(id)), [-1.0, 0.0, 1.0]);
    window.type_value("Part 1: Forward", "0.5");
    window.type_value("Parts", "2");
    assert_eq!(["part_x_1", "part_y_1", "part_y_2"].map(|id| window.value(id)), [0.5, -1.0, 0.0]);
}

#[test]
fn a_part_is_dragged_along_the_axes_of_its_source() {
    let mut window =
        Window::open("source", "order=1 parts=2 facing=manual yaw=90 part_x_1=1 part_y_2=1");
    let [first, second] = ["Part 1 from above", "Part 2 from above"].map(|name| window.area(name));
    assert!(first.center().x < second.center().x && first.center().y < second.center().y);
    window.drag("Part 2 from above", first.center() - second.center());
    assert_near(window.value("part_x_2"), 1.0, 0.02);
    assert_near(window.value("part_y_2"), 0.0, 0.02);
    window.click("Parts tab");
    assert!(window.shows("Part 2: Gain"));
}
