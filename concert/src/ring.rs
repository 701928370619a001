//! Between buffers that hold a vector per channel, and wait-free rings of interleaved frames.

use rtrb::{Consumer, Producer};
use std::ops::Range;

/// Takes all of the frames, or returns false.
pub fn push(ring: &mut Producer<f32>, buffers: &[Vec<f32>], range: Range<usize>) -> bool {
    let Ok(mut room) = ring.write_chunk(range.len() * buffers.len()) else { return false };
    // A ring holds whole frames, so it never wraps within one.
    let (first, second) = room.as_mut_slices();
    let frames = [first, second].into_iter().flat_map(|part| part.chunks_exact_mut(buffers.len()));
    for (frame, at) in frames.zip(range) {
        frame.iter_mut().zip(buffers).for_each(|(sample, buffer)| *sample = buffer[at]);
    }
    room.commit_all();
    true
}

/// Gives all of the frames, or returns false.
pub fn pop(ring: &mut Consumer<f32>, buffers: &mut [Vec<f32>], range: Range<usize>) -> bool {
    let Ok(chunk) = ring.read_chunk(range.len() * buffers.len()) else { return false };
    let ((first, second), width) = (chunk.as_slices(), buffers.len());
    for (frame, at) in
        [first, second].into_iter().flat_map(|part| part.chunks_exact(width)).zip(range)
    {
        frame.iter().zip(&mut *buffers).for_each(|(sample, buffer)| buffer[at] = *sample);
    }
    chunk.commit_all();
    true
}
