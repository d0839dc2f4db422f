//! Compares someone's own samples with a track, and names the mistake that would explain the difference.

use glam::{Quat, Vec3, Vec4, Vec4Swizzles};

use crate::anim::{Property, RotationMethod, Track, TrackSettings};
use crate::math;

/// Units for positions and degrees for angles. Samples printed with four decimals are within it.
pub const DEFAULT_TOLERANCE: f32 = 0.02;
/// Degrees. A guess that comes this near explains the samples, though they be printed with few digits.
const EXPLAINED: f32 = 0.25;

/// One of those samples, with its numbers as they were written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WrittenSample {
    pub time: f32,
    pub position: Option<Vec3>,
    /// x, y, z, w; not zero, but not normalised either.
    pub rotation: Vec4,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    WFirst,
    Conjugate,
    LongWay,
    /// What the samples follow, and what the track asks for.
    Method(RotationMethod, RotationMethod),
    NotNormalised,
}

impl std::fmt::Display for Mistake {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::WFirst => out.write_str("w first instead of last. The columns are x, y, z, w."),
            Self::Conjugate => {
                out.write_str("the conjugate. These are the inverse rotations: check the sign of x, y and z.")
            }
            Self::LongWay => {
                out.write_str("the long way round. Negate one key when the dot product of the two is negative.")
            }
            Self::Method(theirs, ours) => write!(
                out,
                "{} instead of {}. The keys are met, but not the motion between them.",
                theirs.name(),
                ours.name()
            ),
            Self::NotNormalised => out.write_str("not normalised. Divide each quaternion by its length."),
        }
    }
}

/// The largest of some error, and when it occurs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Worst {
    pub error: f32,
    pub time: f32,
}

#[derive(Clone, Debug)]
pub struct Verdict {
    /// `None` if the samples have no positions.
    pub position: Option<Worst>,
    pub degrees: Worst,
    /// How far a quaternion's length is from 1.
    pub length: Worst,
    pub mistakes: Vec<Mistake>,
}

fn worst(samples: &[WrittenSample], error: impl Fn(&WrittenSample) -> Option<f32>) -> Option<Worst> {
    let errors = samples.iter().filter_map(|sample| Some(Worst { error: error(sample)?, time: sample.time }));
    errors.reduce(|worst, next| if next.error > worst.error { next } else { worst })
}

fn degrees(written: Vec4, expected: Quat) -> f32 {
    math::angle_between(Quat::from_vec4(written.normalize()), expected).to_degrees()
}

impl Verdict {
    /// `tolerance` is in degrees: within it there is no mistake to look for.
    pub fn new(track: &Track, samples: &[WrittenSample], tolerance: f32) -> Self {
        let mut verdict = Self {
            position: worst(samples, |sample| Some(sample.position?.distance(track.sample(sample.time).translation))),
            degrees: worst(samples, |sample| Some(degrees(sample.rotation, track.sample(sample.time).rotation)))
                .unwrap_or_default(),
            length: worst(samples, |sample| Some((sample.rotation.length() - 1.0).abs())).unwrap_or_default(),
            mistakes: Vec::new(),
        };
        if verdict.degrees.error > tolerance {
            verdict.mistakes = explain(track, samples, EXPLAINED.min(verdict.degrees.error / 4.0));
        }
        verdict.mistakes.extend(verdict.is_unnormalised(tolerance).then_some(Mistake::NotNormalised));
        verdict
    }

    /// A length that is off by `e` moves a rotated unit vector about as far as a turn of `2e` radians does.
    fn is_unnormalised(&self, tolerance: f32) -> bool {
        (2.0 * self.length.error).to_degrees() > tolerance
    }

    /// The tolerance holds for positions in units and for angles in degrees.
    pub fn passes(&self, tolerance: f32) -> bool {
        self.degrees.error <= tolerance
            && self.position.is_none_or(|worst| worst.error <= tolerance)
            && !self.is_unnormalised(tolerance)
    }

    pub fn lines(&self) -> Vec<String> {
        let position =
            self.position.map(|worst| format!("worst position error: {:.6} at {} s", worst.error, worst.time));
        let angle = format!("worst angle error: {:.4} degrees at {} s", self.degrees.error, self.degrees.time);
        let length = format!("worst length error: {:.6} at {} s", self.length.error, self.length.time);
        let length = self.mistakes.contains(&Mistake::NotNormalised).then_some(length);
        position
            .into_iter()
            .chain([angle])
            .chain(length)
            .chain(self.mistakes.iter().map(|mistake| format!("likely mistake: {mistake}")))
            .collect()
    }
}

/// Tries every combination of the usual mistakes, and returns the shortest that fits.
fn explain(track: &Track, samples: &[WrittenSample], within: f32) -> Vec<Mistake> {
    let own = track.settings().rotation;
    let mut fits: Vec<Vec<Mistake>> = Vec::new();
    for &method in RotationMethod::ALL {
        let variant =
            |shortest_arc| track.with_settings(TrackSettings { rotation: method, shortest_arc, ..track.settings() });
        let (Ok(short), Ok(unflipped)) = (variant(track.settings().shortest_arc), variant(false)) else { continue };
        for [w_first, conjugate, long_way] in (0..8).map(|bits| [1, 2, 4].map(|bit| bits & bit != 0)) {
            let fits_sample = |sample: &WrittenSample| {
                let written = if w_first { sample.rotation.yzwx() } else { sample.rotation };
                let written = if conjugate { written * Vec4::new(-1.0, -1.0, -1.0, 1.0) } else { written };
                let is_near = |expected: Quat| degrees(written, expected) <= within;
                is_near(short.sample(sample.time).rotation)
                    || (long_way
                        && (is_near(unflipped.sample(sample.time).rotation)
                            || long_arc(&short, sample.time).is_some_and(is_near)))
            };
            if samples.iter().all(fits_sample) {
                let mistakes = [
                    (w_first, Mistake::WFirst),
                    (conjugate, Mistake::Conjugate),
                    (long_way, Mistake::LongWay),
                    (method != own, Mistake::Method(method, own)),
                ];
                fits.push(mistakes.into_iter().filter_map(|(made, mistake)| made.then_some(mistake)).collect());
            }
        }
    }
    fits.into_iter().min_by_key(Vec::len).unwrap_or_default()
}

/// Slerp the long way between the keys around `time`: what a sign that differs from the file's would lead to.
fn long_arc(track: &Track, time: f32) -> Option<Quat> {
    let (before, after) = track.keys().split_at(track.keys().partition_point(|key| key.time <= time));
    let (from, to) = (
        before.iter().rfind(|key| key.has(Property::Rotation))?,
        after.iter().find(|key| key.has(Property::Rotation))?,
    );
    let (q0, q1) = (from.rotation?.to_quat()?, to.rotation?.to_quat()?);
    (track.settings().rotation == RotationMethod::Slerp)
        .then(|| math::slerp_unflipped(q0, -math::nearest_sign(q1, q0), (time - from.time) / (to.time - from.time)))
}
