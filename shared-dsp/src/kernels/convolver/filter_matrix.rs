/// An impulse response from each input to each output. A path that is not set costs nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct FilterMatrix {
    outputs: usize,
    inputs: usize,
    paths: Vec<Vec<f32>>,
}

impl FilterMatrix {
    pub fn new(outputs: usize, inputs: usize) -> Self {
        Self { outputs, inputs, paths: vec![Vec::new(); outputs * inputs] }
    }

    /// A matrix of `taps(output, input)`.
    pub fn from_fn(
        outputs: usize,
        inputs: usize,
        mut taps: impl FnMut(usize, usize) -> Vec<f32>,
    ) -> Self {
        let mut matrix = Self::new(outputs, inputs);
        for index in 0..outputs * inputs {
            let (output, input) = (index / inputs, index % inputs);
            matrix.set(output, input, taps(output, input));
        }
        matrix
    }

    pub fn set(&mut self, output: usize, input: usize, taps: impl IntoIterator<Item = f32>) {
        assert!(output < self.outputs && input < self.inputs);
        let mut taps: Vec<f32> = taps.into_iter().collect();
        // This stands for designing the filter, and for its spectra.
        crate::effort::spend(40e-9 * taps.len() as f64);
        taps.truncate(taps.iter().rposition(|&tap| tap != 0.0).map_or(0, |last| last + 1));
        self.paths[output * self.inputs + input] = taps;
    }

    /// The taps up to the last that is not zero.
    pub fn path(&self, output: usize, input: usize) -> &[f32] {
        &self.paths[output * self.inputs..][..self.inputs][input]
    }

    pub fn outputs(&self) -> usize {
        self.outputs
    }

    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The length of the longest path.
    pub fn taps(&self) -> usize {
        self.lengths().max().unwrap_or(0)
    }

    pub(super) fn lengths(&self) -> impl Iterator<Item = usize> {
        self.paths.iter().map(Vec::len)
    }
}
