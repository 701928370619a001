//! Opens a piece's file, and finds out how its channels become a bus in ambiX.

use crate::programme::{Content, Source};
use periphon_delivery::{Sink, adm, open_path, steps::Routed};
use periphon_dsp::engine::{Engine, Planar, Request, Setup};
use periphon_dsp::params::Asset;
use periphon_dsp::spatial::{Normalization, Order};
use periphon_dsp::{Result, refuse};
use periphon_io::assets;
use periphon_io::wav::{Label, Reader, Speaker};
use periphon_stages::encoder::{self, Bed, PARAMS};
use std::{ops::Range, sync::Arc};

pub struct Sound {
    pub reader: Reader,
    form: Form,
    /// What it is, for the list of pieces.
    pub kind: String,
    /// What may not be as the user means it.
    pub doubts: Vec<String>,
}

enum Form {
    Bus(Order, Normalization),
    /// The Encoder that places its channels.
    Channels(Setup),
}

impl Sound {
    /// Reading starts at frame `start`. Errors do not name the file.
    pub fn open(source: &Source, start: u64) -> Result<Self> {
        let mut reader = open_path(&source.path)?;
        let (mut doubts, is_auto) = (reader.notes(), source.content == Content::Auto);
        let adm = if is_auto { reader.adm(adm::LARGEST_XML)? } else { None };
        reader.skip(start)?;
        let (form, kind) = match adm {
            Some(adm) => {
                let piece = adm::Piece::read(&adm, reader.channels())?;
                let order = piece.order().unwrap_or(Request::DEFAULT_ORDER);
                doubts.extend(piece.notes().iter().cloned());
                reader = piece.into_bus(reader, order)?;
                (Form::Bus(order, Normalization::Sn3d), "ADM".into())
            }
            None => match &source.content {
                Content::Auto => guess(&mut reader, &mut doubts)?,
                &Content::Bus(convention) => bus(&reader, convention)?,
                &Content::Bed(choice) => {
                    let mut setup = encoder_for(&reader);
                    setup.values.choose(PARAMS.layout.choice, Some(choice));
                    // WAV keeps the channels of 7.1 in an order of its own.
                    let is_same = |own: &&[Speaker]| {
                        Speaker::of_built_in(choice).is_some_and(|it| it.len() == own.len())
                    };
                    if let Some(speakers) = reader.speakers().filter(is_same) {
                        setup = named_channels(&reader, speakers)?;
                    }
                    (Form::Channels(setup), choice.entry().label.into())
                }
                Content::Feeds(layout) => {
                    let mut setup = encoder_for(&reader);
                    assets::load_into(&mut setup, PARAMS.layout.file, layout)?;
                    (
                        Form::Channels(setup),
                        format!("Feeds of {}", periphon_io::file::name_of(layout)),
                    )
                }
            },
        };
        if let Form::Channels(setup) = &form
            && let Some(bed) = setup.engine()?.summary().report::<Bed>()
            && bed.channels.len() < setup.inputs
        {
            doubts.push(format!(
                "the layout uses {} of its {} channels",
                bed.channels.len(),
                setup.inputs
            ));
        }
        Ok(Self { reader, form, kind, doubts })
    }

    /// Of the bus that it gives.
    pub fn order(&self) -> Order {
        match self.form {
            Form::Bus(order, _) => order,
            Form::Channels(_) => Request::DEFAULT_ORDER,
        }
    }

    pub fn is_bus(&self) -> bool {
        matches!(self.form, Form::Bus(..))
    }

    /// Leaves out the orders of a bus above this one.
    pub fn narrow_to(&mut self, highest: Order) {
        if let Form::Bus(order, _) = &mut self.form {
            *order = highest.min(*order);
            self.reader.keep_channels(order.channels());
        }
    }

    /// What takes its channels at a sample rate, and gives `next` its bus.
    pub fn to_bus(&self, sample_rate: u32, next: Box<dyn Sink>) -> Result<Box<dyn Sink>> {
        Ok(match &self.form {
            &Form::Bus(order, convention) => {
                Box::new(Routed::to_ambix(convention, order, 1.0, next))
            }
            Form::Channels(setup) => {
                let engine = Setup { sample_rate: sample_rate.into(), ..setup.clone() }.engine()?;
                Box::new(Encoded { engine, bus: vec![Vec::new(); self.order().channels()], next })
            }
        })
    }
}

fn encoder_for(reader: &Reader) -> Setup {
    Setup::new(&encoder::STAGE, reader.sample_rate().into(), reader.channels())
}

fn named_channels(reader: &Reader, speakers: &[Speaker]) -> Result<Setup> {
    let (mut setup, layout) = (encoder_for(reader), Speaker::layout(speakers));
    setup.play_file(PARAMS.layout.file, Asset::new(layout.name.clone(), Arc::new(layout)))?;
    Ok(setup)
}

fn bus(reader: &Reader, convention: Normalization) -> Result<(Form, String)> {
    // The reader hands such a file out as ambiX.
    let convention = if reader.states_convention() { Normalization::Sn3d } else { convention };
    let (channels, order) = (reader.channels(), Order::fitting(reader.channels()));
    // Reaper's tracks have even widths, so order 4 comes on 26 channels.
    if channels > order.channels().next_multiple_of(2) || order > convention.highest_order() {
        refuse!("its {channels} channels are no bus in {}", convention.entry().label);
    }
    let name =
        if convention == Normalization::Sn3d { "Ambisonics" } else { convention.entry().label };
    Ok((Form::Bus(order, convention), name.into()))
}

fn guess(reader: &mut Reader, doubts: &mut Vec<String>) -> Result<(Form, String)> {
    let (channels, mut setup) = (reader.channels(), encoder_for(reader));
    match reader.label() {
        Some(Label::AFormat) => {
            refuse!("it is A-format, which has to be rendered through Array first")
        }
        Some(Label::Fuma) => reader.treat_as_fuma(Normalization::Sn3d)?,
        _ => {}
    }
    let is_bus = Order::with_channels(channels).is_some();
    match reader.speakers() {
        _ if channels == 1 && !reader.states_convention() => {
            Ok((Form::Channels(setup), "Mono, in front".into()))
        }
        _ if channels == 2 => {
            setup.values.choose(PARAMS.stereo, true);
            Ok((Form::Channels(setup), "Stereo".into()))
        }
        // FLAC and many converters name four loudspeakers for any four channels.
        speakers if is_bus => {
            let doubt = "it names loudspeakers for its channels, and is played as Ambisonics";
            doubts.extend(speakers.filter(|_| reader.label().is_none()).map(|_| doubt.into()));
            bus(reader, Normalization::Sn3d)
        }
        Some(speakers) => Ok((
            Form::Channels(named_channels(reader, speakers)?),
            format!("Surround, {channels} channels"),
        )),
        None => {
            refuse!("it does not say what its {channels} channels are; choose a layout for them")
        }
    }
}

struct Encoded {
    engine: Engine,
    bus: Vec<Vec<f32>>,
    next: Box<dyn Sink>,
}

impl Sink for Encoded {
    fn write(&mut self, buffers: &[Vec<f32>], range: Range<usize>) -> Result<()> {
        self.bus.iter_mut().for_each(|channel| channel.resize(range.end, 0.0));
        self.engine.process(&mut Planar {
            input: buffers,
            output: &mut self.bus,
            range: range.clone(),
        });
        self.next.write(&self.bus, range)
    }

    fn finish(self: Box<Self>) -> Result<()> {
        self.next.finish()
    }
}
