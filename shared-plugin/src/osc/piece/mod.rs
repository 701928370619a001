//! Scene's port, which reaches every source of the piece by its number.

mod adm;
mod memory;
mod own;
mod spatgris;

use crate::shared::Core;
use memory::Memory;
use periphon_dsp::params::{Key, Slot};
use periphon_link::{Change, Hold, Object, View};
use rosc::OscMessage;
use rosc::address::{Matcher, OscAddress};
use std::net::SocketAddr;

/// In bytes. It bounds the work of matching wildcards.
const LONGEST_ADDRESS: usize = 200;

pub struct Piece<'a> {
    core: &'a Core,
    dmax: Slot,
    answer_port: Slot,
    memory: Memory,
    /// Of ADM-OSC's `/adm/env/change`.
    programme: String,
    /// For whoever sent the latest packet.
    pub answers: Vec<OscMessage>,
    /// Changes and answers since the listener last took the count.
    pub effort: usize,
}

/// One part of an address, which may have wildcards.
enum Part<'a> {
    Plain(&'a str),
    Pattern(Option<Matcher>),
}

impl<'a> Part<'a> {
    fn new(text: &'a str) -> Self {
        match text.contains(['*', '?', '[', '{']) {
            true => Self::Pattern(Matcher::new(&format!("/{text}")).ok()),
            false => Self::Plain(text),
        }
    }

    fn fits(&self, name: &str) -> bool {
        match self {
            Self::Plain(text) => *text == name,
            Self::Pattern(matcher) => matcher.as_ref().is_some_and(|matcher| {
                OscAddress::new(format!("/{name}")).is_ok_and(|name| matcher.match_address(&name))
            }),
        }
    }

    /// The sources whose numbers fit.
    fn objects<'v>(&self, view: &'v View) -> impl Iterator<Item = &'v Object> {
        let plain =
            if let Self::Plain(text) = self { Some(text.parse::<u32>().ok()) } else { None };
        let fits = move |number: u32| {
            plain.map_or_else(|| self.fits(&number.to_string()), |plain| plain == Some(number))
        };
        view.objects.iter().filter(move |object| object.number.is_some_and(fits))
    }
}

/// Does it for each, and says whether it worked for any.
fn for_each<T>(items: impl Iterator<Item = T>, work: impl FnMut(T) -> Option<()>) -> Option<()> {
    items.filter_map(work).last()
}

impl<'a> Piece<'a> {
    /// `None` for any other plugin.
    pub fn new(core: &'a Core) -> Option<Self> {
        let params = core.stage().params().roles.scene?;
        let (dmax, answer_port) = (params.dmax.slot(), params.answer_port.slot());
        let (memory, programme, answers, effort) = Default::default();
        Some(Self { core, dmax, answer_port, memory, programme, answers, effort })
    }

    /// Always on the asker's own machine.
    pub fn answer_address(&self, asker: SocketAddr) -> SocketAddr {
        let port = self.core.parameters.get(self.answer_port) as u16;
        if port == 0 { asker } else { SocketAddr::new(asker.ip(), port) }
    }

    /// Returns `None` for a message that is not understood, or that is for no source.
    pub fn obey(&mut self, message: &OscMessage) -> Option<()> {
        let address = Some(&message.addr).filter(|address| address.len() <= LONGEST_ADDRESS)?;
        self.core.endpoint.note_message();
        let (address, view) = (address.to_ascii_lowercase(), self.core.endpoint.view());
        match address.split('/').collect::<Vec<_>>()[..] {
            ["", "adm", ref parts @ ..] => self.obey_adm(&view, parts, &message.args),
            ["", "spat", "serv"] => self.obey_spatgris(&view, &message.args),
            ["", "periphon", "object", number, name] => {
                let obey = |object| self.obey_own(object, name, &message.args);
                for_each(Part::new(number).objects(&view), obey)
            }
            _ => None,
        }
    }

    fn ask(&mut self, object: &Object, change: Change) {
        self.effort += 1;
        let change = self.memory.note(object, change);
        self.core
            .endpoint
            .with_remote(|remote| remote.ask(object.key, change, Hold::WhileRepeated));
    }
}
