//! Work on the rows of a viewport, shared among the threads.

use crate::parallel;
use crate::scene::RenderOptions;

const PIXELS_PER_TASK: usize = 1 << 11;

/// Calls `work` with the number of each row within the viewport, and the viewport's part of that
/// row. `pixels` are the whole frame's.
pub fn for_each_viewport_row<T: Send>(
    pixels: &mut [T],
    options: &RenderOptions,
    work: impl Fn(usize, &mut [T]) + Sync,
) {
    let area = options.area();
    let stride = options.width as usize;
    let rows = &mut pixels[area.y as usize * stride..][..area.height as usize * stride];
    let rows_per_task = PIXELS_PER_TASK.div_ceil(area.width as usize);
    parallel::for_each_chunk(rows, rows_per_task * stride, |first, rows| {
        for (y, row) in (first / stride..).zip(rows.chunks_mut(stride)) {
            work(y, &mut row[area.x as usize..][..area.width as usize]);
        }
    });
}
