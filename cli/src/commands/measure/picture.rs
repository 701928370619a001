//! A measurement on one page: the rig from above, its levels and colours, and what is wrong.

use crate::picture::{
    Anchor, Area, Axis, BACKGROUND, Canvas, Colour, Font, MUTED, Plot, Point, Stroke, TEXT,
};
use periphon_dsp::layout::{Duty, Layout, Loudspeaker};
use periphon_dsp::measure::{Report, Topic};

const SOUND: Colour = [72, 205, 196];
const FAULT: Colour = [255, 118, 112];
const GRID: Colour = [52, 62, 78];
const FADED: Colour = [84, 96, 116];
const HEADING: Font = Font { size: 20.0, colour: TEXT };
const SMALL: Font = Font { size: 17.0, colour: MUTED };

const WIDTH: f64 = 1400.0;
const MARGIN: f64 = 40.0;
const CENTRE: Point = [390.0, 440.0];
const RADIUS: f64 = 300.0;
const LEVELS: Area = Area { left: 850.0, top: 120.0, width: 510.0, height: 220.0 };
const COLOURS: Area = Area { top: 460.0, height: 260.0, ..LEVELS };
const FINDINGS_TOP: f64 = 830.0;
const LINE: f64 = 26.0;

pub(super) fn draw(report: &Report, listed: Option<&Layout>) -> Canvas {
    let lines = finding_lines(report);
    let height = FINDINGS_TOP + LINE * lines.len() as f64 + 10.0;
    let mut canvas = Canvas::new(WIDTH as usize, height as usize);
    let title = format!("Measured: {}", crate::commands::layout::summary(&report.layout));
    canvas.text([MARGIN, 32.0], Anchor::Left, &title, Font { size: 26.0, colour: TEXT });
    draw_rig(&mut canvas, report, listed);
    draw_levels(&mut canvas, report);
    draw_colours(&mut canvas, report);
    for (index, (line, colour)) in lines.iter().enumerate() {
        let font = Font { colour: *colour, ..HEADING };
        canvas.text([MARGIN, FINDINGS_TOP + LINE * index as f64], Anchor::Left, line, font);
    }
    canvas
}

/// The faults and then the notes, broken to the picture's width.
fn finding_lines(report: &Report) -> Vec<(String, Colour)> {
    let (faults, notes): (Vec<_>, Vec<_>) = report.findings.iter().partition(|one| one.is_fault());
    let mut lines =
        Vec::from_iter(faults.is_empty().then(|| ("No fault was found.".into(), SOUND)));
    for finding in faults.into_iter().chain(notes) {
        let (mut line, colour) = (String::new(), if finding.is_fault() { FAULT } else { MUTED });
        for word in finding.text.split_inclusive(' ') {
            if HEADING.width_of(&line) + HEADING.width_of(word) > WIDTH - 2.0 * MARGIN {
                lines.push((std::mem::replace(&mut line, "    ".into()), colour));
            }
            line += word;
        }
        lines.push((line, colour));
    }
    lines
}

/// Of the first fault of the loudspeaker itself.
fn fault_of(report: &Report, channel: usize) -> Option<&'static str> {
    let mut about = report.findings.iter().filter(|finding| finding.channels.contains(&channel));
    about.find_map(|finding| match finding.topic {
        Topic::Silent => Some("silent"),
        Topic::Swapped => Some("swapped"),
        Topic::Inverted => Some("inverted"),
        Topic::Misplaced => Some("misplaced"),
        Topic::Level => Some("level"),
        Topic::Subwoofer => Some("subwoofer?"),
        Topic::Unlisted => Some("unlisted"),
        _ => None,
    })
}

fn colour_of(report: &Report, channel: usize) -> Colour {
    if fault_of(report, channel).is_some() { FAULT } else { SOUND }
}

/// From above, with the top in the middle and every degree of elevation the same step outwards.
fn draw_rig(canvas: &mut Canvas, report: &Report, listed: Option<&Layout>) {
    let measured = &report.layout;
    let listed = || listed.into_iter().flat_map(Layout::real);
    let lowest = measured.real().chain(listed()).map(|one| one.elevation).fold(0.0, f64::min);
    let reach = |elevation: f64| RADIUS * (90.0 - elevation) / (90.0 - lowest);
    let at = |azimuth: f64, radius: f64| {
        let (sine, cosine) = azimuth.to_radians().sin_cos();
        [CENTRE[0] - radius * sine, CENTRE[1] - radius * cosine]
    };
    let place = |one: &Loudspeaker| at(one.azimuth, reach(one.elevation));
    let key =
        "From above. Numbers are where they were heard, and wide rings where the layout has them.";
    canvas.text([MARGIN, 64.0], Anchor::Left, key, SMALL);
    for elevation in [60.0, 30.0, 0.0, -30.0, -60.0].into_iter().filter(|&one| one >= lowest) {
        let colour = if elevation == 0.0 { FADED } else { GRID };
        canvas.circle(CENTRE, reach(elevation), Stroke::solid(colour, 1.0));
        let label = format!("{elevation}°").replace('-', "−");
        canvas.text(
            at(-168.0, reach(elevation) - 12.0),
            Anchor::Centre,
            &label,
            Font { size: 14.0, colour: FADED },
        );
    }
    for (azimuth, side) in [(0.0, "Front"), (90.0, "Left"), (180.0, "Back"), (-90.0, "Right")] {
        canvas.line(CENTRE, at(azimuth, RADIUS), Stroke::solid(GRID, 1.0));
        canvas.text(at(azimuth, RADIUS + 46.0), Anchor::Centre, side, SMALL);
    }
    let mark = |canvas: &mut Canvas, one: &Loudspeaker, ink: Colour| {
        let [x, y] = place(one);
        canvas.text(
            [x, y],
            Anchor::Centre,
            &one.channel.to_string(),
            Font { size: 16.0, colour: ink },
        );
        let kind = (one.duty == Duty::Subwoofer).then_some("subwoofer");
        if let Some(word) = fault_of(report, one.channel).or(kind) {
            let colour = colour_of(report, one.channel);
            canvas.text([x, y + 26.0], Anchor::Centre, word, Font { colour, ..SMALL });
        }
    };
    for one in listed() {
        let colour = if fault_of(report, one.channel).is_some() { FAULT } else { FADED };
        canvas.circle(place(one), 16.0, Stroke::solid(colour, 1.5));
        match measured.real().find(|heard| heard.channel == one.channel) {
            Some(heard) => canvas.line(
                place(one),
                place(heard),
                Stroke { dash: Some(5.0), ..Stroke::solid(colour, 1.5) },
            ),
            None => mark(canvas, one, FAULT),
        }
    }
    for one in measured.real() {
        canvas.disc(place(one), 13.0, BACKGROUND);
        canvas.circle(place(one), 12.0, Stroke::solid(colour_of(report, one.channel), 2.5));
        mark(canvas, one, TEXT);
    }
}

fn symmetric_axis(title: &str, values: impl Iterator<Item = f64>) -> Axis {
    let reach = (values.fold(2.5, |most: f64, value| most.max(value.abs())) + 0.5).ceil().min(40.0);
    Axis::new(title, -reach, reach)
}

fn draw_levels(canvas: &mut Canvas, report: &Report) {
    let last = report.layout.channels() as f64;
    let step = [1.0, 2.0, 5.0, 10.0, 20.0].into_iter().find(|step| last / step <= 16.0);
    let plot = Plot {
        area: LEVELS,
        horizontal: Axis { step, ..Axis::new("Channel", 0.3, last + 0.7) },
        vertical: symmetric_axis("dB", report.tones.iter().map(|tone| tone.level)),
    };
    canvas.text(
        [LEVELS.left, LEVELS.top - 20.0],
        Anchor::Left,
        "Levels, as if equally far away",
        HEADING,
    );
    canvas.line(plot.point(0.3, 0.0), plot.point(last + 0.7, 0.0), Stroke::solid(GRID, 1.0));
    for tone in &report.tones {
        let (channel, colour) = (tone.channel as f64, colour_of(report, tone.channel));
        let top = plot.point(channel, tone.level.clamp(plot.vertical.from, plot.vertical.to));
        canvas.line(plot.point(channel, 0.0), top, Stroke::solid(colour, 1.5));
        canvas.disc(top, 3.5, colour);
    }
    canvas.axes(&plot);
}

fn draw_colours(canvas: &mut Canvas, report: &Report) {
    let points = || report.tones.iter().flat_map(|tone| &tone.colour);
    let [from, to] = [150f64, 13_500.0].map(f64::ln);
    let plot = Plot {
        area: COLOURS,
        // A step of 0 leaves the ticks to the loop below.
        horizontal: Axis { step: Some(0.0), ..Axis::new("Frequency (Hz)", from, to) },
        vertical: symmetric_axis("dB", points().map(|point| point.1)),
    };
    let title = "How they differ: as measured in grey, and with their bands";
    canvas.text([COLOURS.left, COLOURS.top - 20.0], Anchor::Left, title, HEADING);
    for (hertz, label) in
        [(200.0, "200"), (500.0, "500"), (1e3, "1k"), (2e3, "2k"), (5e3, "5k"), (1e4, "10k")]
    {
        let [x, _] = plot.point(f64::ln(hertz), 0.0);
        canvas.line([x, COLOURS.top], [x, COLOURS.bottom()], Stroke::solid(GRID, 1.0));
        canvas.text([x, COLOURS.bottom() + 17.0], Anchor::Centre, label, SMALL);
    }
    for (share, colour) in [(0.0, FADED), (1.0, SOUND)] {
        for tone in &report.tones {
            let tuning = report.layout.tuning_of(tone.channel);
            let point = |&(hertz, decibels): &(f64, f64)| {
                let level = decibels + share * tuning.decibels_at(hertz);
                plot.point(hertz.ln(), level.clamp(plot.vertical.from, plot.vertical.to))
            };
            canvas.polyline(
                &tone.colour.iter().map(point).collect::<Vec<_>>(),
                Stroke::solid(colour, 1.2),
            );
        }
    }
    canvas.axes(&plot);
}
