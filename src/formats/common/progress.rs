//! How far the reading of a model has come.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The steps of reading a model, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum ReadStep {
    /// Taking the file from the disk.
    #[default]
    Reading,
    /// Parsing it.
    Parsing,
    /// Making meshes, textures and clips.
    Building,
    /// Checking the result.
    Checking,
}

/// A view of a reading that another thread can poll. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    step: ReadStep,
    files: Vec<PathBuf>,
}

impl Progress {
    /// The furthest step reached.
    pub fn step(&self) -> ReadStep {
        self.state().step
    }

    /// The files opened so far, in order: the model, its materials, buffers and textures.
    pub fn files(&self) -> Vec<PathBuf> {
        self.state().files.clone()
    }

    pub(crate) fn reach(&self, step: ReadStep) {
        let mut state = self.state();
        state.step = state.step.max(step);
    }

    pub(crate) fn note_file(&self, path: &Path) {
        self.state().files.push(path.to_owned());
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
