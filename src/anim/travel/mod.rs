//! Getting along a route, in the air or on foot.

mod flight;
mod gait;
mod locomotion;
mod path_walk;

pub use flight::{Flight, FlightSettings, Steering};
pub use gait::{Gait, find_feet};
pub use locomotion::{Footing, Locomotion};
pub use path_walk::{PathWalk, WalkSettings};
