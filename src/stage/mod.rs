//! What every scene stands on: the [`Scene`] trait, its options, opening files, the built-in assets and shared props.

pub mod actor;
pub mod assets;
pub mod bake;
pub mod bones;
pub mod figure;
pub mod floor;
pub mod garden;
pub mod motion;
pub mod opening;
pub mod options;
pub mod outline;
pub mod props;
mod scene;
pub mod target;

pub use opening::{Opening, WrongCall};
pub use options::{Options, Setting};
pub use scene::{Clock, Context, Request, Sample, Scene, Unsaved};
pub use target::Target;
