//! From a time to a row of local transforms.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::{BASIS, BLOCK, PackedClip, SPAN};
use crate::anim::crowd::lanes::{GROUP, Group, dot, load, normalized, plus_nearest, product, scaled, store, vectors};
use crate::anim::crowd::layout::Layout;

/// A row before anything is written to it: the identity in every lane.
const BLANK: [f32; BLOCK] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0];

#[inline(always)]
pub(super) fn number(row: &mut [Group], slot: u32) -> &mut f32 {
    &mut row[slot as usize / GROUP].0[slot as usize % GROUP]
}

/// The first items of a list, filled up if it is short.
#[inline(always)]
fn group_of<T: Copy + Default, const N: usize>(items: &[T]) -> [T; N] {
    if let Some(group) = items.first_chunk() {
        return *group;
    }
    let mut group = [T::default(); N];
    group[..items.len()].copy_from_slice(items);
    group
}

impl PackedClip {
    /// Four rows.
    pub(crate) fn scratch_len(&self) -> usize {
        4 * self.row_len()
    }

    /// Decodes into a row of another layout, for the same skeleton.
    pub(crate) fn decode_into(
        &self,
        level: Level,
        time: f32,
        layout: &Layout,
        row: &mut [Group],
        scratch: &mut [Group],
    ) {
        let own = self.decode(level, time, scratch);
        for (block, own) in layout.blocks.iter().zip(own.as_chunks::<BLOCK>().0) {
            row[block.rotation..][..4].copy_from_slice(&own[..4]);
            block.translation.into_iter().for_each(|first| row[first..][..3].copy_from_slice(&own[4..7]));
            block.scale.into_iter().for_each(|first| row[first..][..3].copy_from_slice(&own[7..]));
        }
        row[layout.morphs.clone()].copy_from_slice(&own[self.block_count() * BLOCK..]);
    }

    pub(crate) fn decode<'a>(&self, level: Level, time: f32, scratch: &'a mut [Group]) -> &'a [Group] {
        let time = time.max(0.0).min(self.duration);
        let next = self.runs.partition_point(|run| run.time <= time).max(1);
        let (run, last) =
            (self.runs[next - 1], self.runs.get(next).map_or(self.frame_count - 1, |run| run.first as usize));
        let at = if run.step > 0.0 { (time - run.time) / run.step } else { 0.0 };
        let frame = (run.first as usize).saturating_add(at as usize).min(last);
        let (frame, t) = if time == self.duration { (self.frame_count - 1, 0.0) } else { (frame, at.fract()) };
        dispatch!(level, simd => self.decode_with(simd, [frame, (frame + 1).min(last).max(frame)], t, scratch));
        &scratch[..self.row_len()]
    }

    #[inline(always)]
    fn decode_with<S: Simd>(&self, simd: S, frames: [usize; 2], t: f32, scratch: &mut [Group]) {
        let (from, rest) = scratch.split_at_mut(self.row_len());
        let (to, spare) = rest.split_at_mut(from.len());
        self.write_constants(from);
        to.copy_from_slice(from);
        let (spare, rest_of_spare) = spare.split_at_mut(from.len());
        if frames[0] / SPAN == frames[1] / SPAN {
            self.write_tracks(frames, from, to);
        } else {
            for (frame, row) in frames.into_iter().zip([&mut *from, &mut *to]) {
                self.write_tracks([frame; 2], row, spare);
            }
        }
        if frames[1] == self.frame_count - 1 && !self.closed.is_empty() {
            self.close_seam(to, &mut rest_of_spare[..from.len()], spare);
            if frames[0] == frames[1] {
                from.copy_from_slice(to);
            }
        }
        self.interpolate(simd, from, to, t);
    }

    #[inline(always)]
    pub(super) fn write_constants(&self, row: &mut [Group]) {
        let (blocks, morphs) = row.split_at_mut(self.block_count() * BLOCK);
        blocks.as_chunks_mut().0.fill(BLANK.map(|value| Group([value; GROUP])));
        morphs.fill(Group::default());
        self.constants.iter().for_each(|constant| *number(row, constant.slot) = constant.value);
    }

    /// Gives the last frame the first one's values, in the tracks that end as they start.
    #[cold]
    fn close_seam(&self, last: &mut [Group], first: &mut [Group], spare: &mut [Group]) {
        self.write_tracks([0; 2], first, spare);
        self.closed.iter().for_each(|&slot| *number(last, slot) = *number(first, slot));
    }

    /// Two frames of one segment. Each track is its spline, plus its residual.
    #[inline(always)]
    fn write_tracks(&self, frames: [usize; 2], from: &mut [Group], to: &mut [Group]) {
        let (count, span) = (self.tracks.len(), frames[0] / SPAN);
        let (segment, to) = (self.segments[span], &mut to[..from.len()]);
        let (residuals, row_bits) = (&self.residuals[segment.start as usize..], segment.row_bits as usize);
        let mut bits = [frames[0] % SPAN * row_bits, frames[1] % SPAN * row_bits];
        // A group at a time, so that all but the fetching of bits is done in vectors.
        for (batch, tracks) in self.tracks.chunks(GROUP).enumerate() {
            let first = batch * GROUP;
            let (widths, mut words) = (group_of::<_, GROUP>(&self.widths[span * count + first..]), [[0_u32; GROUP]; 2]);
            for (words, bit) in words.iter_mut().zip(&mut bits) {
                // A group's codes lie within 64 bytes, so no fetch from this window needs its bounds checked.
                let (rest, mut within) = (&residuals[*bit / 8..], *bit % 8);
                let window: &[u8; 72] = if let Some(window) = rest.first_chunk() { window } else { &group_of(rest) };
                for (word, width) in words.iter_mut().zip(widths) {
                    let bytes = window[within / 8 % 64..].first_chunk().copied().unwrap_or_default();
                    *word = (u64::from_le_bytes(bytes) >> (within % 8)) as u32;
                    within += usize::from(width.bits());
                }
                *bit = *bit / 8 * 8 + within;
            }
            let controls = &self.controls[span * count + first..];
            let [a, b, c, d]: [[u16; GROUP]; 4] = [
                group_of(controls),
                group_of(&controls[count..]),
                group_of(&controls[2 * count..]),
                group_of(&controls[3 * count..]),
            ];
            let [of_control, of_residual]: [[f32; GROUP]; 2] =
                [group_of(&self.units[0][first..]), group_of(&self.units[1][first..])];
            let mut values = [Group::default(); 2];
            for ((values, words), frame) in values.iter_mut().zip(&words).zip(frames) {
                let weights = BASIS[frame % SPAN];
                for lane in 0..GROUP {
                    let spline = weights[0] * f32::from(a[lane])
                        + weights[1] * f32::from(b[lane])
                        + weights[2] * f32::from(c[lane])
                        + weights[3] * f32::from(d[lane]);
                    let (width, step) = (widths[lane], 0.5 * segment.coarseness * of_residual[lane]);
                    let halves = width.halves(words[lane] & !(u32::MAX << width.bits()));
                    values.0[lane] = spline * of_control[lane] + halves as f32 * width.step() * step;
                }
            }
            for (lane, track) in tracks.iter().enumerate().take(GROUP) {
                *number(from, track.slot) = track.value + values[0].0[lane];
                *number(to, track.slot) = track.value + values[1].0[lane];
            }
        }
    }

    /// Leaves the pose in `from`.
    #[inline(always)]
    pub(super) fn interpolate<S: Simd>(&self, simd: S, from: &mut [Group], to: &[Group], t: f32) {
        let (stay, go) = (S::f32s::splat(simd, 1.0 - t), S::f32s::splat(simd, t));
        for at in vectors::<S>() {
            for (block, frames) in self.frames.chunks_exact(8).enumerate() {
                let first = block * BLOCK;
                let (a, b) = (load(simd, &from[first..], at), load(simd, &to[first..], at));
                // For nlerp the two need only be as long as each other.
                let ratio = (dot::<S>(a, a) / dot::<S>(b, b).max(1e-30)).sqrt();
                let between = plus_nearest::<S>(scaled::<S>(a, stay), b, go * ratio);
                let turned = product::<S>(product::<S>(load(simd, frames, at), between), load(simd, &frames[4..], at));
                store::<S, 4>(&mut from[first..], at, normalized(simd, turned));
            }
            let rotated = self.frames.len() / 8 * BLOCK;
            let ((blocks, morphs), (to_blocks, to_morphs)) = (from.split_at_mut(rotated), to.split_at(rotated));
            for (from, to) in blocks.as_chunks_mut::<BLOCK>().0.iter_mut().zip(to_blocks.as_chunks::<BLOCK>().0) {
                lerp(simd, &mut from[4..], &to[4..], at, go);
            }
            lerp(simd, morphs, to_morphs, at, go);
        }
    }
}

#[inline(always)]
fn lerp<S: Simd>(simd: S, from: &mut [Group], to: &[Group], at: usize, t: S::f32s) {
    for (from, to) in from.iter_mut().zip(to) {
        let start = from.load(simd, at);
        from.store::<S>(at, (to.load(simd, at) - start).mul_add(t, start));
    }
}
