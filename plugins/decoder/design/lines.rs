//! Main loudspeakers that stand behind each other, as in theatres and acousmoniums. A decoder is
//! designed for each direction once, and the loudspeakers there share its signal.

use super::Method;
use nalgebra::DMatrix;
use periphon_dsp::engine::Request;
use periphon_dsp::layout::{Layout, Loudspeaker};

/// For each direction, the places of its loudspeakers among the layout's mains.
pub(super) struct Lines(Vec<Vec<usize>>);

impl Lines {
    pub fn new(layout: &Layout) -> Self {
        let mains: Vec<&Loudspeaker> = layout.mains().collect();
        let mut lines: Vec<Vec<usize>> = Vec::new();
        for (index, main) in mains.iter().enumerate() {
            match lines.iter_mut().find(|line| mains[line[0]].is_in_line_with(main)) {
                Some(line) => line.push(index),
                None => lines.push(vec![index]),
            }
        }
        Self(lines)
    }

    pub fn loudspeakers(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    /// A main loudspeaker for each direction, at the mean distance of those that stand there.
    pub fn merged(&self, layout: &Layout) -> Layout {
        let mains: Vec<&Loudspeaker> = layout.mains().collect();
        let merge = |line: &Vec<usize>| {
            let total: f64 = line.iter().map(|&index| mains[index].distance).sum();
            Loudspeaker { distance: total / line.len() as f64, ..mains[line[0]].clone() }
        };
        Layout::new(&layout.name, self.0.iter().map(merge).collect())
    }

    /// From each direction to each main loudspeaker. The methods that rebuild the field keep a
    /// direction's pressure, and the others its energy.
    pub fn shares(&self, method: Method) -> DMatrix<f64> {
        let in_pressure = matches!(method, Method::ModeMatching | Method::FieldMatching);
        let mut shares = DMatrix::zeros(self.loudspeakers(), self.0.len());
        for (direction, line) in self.0.iter().enumerate() {
            let part = 1.0 / line.len() as f64;
            let share = if in_pressure { part } else { part.sqrt() };
            line.iter().for_each(|&main| shares[(main, direction)] = share);
        }
        shares
    }

    pub fn describe(&self, layout: &Layout, request: &mut Request) {
        let channels: Vec<String> = layout.mains().map(|main| main.channel.to_string()).collect();
        let name = |line: &Vec<usize>| {
            line.iter().map(|&main| channels[main].as_str()).collect::<Vec<_>>().join(" and ")
        };
        let shared: Vec<String> = self.0.iter().filter(|line| line.len() > 1).map(name).collect();
        if !shared.is_empty() {
            let list = shared.join(", ");
            request.note(format_args!("channels in one direction share its signal: {list}"));
        }
    }
}
