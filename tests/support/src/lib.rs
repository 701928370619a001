//! Lets tests name parameters by their ids, as users do. A wrong id fails the test.

use periphon_dsp::Complex64;
use periphon_dsp::ears::{Head, Hrtf};
use periphon_dsp::engine::Setup;
use periphon_dsp::layout::{self, Layout, LayoutChoice};
use periphon_dsp::params::{Asset, Slot, Values};
use periphon_dsp::responses::{Convention, ResponseMatrix, Responses};
use periphon_dsp::spatial::complex::coefficients_to_complex;
use periphon_dsp::spatial::{Direction, Order, harmonics::harmonics};
use std::sync::Arc;

pub trait ById {
    fn slot(&self, id: &str) -> Slot;
    fn number(&self, id: &str) -> f64;
    /// The name of the entry that is chosen.
    fn choice(&self, id: &str) -> &'static str;

    fn switch(&self, id: &str) -> bool {
        self.number(id) != 0.0
    }
}

impl ById for Values {
    fn slot(&self, id: &str) -> Slot {
        self.find(id).unwrap()
    }

    fn number(&self, id: &str) -> f64 {
        self[self.slot(id)]
    }

    fn choice(&self, id: &str) -> &'static str {
        self.param(self.slot(id)).choices()[self.number(id) as usize].name
    }
}

pub trait FilesById {
    /// Leaves the parameter's value as it is.
    fn load(&mut self, id: &str, asset: Asset);
    fn loaded(&self, id: &str) -> &Asset;
}

impl FilesById for Setup {
    fn load(&mut self, id: &str, asset: Asset) {
        self.assets.insert(self.values.slot(id), asset);
    }

    fn loaded(&self, id: &str) -> &Asset {
        &self.assets[&self.values.slot(id)]
    }
}

pub fn built_in(name: &str) -> Option<Layout> {
    layout::built_in(LayoutChoice::ALL.into_iter().find(|choice| choice.name() == name)?)
}

/// With no room.
pub fn head_file(name: &str, hrtf: Arc<Hrtf>) -> Asset {
    Asset::new(name, Arc::new(Head { hrtf, room: None }))
}

/// As a plain WAV file gives it.
pub fn room_file(name: &str, matrix: ResponseMatrix) -> Asset {
    Asset::new(name, Arc::new(Responses::new(vec![matrix], Convention::Unstated).unwrap()))
}

/// Poletti's Y = (E + i·O)/√2, eq. 25.
pub fn complex_harmonics(order: Order, direction: Direction) -> Vec<Complex64> {
    let real: Vec<Complex64> = harmonics(order, direction).iter().map(Complex64::from).collect();
    coefficients_to_complex(&real).iter().map(Complex64::conj).collect()
}
