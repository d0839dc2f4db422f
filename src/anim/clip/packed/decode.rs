//! From a time to a row of local transforms.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch};

use super::{BASIS, BLOCK, PackedClip, SEGMENT, SPAN};
use crate::anim::crowd::lanes::{GROUP, Group, load, normalized, plus_nearest, product, scaled, store, vectors};
use crate::anim::crowd::layout::Layout;

/// A row before anything is written to it: the identity in every lane.
const BLANK: [f32; BLOCK] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 1.0, 1.0];

#[inline(always)]
pub(super) fn number(row: &mut [Group], slot: u32) -> &mut f32 {
    &mut row[slot as usize / GROUP].0[slot as usize % GROUP]
}

impl PackedClip {
    /// Three rows.
    pub(crate) fn scratch_len(&self) -> usize {
        3 * self.row_len()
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
        self.write_tracks(frames[0], from);
        self.write_tracks(frames[1], to);
        if frames[1] == self.frame_count - 1 && !self.closed.is_empty() {
            self.write_constants(&mut spare[..from.len()]);
            self.write_tracks(0, spare);
            self.closed.iter().for_each(|&slot| *number(to, slot) = *number(spare, slot));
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

    /// Each track is its spline, plus its residual.
    #[inline(always)]
    fn write_tracks(&self, frame: usize, row: &mut [Group]) {
        let (count, segment, weights) = (self.tracks.len(), self.segments[frame / SEGMENT], BASIS[frame % SPAN]);
        let (widths, controls) =
            (&self.widths[frame / SEGMENT * count..][..count], &self.controls[frame / SPAN * count..][..4 * count]);
        let (residuals, mut bit) =
            (&self.residuals[segment.start as usize..], frame % SEGMENT * segment.row_bits as usize);
        // In batches, so that all but the reading of bits is done in vectors.
        for first in (0..count).step_by(64) {
            let length = (count - first).min(64);
            let (mut codes, mut values) = ([0_i32; 64], [0.0_f32; 64]);
            let widths = &widths[first..][..length];
            for (code, &width) in codes.iter_mut().zip(widths) {
                let word = residuals[bit / 8..].first_chunk().map_or(0, |bytes| u64::from_le_bytes(*bytes));
                *code = width.halves((word >> (bit % 8)) as u32 & ((1 << width.bits()) - 1));
                bit += usize::from(width.bits());
            }
            let [a, b, c, d] = [0, 1, 2, 3].map(|point| &controls[point * count + first..][..length]);
            let ([of_control, of_residual], tracks) =
                (self.units.each_ref().map(|units| &units[first..][..length]), &self.tracks[first..][..length]);
            for at in 0..length {
                let spline = weights[0] * f32::from(a[at])
                    + weights[1] * f32::from(b[at])
                    + weights[2] * f32::from(c[at])
                    + weights[3] * f32::from(d[at]);
                let step = widths[at].step() * segment.coarseness * of_residual[at];
                values[at] = spline * of_control[at] + 0.5 * codes[at] as f32 * step;
            }
            tracks.iter().zip(values).for_each(|(track, value)| *number(row, track.slot) = track.value + value);
        }
    }

    /// Leaves the pose in `from`.
    #[inline(always)]
    pub(super) fn interpolate<S: Simd>(&self, simd: S, from: &mut [Group], to: &[Group], t: f32) {
        let (stay, go) = (S::f32s::splat(simd, 1.0 - t), S::f32s::splat(simd, t));
        for at in vectors::<S>() {
            for (block, frames) in self.frames.chunks_exact(8).enumerate() {
                let first = block * BLOCK;
                let (a, b) =
                    (normalized(simd, load(simd, &from[first..], at)), normalized(simd, load(simd, &to[first..], at)));
                let between = plus_nearest::<S>(scaled::<S>(a, stay), b, go);
                let turned = product::<S>(product::<S>(load(simd, frames, at), between), load(simd, &frames[4..], at));
                store::<S, 4>(&mut from[first..], at, normalized(simd, turned));
            }
            for (group, (from, to)) in from.iter_mut().zip(to).enumerate() {
                if group % BLOCK >= 4 || group >= self.frames.len() / 8 * BLOCK {
                    let start = from.load(simd, at);
                    from.store::<S>(at, (to.load(simd, at) - start).mul_add(go, start));
                }
            }
        }
    }
}
