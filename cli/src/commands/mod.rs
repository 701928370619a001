//! One module per subcommand. Each describes itself in the comment on its `Arguments`.

mod complex;
mod deliver;
mod design;
mod field;
mod layout;
mod measure;
mod params;
mod render;
mod room;

#[derive(clap::Subcommand)]
pub enum Command {
    Render(render::Arguments),
    Deliver(deliver::Arguments),
    Params(params::Arguments),
    Layout(layout::Arguments),
    Design(design::Arguments),
    Field(field::Arguments),
    Complex(complex::Arguments),
    Room(room::Arguments),
    Measure(measure::Arguments),
}

impl Command {
    pub fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Render(arguments) => render::run(arguments),
            Self::Deliver(arguments) => deliver::run(arguments),
            Self::Params(arguments) => params::run(arguments),
            Self::Layout(arguments) => layout::run(arguments),
            Self::Design(arguments) => design::run(arguments),
            Self::Field(arguments) => field::run(arguments),
            Self::Complex(arguments) => complex::run(arguments),
            Self::Room(arguments) => room::run(arguments),
            Self::Measure(arguments) => measure::run(arguments),
        }
    }
}
