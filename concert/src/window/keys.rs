//! The concert from the keyboard. Tab reaches the rest.

use crate::concert::Concert;
use crate::programme::Overall;
use egui::{Context, Event, Key};

/// In seconds.
const SKIP: f64 = 10.0;

pub fn obey(context: &Context, concert: &mut Concert) {
    for event in context.input(|input| input.events.clone()) {
        let Event::Key { key, pressed: true, modifiers, .. } = event else { continue };
        let nudge = |concert: &mut Concert, decibels: f64| {
            concert.edit(|programme| {
                programme.set(Overall::Master, programme.get(Overall::Master) + decibels)
            });
        };
        match key {
            _ if modifiers.command || modifiers.ctrl || modifiers.alt => {}
            Key::Space => concert.go(),
            Key::P => concert.pause(),
            Key::Escape => concert.stop(),
            Key::ArrowLeft => concert.seek(concert.position() - SKIP),
            Key::ArrowRight => concert.seek(concert.position() + SKIP),
            Key::ArrowUp => concert.step(-1),
            Key::ArrowDown => concert.step(1),
            Key::Plus | Key::Equals | Key::PageUp => nudge(concert, 1.0),
            Key::Minus | Key::PageDown => nudge(concert, -1.0),
            Key::I => concert.is_live ^= true,
            Key::R => concert.set_recording(concert.record_to.is_none()),
            Key::L => concert.is_locked ^= true,
            _ => {}
        }
    }
}
