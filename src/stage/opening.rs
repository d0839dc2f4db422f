//! Reading the files that a scene's options name.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use glam::{Quat, Vec3};

use super::Options;
use super::options::UpAxis;
use crate::anim::CameraPath;
use crate::formats::common::{Fault, text};
use crate::formats::{self, Progress, ReadOptions};
use crate::math::Transform;
use crate::model::Model;

/// A mistake in the call rather than in a file. The exit status is 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WrongCall(pub String);

/// A scene being opened: its options, and what it has read so far.
pub struct Opening {
    pub options: Options,
    pub warnings: Vec<String>,
    /// Also lists the files read, which the window then watches.
    pub progress: Progress,
    /// A camera path that the scene starts on.
    pub camera_path: Option<CameraPath>,
}

impl Opening {
    pub fn new(options: Options, progress: Progress) -> Self {
        Self { options, warnings: Vec::new(), progress, camera_path: None }
    }

    /// Reads a user's model, and stands it upright.
    pub fn read_model(&mut self, path: &Path) -> Result<Model> {
        let options = ReadOptions { scene: self.options.scene, progress: self.progress.clone() };
        let model = formats::read_model_with(path, &options)?;
        self.warnings.extend(model.warnings.iter().map(|warning| format!("{}: {warning}", path.display())));
        if self.options.up == Some(UpAxis::Z) {
            let upright = Transform::from_rotation(Quat::from_rotation_x(-std::f32::consts::FRAC_PI_2));
            return Ok(model.under_root("upright", upright)?);
        }
        Ok(model)
    }

    /// The model of `--model`, or else the built-in character.
    pub fn character(&mut self) -> Result<Arc<Model>> {
        self.own_model()?.map_or_else(|| super::assets::CHARACTER.model(), Ok)
    }

    /// The model of `--model`, if there is one.
    pub fn own_model(&mut self) -> Result<Option<Arc<Model>>> {
        self.options.model.clone().map(|path| Ok(Arc::new(self.read_model(&path)?))).transpose()
    }

    /// The points of `--path`, or else of a built-in list.
    pub fn points(&mut self, built_in: &[u8]) -> Result<Vec<Vec3>> {
        let Some(path) = &self.options.path else {
            return Ok(formats::parse_points(Path::new("built-in path"), built_in)?);
        };
        self.progress.note_file(path);
        Ok(formats::read_points(path)?)
    }

    /// The clip of `--clip`, if there is one: by name, or else by index.
    pub fn clip(&self, model: &Model) -> Result<Option<usize>, WrongCall> {
        let Some(wanted) = &self.options.clip else { return Ok(None) };
        let names: Vec<&str> = model.clips.iter().map(|clip| clip.name.as_str()).collect();
        let found = (names.iter().position(|name| name == wanted))
            .or(wanted.parse().ok().filter(|&index| index < names.len()))
            .or(names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase()));
        found.map(Some).ok_or_else(|| match names.len() {
            0 => WrongCall(format!("there is no clip \"{wanted}\": the model has no clips")),
            count => WrongCall(format!(
                "{}; or give an index from 0 to {}",
                text::unknown("clip", wanted, &names),
                count - 1
            )),
        })
    }

    /// The choice that `--rotation` names, if it is given.
    pub fn rotation<T: Copy>(&self, choices: &[T], name: fn(T) -> &'static str) -> Result<Option<T>, WrongCall> {
        choose("rotation method", self.options.rotation.as_deref(), choices, name)
    }

    /// The choice that `--preset` names, if it is given.
    pub fn preset<T: Copy>(&self, choices: &[T], name: fn(T) -> &'static str) -> Result<Option<T>, WrongCall> {
        choose("preset", self.options.preset.as_deref(), choices, name)
    }
}

fn choose<T: Copy>(
    what: &str,
    word: Option<&str>,
    choices: &[T],
    name: fn(T) -> &'static str,
) -> Result<Option<T>, WrongCall> {
    word.map(|word| text::choose(what, word, choices, name))
        .transpose()
        .map_err(|fault: Fault| WrongCall(fault.to_string()))
}
