//! Harmonics and translations, against closed forms.

mod complex;
mod harmonics;
mod translation;
