//! Animations.

use std::collections::HashMap;
use std::ops::Range;

use glam::{Quat, Vec3};
use gltf::json::{self, animation};

use super::accessor::File;
use super::{get, valid};
use crate::anim::{Channel, Clip, Interpolation, Keys};
use crate::formats::common::Fault;
use crate::formats::common::source::Source;

/// `joints` and `morphs` say where each of the file's nodes, and its morph weights, went in the model.
pub(super) fn read(
    file: &File,
    animation: &json::Animation,
    name: &str,
    joints: &[usize],
    morphs: &HashMap<usize, Range<usize>>,
    source: &mut Source,
) -> Result<Clip, Fault> {
    let mut channels = Vec::new();
    for channel in &animation.channels {
        let sampler = get(&animation.samplers, channel.sampler.value(), "sampler")?;
        let joint = *get(joints, channel.target.node.value(), "node")?;
        let times = file.floats::<1>(sampler.input, source)?.into_flattened();
        let interpolation = match valid(&sampler.interpolation, "interpolation")? {
            animation::Interpolation::Step => Interpolation::Step,
            animation::Interpolation::Linear => Interpolation::Linear,
            animation::Interpolation::CubicSpline => Interpolation::CubicSpline,
        };
        let mut vectors = |times| -> Result<Keys<Vec3>, Fault> {
            Ok(Keys::new(
                times,
                file.floats(sampler.output, source)?.into_iter().map(Vec3::from).collect(),
                interpolation,
            )?)
        };
        match valid(&channel.target.path, "target path")? {
            animation::Property::Translation => channels.push(Channel::Translation { joint, keys: vectors(times)? }),
            animation::Property::Scale => channels.push(Channel::Scale { joint, keys: vectors(times)? }),
            animation::Property::Rotation => {
                let values = file.floats(sampler.output, source)?.into_iter().map(Quat::from_array).collect();
                channels.push(Channel::Rotation { joint, keys: Keys::new(times, values, interpolation)? });
            }
            animation::Property::MorphTargetWeights => {
                // The weights of all the node's targets are interleaved.
                let weights = file.floats::<1>(sampler.output, source)?.into_flattened();
                let morphs = morphs.get(&channel.target.node.value()).cloned().unwrap_or_default();
                for (target, morph) in morphs.clone().enumerate() {
                    let values = weights.iter().skip(target).step_by(morphs.len()).copied().collect();
                    channels.push(Channel::Morph { morph, keys: Keys::new(times.clone(), values, interpolation)? });
                }
            }
        }
    }
    Ok(Clip::new(name, channels))
}
