//! Resamples clips into rows of numbers.

use glam::{Affine3A, Vec3};

use super::PaletteEntry;
use super::lanes::{GROUP, Group};
use crate::anim::clip::resample::{Knot, subdivide};
use crate::anim::{Channel, Clip, Pose, Skeleton};
use crate::math::{self, Bounds, Transform};

/// Radians, in model space. The promise is 0.02 degrees; the rest is room for rounding and for what falls between the
/// points that are checked.
const ANGLE_TOLERANCE: f32 = 0.016 * std::f32::consts::PI / 180.0;
/// As a fraction of the skeleton's size, and of a scale.
const LENGTH_TOLERANCE: f32 = 2e-4;
const MOST_HALVINGS: u32 = 12;
const MOST_NUMBERS: usize = 1 << 27;

/// Why clips cannot be baked.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BakeError {
    /// A palette joint is not in the skeleton, or lacks an inverse bind matrix.
    #[error("each palette joint must be in the skeleton and have one inverse bind matrix")]
    BadPalette,
    /// The rows would take more than 512 MiB.
    #[error("the clips are too long to bake: they would pass the limit of 512 MiB")]
    TooLarge,
}

/// Where one block of [`GROUP`] joints has its numbers. Each number of a joint is a group of its own: x, y, z, w.
#[derive(Clone, Debug)]
pub(super) struct Block {
    /// The first of four groups in a row.
    pub rotation: usize,
    /// The first of three, if any clip moves a joint of the block; otherwise `rest_translation` holds.
    pub translation: Option<usize>,
    /// The first of three, if any joint of the block is ever scaled.
    pub scale: Option<usize>,
    pub rest_translation: [Group; 3],
}

#[derive(Clone, Debug)]
pub(super) struct BakedClip {
    /// The time of each row. A jump has two rows at one time.
    times: Vec<f32>,
    /// For evenly spaced cells of time, the row at or before each cell's start.
    cells: Vec<u32>,
    cells_per_second: f32,
    rows: Vec<Group>,
}

impl BakedClip {
    /// The rows on either side of a time, and the fraction of the way between them.
    #[inline(always)]
    pub fn around(&self, time: f32, row_len: usize) -> (&[Group], &[Group], f32) {
        let last = self.times.len() - 1;
        let time = time.max(0.0).min(self.times[last]);
        let mut row = self.cells[((time * self.cells_per_second) as usize).min(self.cells.len() - 1)] as usize;
        while row < last && self.times[row + 1] <= time {
            row += 1;
        }
        let next = (row + 1).min(last);
        let t = if next > row { (time - self.times[row]) / (self.times[next] - self.times[row]) } else { 0.0 };
        (&self.rows[row * row_len..][..row_len], &self.rows[next * row_len..][..row_len], t)
    }
}

/// A skeleton, a palette and clips, in the form that a [`Sampler`](super::Sampler) reads.
///
/// Rows lie at the clips' own keys, so corners and steps stay sharp, and between them wherever nlerp would stray.
/// Morph channels are left out.
#[derive(Clone, Debug)]
pub struct BakedClips {
    /// One more than the parent's index, so that 0 can stand for the identity above a root.
    pub(super) parents: Vec<usize>,
    pub(super) blocks: Vec<Block>,
    /// In groups.
    pub(super) row_len: usize,
    pub(super) palette: Vec<(usize, PaletteEntry)>,
    /// The last is the rest pose.
    clips: Vec<BakedClip>,
}

impl BakedClips {
    /// Palette entry `i` will be the model matrix of `joints[i]` times `inverse_binds[i]`, as in a
    /// [`Skin`](crate::model::Skin).
    pub fn new(
        skeleton: &Skeleton,
        clips: &[Clip],
        joints: &[usize],
        inverse_binds: &[Affine3A],
    ) -> Result<Self, BakeError> {
        if joints.len() != inverse_binds.len() || joints.iter().any(|&joint| joint >= skeleton.joints().len()) {
            return Err(BakeError::BadPalette);
        }
        let mut baked = Self {
            parents: skeleton.joints().iter().map(|joint| joint.parent.map_or(0, |parent| parent + 1)).collect(),
            blocks: Vec::new(),
            row_len: 0,
            palette: joints.iter().copied().zip(inverse_binds.iter().copied().map(math::matrix_rows)).collect(),
            clips: Vec::new(),
        };
        baked.lay_out(skeleton, clips);
        for clip in clips.iter().chain([&Clip::new("rest", Vec::new())]) {
            let room = MOST_NUMBERS / GROUP - baked.clips.iter().map(|clip| clip.rows.len()).sum::<usize>();
            baked.clips.push(Baker::new(&baked, skeleton, clip, room).bake()?);
        }
        Ok(baked)
    }

    /// The entries in one instance's palette.
    pub fn palette_len(&self) -> usize {
        self.palette.len()
    }

    /// The memory that the rows take.
    pub fn bytes(&self) -> usize {
        self.clips.iter().map(|clip| size_of_val(&clip.rows[..])).sum()
    }

    #[inline(always)]
    pub(super) fn clip(&self, index: u32) -> &BakedClip {
        &self.clips[(index as usize).min(self.clips.len() - 1)]
    }

    /// Leaves out the translations and scales that never change.
    fn lay_out(&mut self, skeleton: &Skeleton, clips: &[Clip]) {
        let rest = skeleton.rest_pose().joints;
        for (index, block) in rest.chunks(GROUP).enumerate() {
            let mut moves = false;
            let mut scales = block.iter().any(|joint| joint.scale != Vec3::ONE);
            for channel in clips.iter().flat_map(|clip| &clip.channels) {
                match (
                    channel,
                    channel.joint().filter(|joint| joint / GROUP == index).and_then(|joint| rest.get(joint)),
                ) {
                    (Channel::Translation { keys, .. }, Some(rest)) => {
                        moves |= keys.values().iter().any(|&value| value != rest.translation)
                    }
                    (Channel::Scale { keys, .. }, Some(_)) => {
                        scales |= keys.values().iter().any(|&value| value != Vec3::ONE)
                    }
                    _ => {}
                }
            }
            let mut take = |groups: usize| {
                self.row_len += groups;
                self.row_len - groups
            };
            let (rotation, translation, scale) = (take(4), moves.then(|| take(3)), scales.then(|| take(3)));
            let rest_translation = [0, 1, 2].map(|axis| Group::of(block, |joint| joint.translation[axis]));
            self.blocks.push(Block { rotation, translation, scale, rest_translation });
        }
    }
}

struct Baker<'a> {
    layout: &'a BakedClips,
    skeleton: &'a Skeleton,
    clip: &'a Clip,
    size: f32,
    /// In groups.
    room: usize,
    times: Vec<f32>,
    rows: Vec<Group>,
    previous: Pose,
}

impl<'a> Baker<'a> {
    fn new(layout: &'a BakedClips, skeleton: &'a Skeleton, clip: &'a Clip, room: usize) -> Self {
        let previous = skeleton.rest_pose();
        let size =
            skeleton.model_transforms(&previous).iter().map(|joint| joint.translation).collect::<Bounds>().radius();
        Self {
            layout,
            skeleton,
            clip,
            size: if size > 0.0 { size } else { 1.0 },
            room,
            times: Vec::new(),
            rows: Vec::new(),
            previous,
        }
    }

    fn exact(&self, time: f32) -> Pose {
        let mut pose = self.skeleton.rest_pose();
        self.clip.sample(time, &mut pose);
        pose
    }

    fn bake(mut self) -> Result<BakedClip, BakeError> {
        let duration = self.clip.duration;
        self.push(0.0, self.exact(0.0))?;
        let inner = self.clip.key_times().into_iter().filter(|&time| time > 0.0 && time < duration);
        for time in inner.chain((duration > 0.0).then_some(duration)) {
            let (arriving, leaving) = (self.exact(time.next_down()), self.exact(time));
            let jumps = self.differ(&arriving, &leaving, 0.25);
            self.fill_to(time, if jumps { arriving } else { leaving.clone() })?;
            if jumps {
                self.push(time, leaving)?;
            }
        }
        let cells_per_second = if duration > 0.0 { 4.0 * self.times.len() as f32 / duration } else { 0.0 };
        // By the sampler's own arithmetic, so that rounding cannot put a cell's row after a time within the cell.
        let row_before = |cell: usize| {
            self.times.partition_point(|&time| ((time * cells_per_second) as usize) < cell).saturating_sub(1) as u32
        };
        Ok(BakedClip {
            cells: (0..=4 * self.times.len()).map(row_before).collect(),
            cells_per_second,
            times: self.times,
            rows: self.rows,
        })
    }

    /// Adds the row for `time`, after as many rows before it as keep nlerp within the tolerance.
    fn fill_to(&mut self, time: f32, pose: Pose) -> Result<(), BakeError> {
        let strays = |from: &Knot<Pose>, to: &Knot<Pose>| {
            let strays_at = |t: f32| {
                let mut guess = from.value.clone();
                for (joint, end) in guess.joints.iter_mut().zip(&to.value.joints) {
                    *joint = Transform {
                        rotation: math::nlerp(joint.rotation, end.rotation, t),
                        ..joint.interpolate(*end, t)
                    };
                }
                self.differ(&guess, &self.exact(from.time + (to.time - from.time) * t), 1.0)
            };
            // Nlerp strays most at about a fifth of the way from each end, and a cubic curve in the middle.
            to.time - from.time > 1e-5 * to.time && [0.21, 0.5, 0.79].into_iter().any(strays_at)
        };
        let last = Knot { time: self.times[self.times.len() - 1], value: self.previous.clone() };
        let knots = subdivide(&last, Knot { time, value: pose }, MOST_HALVINGS, &|time| self.exact(time), &strays);
        knots.into_iter().try_for_each(|knot| self.push(knot.time, knot.value))
    }

    /// Whether two poses are further apart, in model space, than `fraction` of the tolerance.
    fn differ(&self, a: &Pose, b: &Pose, fraction: f32) -> bool {
        self.skeleton.model_transforms(a).iter().zip(self.skeleton.model_transforms(b)).any(|(a, b)| {
            math::angle_between(a.rotation, b.rotation) > fraction * ANGLE_TOLERANCE
                || a.translation.distance(b.translation)
                    > fraction * LENGTH_TOLERANCE * (self.size + a.translation.length())
                || a.scale.distance(b.scale) > fraction * LENGTH_TOLERANCE * a.scale.length()
        })
    }

    fn push(&mut self, time: f32, mut pose: Pose) -> Result<(), BakeError> {
        if self.rows.len() + self.layout.row_len > self.room {
            return Err(BakeError::TooLarge);
        }
        // Each row in the hemisphere of the one before, so that the sampler can lerp without a test.
        pose.joints
            .iter_mut()
            .zip(&self.previous.joints)
            .for_each(|(joint, before)| joint.rotation = math::nearest_sign(joint.rotation, before.rotation));
        for (block, joints) in self.layout.blocks.iter().zip(pose.joints.chunks(GROUP)) {
            self.rows.extend((0..4).map(|part| Group::of(joints, |joint| joint.rotation.to_array()[part])));
            self.rows.extend(
                block
                    .translation
                    .iter()
                    .flat_map(|_| 0..3)
                    .map(|axis| Group::of(joints, |joint| joint.translation[axis])),
            );
            self.rows
                .extend(block.scale.iter().flat_map(|_| 0..3).map(|axis| Group::of(joints, |joint| joint.scale[axis])));
        }
        self.times.push(time);
        self.previous = pose;
        Ok(())
    }
}
