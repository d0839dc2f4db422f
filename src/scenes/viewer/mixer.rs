//! Makes one pose of a clip, the clip that it is fading from, a blended clip, added layers and morph sliders.

use crate::anim::{Pose, TimeRange};
use crate::controls::GameTimer;
use crate::curve::smoothstep;
use crate::model::Model;

/// A second clip with its weight.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Layer {
    pub clip: Option<usize>,
    pub weight: f32,
    /// The joint from which it applies downwards; `None` for the whole body.
    pub mask: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Mixer {
    pub clip: Option<usize>,
    pub fade_seconds: f32,
    /// Plays in step with the main clip, whatever its own length, so that a walk and a run keep their feet together.
    pub blend: Layer,
    /// Each adds its change from its own first frame.
    pub additive: Vec<Layer>,
    /// A slider that has been moved overrides the clips.
    pub morphs: Vec<Option<f32>>,
    fade: Option<Fade>,
}

#[derive(Clone, Copy, Debug)]
struct Fade {
    from: Option<usize>,
    /// How far that clip had come when the new one started, at time 0.
    head_start: f64,
}

impl Mixer {
    pub fn new(model: &Model, clip: Option<usize>) -> Self {
        let blend = Layer { weight: 0.5, ..Layer::default() };
        Self {
            clip,
            fade_seconds: 0.3,
            blend,
            additive: Vec::new(),
            morphs: vec![None; model.morphs.len()],
            fade: None,
        }
    }

    pub fn range(model: &Model, clip: Option<usize>) -> TimeRange {
        TimeRange::between(0.0, clip.map_or(0.0, |clip| model.clips[clip].duration))
    }

    /// Starts a clip from its beginning, fading over from the last unless time stands still.
    pub fn play(&mut self, clip: Option<usize>, timer: &mut GameTimer) {
        self.fade = (!timer.paused && clip.is_some()).then_some(Fade { from: self.clip, head_start: timer.total() });
        self.clip = clip;
        timer.seek(0.0);
    }

    /// So that scrubbing back to the clip's start does not bring the last clip back.
    pub fn forget_finished_fade(&mut self, time: f64) {
        self.fade.take_if(|_| !(0.0..f64::from(self.fade_seconds)).contains(&time));
    }

    pub fn pose(&self, model: &Model, time: f64) -> Pose {
        let looped = |clip, time| model.pose_at(clip, Self::range(model, clip).wrap(time) as f32);
        let mask = |layer: &Layer| layer.mask.map(|joint| model.skeleton.mask_from(joint));
        let mut pose = looped(self.clip, time);
        if let Some(fade) = self.fade.filter(|_| self.fade_seconds > 0.0) {
            pose.blend(
                &looped(fade.from, fade.head_start + time),
                smoothstep(self.fade_seconds, 0.0, time as f32),
                None,
            );
        }
        if self.blend.clip.is_some() {
            let (own, other) = (Self::range(model, self.clip), Self::range(model, self.blend.clip));
            // A masked clip, such as a wave on top of a walk, keeps its own pace.
            let in_step = own.duration() > 0.0 && self.blend.mask.is_none();
            let time = if in_step { own.wrap(time) / own.duration() * other.duration() } else { time };
            pose.blend(&looped(self.blend.clip, time), self.blend.weight, mask(&self.blend).as_deref());
        }
        for layer in &self.additive {
            pose.add_layer(&looped(layer.clip, time), &looped(layer.clip, 0.0), layer.weight, mask(layer).as_deref());
        }
        for (weight, slider) in pose.morph_weights.iter_mut().zip(&self.morphs) {
            *weight = slider.unwrap_or(*weight);
        }
        pose
    }

    /// Takes over the choices made for an earlier version of the model, going by names.
    pub fn inherit(&mut self, model: &Model, old: &Self, old_model: &Model) {
        let clip = |clip: usize| model.clips.iter().position(|own| own.name == old_model.clips[clip].name);
        let joint = |joint: usize| model.skeleton.find(&old_model.skeleton.joints()[joint].name);
        let layer =
            |layer: &Layer| Layer { clip: layer.clip.and_then(clip), mask: layer.mask.and_then(joint), ..*layer };
        if !old_model.clips.is_empty() {
            self.clip = old.clip.and_then(|old| clip(old).or(self.clip));
        }
        (self.fade_seconds, self.blend, self.additive) =
            (old.fade_seconds, layer(&old.blend), old.additive.iter().map(layer).collect());
        if old.morphs.len() == self.morphs.len() {
            self.morphs.clone_from(&old.morphs);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stage::assets;

    #[test]
    fn a_cross_fade_starts_on_the_old_clip_and_ends_on_the_new() {
        let model = assets::CHARACTER.model().unwrap();
        let (mut mixer, mut timer) = (Mixer::new(&model, Some(1)), GameTimer::default());
        timer.seek(0.4);
        mixer.play(Some(3), &mut timer);
        let distance = |a: Pose, b: Pose| {
            a.joints
                .iter()
                .zip(&b.joints)
                .map(|(a, b)| crate::math::angle_between(a.rotation, b.rotation))
                .fold(0.0, f32::max)
        };
        assert!(distance(mixer.pose(&model, 0.0), model.pose_at(Some(1), 0.4)) < 1e-4);
        assert!(distance(mixer.pose(&model, 0.15), model.pose_at(Some(3), 0.15)) > 0.05);
        assert!(distance(mixer.pose(&model, 0.3), model.pose_at(Some(3), 0.3)) < 1e-4);
    }
}
