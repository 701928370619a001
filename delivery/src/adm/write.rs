use periphon_dsp::layout::{Duty, Layout, Loudspeaker};
use periphon_dsp::spatial::{Order, order_and_degree};
use periphon_io::{text::label, wav::Adm};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesEnd, BytesStart, BytesText, Event};

/// An element's name, its attributes and its text.
type Leaf = (&'static str, Vec<(&'static str, &'static str)>, String);

struct Channel {
    name: String,
    block: Vec<Leaf>,
    is_lfe: bool,
}

/// For ambiX. `reference` is the radius that its near field is made for, in metres.
pub fn of_bus(title: &str, order: Order, reference: Option<f64>) -> Adm {
    let channel = |acn: usize| {
        let (order, degree) = order_and_degree(acn);
        let mut block = vec![
            ("order", vec![], order.to_string()),
            ("degree", vec![], degree.to_string()),
            ("normalization", vec![], "SN3D".into()),
        ];
        block.extend(reference.map(|metres| ("nfcRefDist", vec![], metres.to_string())));
        Channel { name: format!("ACN {acn}"), block, is_lfe: false }
    };
    describe(title, ("0004", "HOA"), &Vec::from_iter((0..order.channels()).map(channel)))
}

/// For a track to each of a layout's channels. One that has no loudspeaker is silent, and in front.
pub fn of_loudspeakers(title: &str, layout: &Layout) -> Adm {
    let channel = |number: usize| {
        let unused = Loudspeaker::new(number, 0.0, 0.0, 1.0);
        let one = layout.real().find(|one| one.channel == number).unwrap_or(&unused);
        let is_lfe = one.duty == Duty::Subwoofer;
        let place = |(axis, degrees): (&'static str, f64)| {
            ("position", vec![("coordinate", axis)], format!("{:.3}", degrees + 0.0))
        };
        let second_lfe = layout.on_duty(Duty::Subwoofer).nth(1) == Some(one);
        let own_label = if is_lfe {
            Some(format!("LFE{}", 1 + usize::from(second_lfe)))
        } else {
            nominal_label(one)
        };
        let mut block = Vec::from_iter(own_label.map(|label| ("speakerLabel", vec![], label)));
        block.extend([("azimuth", one.azimuth), ("elevation", one.elevation)].map(place));
        Channel {
            name: if one.name.is_empty() { format!("Channel {number}") } else { one.name.clone() },
            block,
            is_lfe,
        }
    };
    describe(
        title,
        ("0001", "DirectSpeakers"),
        &Vec::from_iter((1..=layout.channels()).map(channel)),
    )
}

/// Its name in ITU-R BS.2051, by which a renderer plays it on that loudspeaker alone.
fn nominal_label(one: &Loudspeaker) -> Option<String> {
    let (layer, azimuths): (_, &[f64]) = match one.elevation {
        0.0 => ("M", &[0.0, 30.0, 60.0, 90.0, 110.0, 135.0, 180.0]),
        30.0..=45.0 => ("U", &[0.0, 30.0, 45.0, 90.0, 110.0, 135.0, 180.0]),
        90.0 => ("T", &[0.0]),
        -30.0 => ("B", &[0.0, 45.0]),
        _ => return None,
    };
    let azimuth = if one.azimuth == -180.0 { 180.0 } else { one.azimuth + 0.0 };
    azimuths.contains(&azimuth.abs()).then(|| format!("{layer}{azimuth:+04}"))
}

/// One programme of one object, whose pack and channels are defined here, since the common
/// definitions end at order 6.
fn describe(title: &str, (kind, definition): (&str, &str), channels: &[Channel]) -> Adm {
    let (title, mut xml) = (&label(title), Xml(Writer::new_with_indent(Vec::new(), b' ', 1)));
    let id = |prefix: &str, index: usize| format!("{prefix}_{kind}{:04X}", 0x1001 + index);
    let (pack, uid) = (id("AP", 0), |index: usize| format!("ATU_{:08X}", index + 1));
    let (of_type, as_pcm) = (
        [("typeLabel", kind), ("typeDefinition", definition)],
        [("formatLabel", "0001"), ("formatDefinition", "PCM")],
    );
    let outer = ["ebuCoreMain", "coreMetadata", "format", "audioFormatExtended"];
    xml.put(Event::Decl(BytesDecl::new("1.0", Some("utf-8"), None)));
    xml.start(outer[0], &[("xmlns", "urn:ebu:metadata-schema:ebuCore_2014")]);
    outer[1..].iter().for_each(|name| xml.start(name, &[]));
    xml.entity("audioProgramme", ["APR_1001", title], &[], |xml| {
        xml.refer("audioContent", "ACO_1001")
    });
    xml.entity("audioContent", ["ACO_1001", title], &[], |xml| xml.refer("audioObject", "AO_1001"));
    xml.entity("audioObject", ["AO_1001", title], &[], |xml| {
        xml.refer("audioPackFormat", &pack);
        (0..channels.len()).for_each(|index| xml.leaf("audioTrackUIDRef", &[], &uid(index)));
    });
    xml.entity("audioPackFormat", [&pack, title], &of_type, |xml| {
        (0..channels.len()).for_each(|index| xml.refer("audioChannelFormat", &id("AC", index)));
    });
    let mut tracks = [(channels.len() as u16).to_le_bytes(); 2].concat();
    for (index, Channel { name, block, is_lfe }) in channels.iter().enumerate() {
        let (name, channel, stream, track) =
            (&label(name), id("AC", index), id("AS", index), id("AT", index) + "_01");
        xml.entity("audioChannelFormat", [&channel, name], &of_type, |xml| {
            if *is_lfe {
                xml.leaf("frequency", &[("typeDefinition", "lowPass")], "120");
            }
            xml.start(
                "audioBlockFormat",
                &[("audioBlockFormatID", &(id("AB", index) + "_00000001"))],
            );
            block.iter().for_each(|(name, attributes, text)| xml.leaf(name, attributes, text));
            xml.end("audioBlockFormat");
        });
        xml.entity("audioStreamFormat", [&stream, name], &as_pcm, |xml| {
            xml.refer("audioChannelFormat", &channel);
            xml.refer("audioTrackFormat", &track);
        });
        xml.entity("audioTrackFormat", [&track, name], &as_pcm, |xml| {
            xml.refer("audioStreamFormat", &stream)
        });
        xml.start("audioTrackUID", &[("UID", &uid(index))]);
        xml.refer("audioTrackFormat", &track);
        xml.refer("audioPackFormat", &pack);
        xml.end("audioTrackUID");
        tracks.extend((index as u16 + 1).to_le_bytes());
        tracks.extend(format!("{}{track}{pack}\0", uid(index)).bytes());
    }
    outer.iter().rev().for_each(|name| xml.end(name));
    Adm { tracks, xml: xml.0.into_inner() }
}

struct Xml(Writer<Vec<u8>>);

impl Xml {
    fn put(&mut self, event: Event) {
        self.0.write_event(event).expect("memory takes every write");
    }

    fn start(&mut self, name: &str, attributes: &[(&str, &str)]) {
        self.put(Event::Start(BytesStart::new(name).with_attributes(attributes.iter().copied())));
    }

    fn end(&mut self, name: &str) {
        self.put(Event::End(BytesEnd::new(name)));
    }

    fn leaf(&mut self, name: &str, attributes: &[(&str, &str)], text: &str) {
        self.start(name, attributes);
        self.put(Event::Text(BytesText::new(text)));
        self.end(name);
    }

    fn refer(&mut self, kind: &str, id: &str) {
        self.leaf(&format!("{kind}IDRef"), &[], id);
    }

    /// An element with an id and a name.
    fn entity(
        &mut self,
        kind: &str,
        [id, name]: [&str; 2],
        more: &[(&str, &str)],
        fill: impl FnOnce(&mut Self),
    ) {
        let (id_key, name_key) = (format!("{kind}ID"), format!("{kind}Name"));
        self.start(kind, &[&[(id_key.as_str(), id), (&name_key, name)], more].concat());
        fill(self);
        self.end(kind);
    }
}
