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
    /// Until the user sets it, the stage chooses its value. See [`Self::with_auto`].
    pub has_auto: bool,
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
    /// With `file`, a choice named [`Param::FILE`] plays what the user loaded.
    Choice {
        names: Vec<&'static str>,
        file: Option<FileKind>,
    },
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
        }
    }
}

/// What a parameter can load. A stage has at most one parameter of each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum FileKind {
    /// Loudspeakers, a decoder matrix, or both.
    Layout,
    Hrtf,
    /// A source's measured directivity.
    Pattern,
    /// The directions of a microphone array's capsules.
    Capsules,
    /// A room's matrix of impulse responses.
    Responses,
}

/// Places that a choice keeps for later releases.
const SPARES: [&str; 8] =
    ["spare_1", "spare_2", "spare_3", "spare_4", "spare_5", "spare_6", "spare_7", "spare_8"];

impl Param {
    /// The choice that stands for a loaded file.
    pub const FILE: &str = "file";
    pub const AUTO: &str = "auto";
    /// From a round default to the number that stands for [`Self::AUTO`].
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
            has_auto: false,
        }
    }

    pub fn number(id: &str, label: &str, range: RangeInclusive<f64>, default: f64) -> Self {
        Self::new(id, label, Kind::Number { curve: Curve::Linear, top_name: None }, range, default)
    }

    pub fn angle(id: &str, label: &str) -> Self {
        Self::new(id, label, Kind::Angle, -180.0..=180.0, 0.0).unit(Unit::Degrees)
    }

    pub fn integer(id: &str, label: &str, range: RangeInclusive<i32>, default: i32) -> Self {
        let range = f64::from(*range.start())..=f64::from(*range.end());
        Self::new(id, label, Kind::Integer, range, default.into())
    }

    pub fn switch(id: &str, label: &str, default: bool) -> Self {
        Self::new(id, label, Kind::Switch, 0.0..=1.0, default.into())
    }

    pub fn choice(id: &str, label: &str, names: &[&'static str], default: &str) -> Self {
        let index = names.iter().position(|name| *name == default);
        let default = index.expect("the default is one of the choices") as f64;
        let kind = Kind::Choice { names: names.to_vec(), file: None };
        Self::new(id, label, kind, 0.0..=(names.len() - 1) as f64, default)
    }

    /// Appends [`Self::FILE`] to a choice, which then also takes a path.
    pub fn or_file(self, kind: FileKind) -> Self {
        self.with_choices(&[Self::FILE]).loading(kind)
    }

    /// [`Self::or_file`] for a choice that lists [`Self::FILE`] already.
    pub(crate) fn loading(mut self, kind: FileKind) -> Self {
        if let Kind::Choice { file, .. } = &mut self.kind {
            *file = Some(kind);
        }
        self.structural()
    }

    /// Appends places for later choices, since a released list cannot grow. They play as the
    /// default does, and nothing offers them.
    pub(crate) fn with_spares(self, count: usize) -> Self {
        self.with_choices(&SPARES[..count])
    }

    fn with_choices(mut self, more: &[&'static str]) -> Self {
        let Kind::Choice { names, .. } = &mut self.kind else {
            panic!("'{}' is not a choice", self.id);
        };
        names.extend(more);
        self.max += more.len() as f64;
        self
    }

    pub fn is_spare(name: &str) -> bool {
        SPARES.contains(&name)
    }

    /// A choice's names without its spare places, which come last. Other kinds have none.
    pub fn choices(&self) -> &[&'static str] {
        let Kind::Choice { names, .. } = &self.kind else { return &[] };
        &names[..names.iter().position(|name| SPARES.contains(name)).unwrap_or(names.len())]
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

    pub fn expert(self) -> Self {
        Self { expert: true, ..self }
    }

    /// Adds `auto` as the default of a released parameter, whose range or list cannot grow.
    ///
    /// For a number, `auto` is a value just beside the default that nobody types. A choice needs its
    /// [`Self::auto_switch`] in the table, and is `auto` while that is on and it is at its default.
    pub(crate) fn with_auto(self) -> Self {
        let offset = if self.is_continuous() { Self::AUTO_OFFSET } else { 0.0 };
        Self { has_auto: true, default: self.default + offset, ..self }
    }

    pub(crate) fn auto_switch(&self) -> Self {
        let help = format!("Leaves {} to the plugin; choosing one turns this off", self.id);
        Self::switch(
            &self.auto_switch_id(),
            &format!("Automatic {}", self.label.to_lowercase()),
            true,
        )
        .structural()
        .expert()
        .help(&help)
    }

    pub(super) fn auto_switch_id(&self) -> String {
        format!("{}_{}", self.id, Self::AUTO)
    }

    pub fn file_kind(&self) -> Option<FileKind> {
        if let Kind::Choice { file, .. } = self.kind { file } else { None }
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
            Kind::Number { curve: Curve::Logarithmic, .. } => {
                self.min * (self.max / self.min).powf(normalized)
            }
            Kind::Number { curve: Curve::Cubic, .. } => self.min + extent * normalized.powi(3),
            _ => self.min + extent * normalized,
        })
    }
}
