use super::{FileKind, Slot, Switch};
use crate::choices::{Choices, Entry};
use crate::units::wrap_degrees;
use std::ops::RangeInclusive;

/// One row of a stage's table. Every value is an f64: a choice is its index, a switch 0 or 1.
#[derive(Clone, Debug)]
pub struct Param {
    pub id: String,
    pub label: String,
    pub kind: Kind,
    pub unit: Unit,
    pub min: f64,
    pub max: f64,
    pub default: f64,
    /// One line, for tooltips and the manual.
    pub help: String,
    /// A change needs a new design. Processors read every other parameter as they run.
    pub structural: bool,
    /// Editors fold it away.
    pub expert: bool,
    pub purpose: Purpose,
    /// Until the user sets it, the stage chooses its value.
    pub has_auto: bool,
    /// What says whether a choice is `auto`.
    pub auto_switch: Option<Switch>,
    /// What it loads, if it takes a path. Its list then has [`Entry::FILE`].
    pub file_kind: Option<&'static dyn FileKind>,
    /// It is positive to the left, so its slider runs that way.
    pub is_leftwards: bool,
    /// The two ends of its range are one place.
    pub is_cyclic: bool,
    /// The lists and the places in them without which it has no effect.
    pub needs: Vec<(Slot, f64)>,
    /// Its path in a host's list, or nothing at the top.
    pub group: String,
}

/// What a parameter belongs to, which decides what a preset does with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Sound,
    /// The track and the chain. Only a preset that is about it changes it.
    Routing,
    /// The user's loudspeakers, microphone or headphones, which a built-in preset cannot know.
    Equipment,
    /// What to play of a loaded file. A built-in preset leaves the file, and so this too.
    OfFile,
    /// This one instance. No preset changes it.
    Instance,
    /// A sound of the plugin's own, which no preset or saved state may start.
    Momentary,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// `top_name` is a word for the top of the range, such as `far`.
    Number {
        curve: Curve,
        top_name: Option<&'static str>,
    },
    /// Degrees round a full circle.
    Angle,
    Integer,
    Switch,
    Choice(Vec<Entry>),
}

/// How a normalized value maps to the range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Curve {
    Linear,
    /// Equal ratios take equal steps. The range has to be positive.
    Logarithmic,
    /// Fine near the bottom of a range that starts at zero.
    Cubic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    None,
    Degrees,
    Metres,
    Hertz,
    Decibels,
    Seconds,
    Milliseconds,
}

impl Unit {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Degrees => "°",
            Self::Metres => "m",
            Self::Hertz => "Hz",
            Self::Decibels => "dB",
            Self::Seconds => "s",
            Self::Milliseconds => "ms",
        }
    }
}

/// Places that a choice keeps for later releases.
const SPARES: [&str; 8] =
    ["spare_1", "spare_2", "spare_3", "spare_4", "spare_5", "spare_6", "spare_7", "spare_8"];

impl Param {
    /// From a round default to the number that stands for `auto`.
    const AUTO_OFFSET: f64 = 4e-4;
    /// How far a host's rounding may move that number.
    const AUTO_TOLERANCE: f64 = 2e-5;

    fn new(id: &str, label: &str, kind: Kind, range: RangeInclusive<f64>, default: f64) -> Self {
        Self {
            id: id.into(),
            label: label.into(),
            kind,
            unit: Unit::None,
            min: *range.start(),
            max: *range.end(),
            default,
            help: String::new(),
            structural: false,
            expert: false,
            purpose: Purpose::Sound,
            has_auto: false,
            auto_switch: None,
            file_kind: None,
            is_leftwards: false,
            is_cyclic: false,
            needs: Vec::new(),
            group: String::new(),
        }
    }

    pub fn number(id: &str, label: &str, range: RangeInclusive<f64>, default: f64) -> Self {
        Self::new(id, label, Kind::Number { curve: Curve::Linear, top_name: None }, range, default)
    }

    pub fn angle(id: &str, label: &str) -> Self {
        Self::new(id, label, Kind::Angle, -180.0..=180.0, 0.0).unit(Unit::Degrees).cyclic()
    }

    pub fn integer(id: &str, label: &str, range: RangeInclusive<i32>, default: i32) -> Self {
        let range = f64::from(*range.start())..=f64::from(*range.end());
        Self::new(id, label, Kind::Integer, range, default.into())
    }

    pub fn switch(id: &str, label: &str, default: bool) -> Self {
        Self::new(id, label, Kind::Switch, 0.0..=1.0, default.into())
    }

    pub fn choice<T: Choices>(id: &str, label: &str, default: T) -> Self {
        Self::list(id, label, T::entries(), default.index())
    }

    /// A choice with no enum of its own.
    pub fn list(id: &str, label: &str, entries: impl Into<Vec<Entry>>, default: usize) -> Self {
        let entries = entries.into();
        let range = 0.0..=(entries.len() - 1) as f64;
        Self::new(id, label, Kind::Choice(entries), range, default as f64)
    }

    /// Renames the first of a choice's entries, which for an `Option` is `auto`.
    pub fn starting_with(mut self, first: Entry) -> Self {
        if let Kind::Choice(entries) = &mut self.kind {
            entries[0] = first;
        }
        self
    }

    /// Appends places for later choices, since a released list cannot grow. They play as the
    /// default does, and nothing offers them.
    pub fn with_spares(mut self, count: usize) -> Self {
        if let Kind::Choice(entries) = &mut self.kind {
            entries.extend(SPARES[..count].iter().map(|name| Entry::new(name, "Spare")));
            self.max += count as f64;
        }
        self
    }

    pub fn is_spare(name: &str) -> bool {
        SPARES.contains(&name)
    }

    /// A choice's entries without its spare places, which come last. Other kinds have none.
    pub fn choices(&self) -> &[Entry] {
        let Kind::Choice(entries) = &self.kind else { return &[] };
        &entries[..entries.iter().take_while(|entry| !Self::is_spare(entry.name)).count()]
    }

    /// The value that plays a loaded file, if it takes one.
    pub fn file_value(&self) -> Option<f64> {
        let place = self.choices().iter().position(|entry| entry.name == Entry::FILE.name);
        self.file_kind.and(place).map(|place| place as f64)
    }

    pub fn curve(mut self, new: Curve) -> Self {
        if let Kind::Number { curve, .. } = &mut self.kind {
            *curve = new;
        }
        self
    }

    pub fn top_name(mut self, name: &'static str) -> Self {
        if let Kind::Number { top_name, .. } = &mut self.kind {
            *top_name = Some(name);
        }
        self
    }

    pub fn unit(self, unit: Unit) -> Self {
        Self { unit, ..self }
    }

    pub fn help(self, help: &str) -> Self {
        Self { help: help.into(), ..self }
    }

    pub fn structural(self) -> Self {
        Self { structural: true, ..self }
    }

    pub fn purpose(self, purpose: Purpose) -> Self {
        Self { purpose, ..self }
    }

    pub fn leftwards(self) -> Self {
        Self { is_leftwards: true, ..self }
    }

    pub(crate) fn cyclic(self) -> Self {
        Self { is_cyclic: true, ..self }
    }

    pub fn expert(self) -> Self {
        Self { expert: true, ..self }
    }

    /// Adds `auto` as the default of a released number, whose range cannot grow. It is a value just
    /// beside the default that nobody types.
    pub fn with_auto(self) -> Self {
        Self { has_auto: true, default: self.default + Self::AUTO_OFFSET, ..self }
    }

    /// Whether it takes values between whole numbers, and so can be ramped.
    pub fn is_continuous(&self) -> bool {
        matches!(self.kind, Kind::Number { .. } | Kind::Angle)
    }

    /// The nearest value that the parameter can take. Angles wrap, and NaN gives the default.
    pub fn constrain(&self, value: f64) -> f64 {
        match self.kind {
            _ if value.is_nan() => self.default,
            Kind::Angle if value.is_finite() => wrap_degrees(value),
            Kind::Angle => self.default,
            _ if self.has_auto && (value - self.default).abs() < Self::AUTO_TOLERANCE => {
                self.default
            }
            Kind::Number { .. } => value.clamp(self.min, self.max),
            _ => value.round().clamp(self.min, self.max),
        }
    }

    /// A value's place along its control, from 0 to 1, as VST3 stores it.
    pub fn normalized(&self, value: f64) -> f64 {
        let value = self.constrain(value);
        let linear = (value - self.min) / (self.max - self.min);
        match self.kind {
            Kind::Number { curve: Curve::Logarithmic, .. } => {
                (value / self.min).ln() / (self.max / self.min).ln()
            }
            Kind::Number { curve: Curve::Cubic, .. } => linear.cbrt(),
            _ => linear,
        }
    }

    /// The inverse of [`Self::normalized`].
    pub fn at_normalized(&self, normalized: f64) -> f64 {
        let (normalized, extent) = (normalized.clamp(0.0, 1.0), self.max - self.min);
        self.constrain(match self.kind {
            _ if normalized == 1.0 => self.max,
            // Many hosts keep an f32, and 0 dB has to come back as exactly that.
            _ if normalized as f32 == self.normalized(self.default) as f32 => self.default,
            Kind::Number { curve: Curve::Logarithmic, .. } => {
                self.min * (self.max / self.min).powf(normalized)
            }
            Kind::Number { curve: Curve::Cubic, .. } => self.min + extent * normalized.powi(3),
            _ => self.min + extent * normalized,
        })
    }
}
