//! `play`: a character to steer through a landscape, on the library's animation graph.

mod cast;
mod driver;
mod land;
mod panel;
mod scenery;
mod tour;

use std::any::Any;

use anyhow::Result;
use cast::Cast;
use driver::{Driver, Intent, State};
use glam::{Quat, Vec2, Vec3};
use scenery::Scenery;

use crate::anim::Pose;
use crate::controls::{Action, CameraRig, GameTimer, Steer};
use crate::math::Transform;
use crate::model::Skinning;
use crate::physics::StateHistory;
use crate::render::{Camera, Frame, Look};
use crate::stage::bones::{Bones, Display};
use crate::stage::figure::{HEIGHT, world_samples};
use crate::stage::{Clock, Context, Opening, Sample, Scene};
use crate::ui::widgets;

const RATE: u32 = 60;
/// The camera starts this far round from behind and this far above, in radians, and this far away.
const ORBIT: Vec2 = Vec2::new(-0.75, 0.2);
const DISTANCE: f32 = 4.1;

struct Play {
    driver: Driver,
    history: StateHistory<State>,
    scenery: Scenery,
    bones: Bones,
    skinning: Option<Skinning>,
    intent: Intent,
    /// Whether a key has been pressed.
    is_steered: bool,
    orbit: Vec2,
    distance: f32,
}

pub fn open(opening: &mut Opening) -> Result<Box<dyn Scene>> {
    let mut driver = Driver::new(Cast::open(opening)?);
    Ok(Box::new(Play {
        history: new_history(&mut driver),
        scenery: Scenery::new(),
        bones: Bones::of(&driver.cast.model),
        skinning: opening.options.skinning,
        intent: Intent::default(),
        is_steered: false,
        orbit: ORBIT,
        distance: DISTANCE,
        driver,
    }))
}

fn new_history(driver: &mut Driver) -> StateHistory<State> {
    StateHistory::new(driver.initial_state(), RATE, (tour::SECONDS * RATE) as usize + 1)
}

/// Between two steps.
struct Instant {
    root: Transform,
    pose: Pose,
    focus: Vec3,
    view: f32,
}

impl Play {
    fn at(&mut self, time: f64) -> Instant {
        self.history.simulate_to(time, |state, _| {
            state.tour.take_if(|_| self.is_steered);
            self.driver.step(state, self.intent, (RATE as f32).recip());
            (self.intent.jumps, self.intent.waves) = (false, false);
        });
        let moment = self.history.at(time);
        let (before, after, t, mut pose) = (moment.before, moment.after, moment.t, moment.before.pose.clone());
        pose.blend(&after.pose, t, None);
        Instant {
            root: before.root.interpolate(after.root, t),
            pose,
            focus: before.focus.value.lerp(after.focus.value, t),
            view: before.view.value.lerp(after.view.value, t).y,
        }
    }

    /// From now on the keys decide, and whatever came later is forgotten.
    fn take_over(&mut self, now: f64) {
        self.history.branch(now);
        self.is_steered = true;
    }
}

impl Scene for Play {
    fn about(&self) -> &'static str {
        "A graph blends the clips, their root motion moves the body, and IK puts the feet on the ground. Steer with \
         W A S D, run with Shift, jump with Space and wave with G."
    }

    fn clock(&self) -> Clock {
        Clock::Simulation { known: self.history.range(), memory: tour::SECONDS }
    }

    fn home(&self) -> CameraRig {
        CameraRig::orbiting(tour::START + Vec3::new(2.7, 1.9, -3.0), tour::START + Vec3::Y)
    }

    fn camera(&mut self, time: f64) -> Option<Camera> {
        let now = self.at(time);
        let target = now.focus + Vec3::Y * 1.1;
        let eye = target
            + Quat::from_rotation_y(now.view + self.orbit.x)
                * Quat::from_rotation_x(self.orbit.y)
                * Vec3::NEG_Z
                * self.distance;
        Some(Camera {
            near: 0.1,
            ..Camera::looking_at(eye.with_y(eye.y.max(land::meadow(Vec2::new(eye.x, eye.z)) + 0.5)), target)
        })
    }

    fn release_camera(&mut self) {
        (self.orbit, self.distance) = (ORBIT, DISTANCE);
    }

    fn steer(&mut self, steer: Steer, timer: &GameTimer) -> bool {
        self.orbit =
            Vec2::new(self.orbit.x - 3.2 * steer.turn.x, (self.orbit.y + 2.0 * steer.turn.y).clamp(-0.15, 1.3));
        self.distance = (self.distance * (-steer.zoom).exp()).clamp(1.5, 25.0);
        let wish = steer.movement.with_y(0.0).normalize_or_zero();
        if wish != Vec3::ZERO {
            self.take_over(timer.total());
        }
        // The camera looks down its -Z, and its heading is that of +Z.
        let view = self.history.at(timer.total()).before.view.value.y;
        (self.intent.direction, self.intent.runs) = (Quat::from_rotation_y(view + self.orbit.x) * -wish, steer.fast);
        true
    }

    fn act(&mut self, action: Action, context: &mut Context) -> bool {
        match action {
            Action::CycleMode => self.intent.jumps = true,
            Action::Wave => self.intent.waves = true,
            _ => return false,
        }
        self.take_over(context.timer.total());
        true
    }

    fn draw(&mut self, time: f64, frame: &mut Frame) {
        let (now, model) = (self.at(time), &self.driver.cast.model);
        let display = if model.parts.is_empty() { Display::Bones } else { Display::Skin };
        self.bones.draw(
            frame,
            &model.posed(&now.pose).with_skinning(self.skinning),
            now.root.to_affine(),
            HEIGHT,
            display,
            Look::default(),
        );
        self.scenery.draw(frame, now.root.translation);
    }

    fn sample(&mut self, time: f64) -> Vec<Sample> {
        let (now, cast) = (self.at(time), &self.driver.cast);
        let mut joints = cast.model.skin_joints();
        joints.extend(cast.humanoid.iter().map(|(_, joint)| joint));
        joints.sort_unstable();
        joints.dedup();
        world_samples(&cast.model, now.root, &now.pose, joints)
    }

    fn panel(&mut self, ui: &mut egui::Ui, context: &mut Context) {
        let (now, before) = (context.timer.total(), self.driver.switches);
        panel::switches(ui, &mut self.driver.switches);
        if self.driver.switches != before {
            self.history.branch(now);
        }
        widgets::heading(ui, "Graph");
        ui.scope(|ui| panel::graph(ui, &self.history.at(now).before.animator));
        ui.horizontal_wrapped(|ui| {
            if ui.button("Restart the tour").clicked() {
                (self.history, self.is_steered) = (new_history(&mut self.driver), false);
                context.timer.seek(0.0);
            }
            context.file_button(ui, "Model", |options, file| options.model = Some(file));
            context.file_button(ui, "Graph", |options, file| options.graph = Some(file));
        });
    }

    fn takes_motion(&self) -> bool {
        true
    }

    fn inherit(&mut self, old: &mut dyn Any) {
        let Some(old) = old.downcast_ref::<Self>() else { return };
        (self.driver.switches, self.orbit, self.distance, self.is_steered) =
            (old.driver.switches, old.orbit, old.distance, old.is_steered);
        if self.is_steered {
            let state = self.driver.initial_state().placed_as(old.history.at(old.history.range().end).before);
            self.history = StateHistory::new(state, RATE, (tour::SECONDS * RATE) as usize + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::anim::{Role, Side};
    use crate::math;

    #[test]
    fn in_the_tour_planted_feet_stay_put_and_on_the_ground_and_no_joint_snaps() {
        let mut driver = Driver::new(Cast::open(&mut Opening::new(Default::default(), Default::default())).unwrap());
        let (model, humanoid, mut state) =
            (driver.cast.model.clone(), driver.cast.humanoid.clone(), driver.initial_state());
        let feet = |state: &State| {
            let places = model.skeleton.model_transforms(&state.pose);
            Side::BOTH.map(|side| {
                [Role::Foot(side), Role::Toes(side)]
                    .map(|role| state.root.transform_point(places[humanoid.joint(role).unwrap()].translation))
            })
        };
        let (mut distance, mut slide, mut gaps, mut snap, mut highest) = (0.0, 0.0, Vec::new(), 0.0_f32, 0.0_f32);
        for _ in 0..tour::SECONDS * RATE {
            let before = state.clone();
            driver.step(&mut state, Intent::default(), (RATE as f32).recip());
            distance += (state.root.translation - before.root.translation).with_y(0.0).length();
            highest = highest.max(state.root.translation.y - land::height(state.root.translation));
            snap = before
                .pose
                .joints
                .iter()
                .zip(&state.pose.joints)
                .map(|(a, b)| math::angle_between(a.rotation, b.rotation))
                .fold(snap, f32::max);
            for side in
                Side::BOTH.into_iter().filter(|&side| before.planter.is_planted(side) && state.planter.is_planted(side))
            {
                let ([ankle, ball], was) = (feet(&state)[side as usize], feet(&before)[side as usize]);
                slide += (ankle - was[0]).with_y(0.0).length().min((ball - was[1]).with_y(0.0).length());
                // The ankle stands 8.5 cm above the sole, and the ball 3 cm.
                gaps.push((ankle.y - 0.085 - land::height(ankle)).min(ball.y - 0.03 - land::height(ball)).abs());
            }
        }
        gaps.sort_by(f32::total_cmp);
        let [usual, worst] = [gaps[gaps.len() * 99 / 100], gaps[gaps.len() - 1]];
        println!(
            "over {distance:.1} m: slide {:.2}%, gap {usual:.4} m at the 99th percentile and {worst:.4} at worst, snap {:.1} degrees",
            100.0 * slide / distance,
            snap.to_degrees()
        );
        assert!(distance > 45.0 && highest > 0.5 && gaps.len() > 1500);
        assert!(slide < 0.03 * distance && worst < 0.02 && snap.to_degrees() < 30.0);
    }
}
