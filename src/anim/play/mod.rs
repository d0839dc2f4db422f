//! An animation runtime for games: blend spaces, layers, state machines, root motion and events.
//!
//! A [`Graph`] is shared and never changes. Each character has a small [`Animator`], and each thread an
//! [`AnimatedPose`] to work in. Once those are made, nothing allocates.
//!
//! ```
//! use quaternia::anim::play::{AnimatedPose, Animator, Character, Graph, GraphSpec, Node};
//! use quaternia::anim::{Channel, Clip, Interpolation, Joint, Keys, Skeleton};
//! use quaternia::glam::Quat;
//!
//! let skeleton = Skeleton::new(vec![Joint::new("head", None, Default::default())])?;
//! let hold = |name, angle| {
//!     let keys = Keys::new(vec![0.0], vec![Quat::from_rotation_y(angle)], Interpolation::Linear);
//!     keys.map(|keys| Clip::new(name, vec![Channel::Rotation { joint: 0, keys }]))
//! };
//! let clips = [hold("left", 1.0)?, hold("right", -1.0)?];
//! let look = GraphSpec::new(Node::blend("gaze", [(-1.0, "left"), (1.0, "right")])).parameter("gaze", 0.0);
//! let graph = Graph::new(&look, &Character::new(&skeleton, &clips))?;
//!
//! let (mut animator, mut pose) = (Animator::new(&graph), AnimatedPose::new(&graph));
//! animator.set(graph.parameter("gaze")?, 1.0);
//! animator.update(1.0 / 60.0, &mut pose);
//! assert!(pose.joint(0).rotation.abs_diff_eq(Quat::from_rotation_y(-1.0), 1e-6));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod animator;
mod blend_space;
mod clock;
mod graph;
mod inertia;
mod mixing;
mod pose;
mod root_motion;
mod sampling;
mod source;
mod spec;
#[cfg(test)]
mod tests;

pub use animator::{Activity, Animator};
pub use graph::{Character, Graph, GraphError, Parameter};
pub use pose::AnimatedPose;
pub use root_motion::RootMotion;
pub use spec::{ClipNode, Condition, GraphSpec, Layer, Node, Transition};
