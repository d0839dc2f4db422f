//! The cars' flight, as `quaternia sample city` prints it.

use std::path::Path;

use quaternia::anim::{Flight, FlightSettings, Steering};
use quaternia::formats::read_points;
use quaternia::glam::Vec3;
use quaternia::math;

use crate::support::*;

/// A car passes every point, is never upside down, takes off and lands level, and turns without a jolt.
pub fn check_route(route: &Path) {
    let folder = Folder::new();
    let csv = Outcome::of(folder.command(["sample", "city", "--count", "1", "--rate", "120", "--path"]).arg(route))
        .succeeds();
    let (rows, points) = (rows(&csv), read_points(route).unwrap());
    let poses = motion(&rows, "car0");
    assert_eq!([poses[0].translation, poses[poses.len() - 1].translation], [points[0], points[points.len() - 1]]);
    for point in points {
        let passes = poses.array_windows().any(|[a, b]| {
            let step = b.translation - a.translation;
            let t = ((point - a.translation).dot(step) / step.length_squared().max(1e-12)).clamp(0.0, 1.0);
            // Between two samples a hairpin can stray from their chord by half of its length.
            point.distance(a.translation + step * t) < 0.13
        });
        assert!(passes, "{route:?} misses {point}");
    }
    assert!(poses.iter().all(|pose| (pose.rotation * Vec3::Y).y > 0.3), "{route:?} tips over");
    [poses[0], poses[poses.len() - 1]].iter().for_each(|pose| assert_near(pose.rotation * Vec3::Y, Vec3::Y, 1e-4));
    let spins: Vec<Vec3> =
        poses.array_windows().map(|[a, b]| math::angular_velocity(a.rotation, b.rotation, 1.0 / 120.0)).collect();
    let jolt = spins.array_windows().map(|[a, b]| a.distance(*b)).fold(0.0, f32::max);
    assert!(jolt < 0.25, "{route:?}: {jolt} rad/s");
}

#[test]
fn the_built_in_route_is_flown_well() {
    check_route(&asset("city-route.txt"));
}

#[test]
fn awkward_routes_are_flown_well() {
    let folder = Folder::new();
    for (name, points) in [
        ("two", "0 50 0\n200 80 -100"),
        ("close", "0 50 0\n0.2 50 0"),
        ("repeated", "0 50 0\n100 60 0\n100 60 0\n100 60 100\n100 60 100"),
        ("vertical stretch", "0 20 0\n100 20 0\n100 120 0\n100 220 0\n0 220 0"),
        ("only vertical", "0 20 0\n0 200 0"),
        ("there and back", "0 50 0\n300 50 0\n0 50 0"),
        ("zigzag", "0 50 0\n200 50 0\n201 58 3\n197 41 -2\n203 50 1\n400 50 0"),
    ] {
        check_route(&folder.write(name, points));
    }
}

#[test]
fn in_cruise_the_speed_is_even_the_nose_leads_and_the_car_leans_into_turns() {
    let flight = Flight::new(&read_points(asset("city-route.txt")).unwrap(), FlightSettings::default()).unwrap();
    let mut deepest_bank = 0.0_f32;
    for time in (50..(flight.duration() * 10.0) as u32 - 50).map(|step| step as f32 / 10.0) {
        let [before, now, after] = [-0.05, 0.0, 0.05].map(|offset| flight.sample(time + offset));
        let velocity = (after.translation - before.translation) / 0.1;
        assert!((velocity.length() - 30.0).abs() < 0.15, "{} m/s at {time}", velocity.length());
        assert!((now.rotation * Vec3::Z).angle_between(velocity) < 0.15, "at {time}");
        let (turn_rate, left) =
            (math::angular_velocity(before.rotation, after.rotation, 0.1).y, now.rotation * Vec3::X);
        assert!(turn_rate.abs() < 0.5 || left.y * turn_rate < 0.0, "it leans outwards at {time}");
        deepest_bank = deepest_bank.max(left.y.abs());
    }
    assert!(deepest_bank > 0.3);
}

#[test]
fn the_classic_steering_points_along_each_segment_and_ends_with_the_identity() {
    let points = [Vec3::ZERO, Vec3::new(90.0, 40.0, 0.0), Vec3::new(90.0, 40.0, -80.0), Vec3::new(90.0, 0.0, -80.0)];
    for steering in [Steering::ClassicSlerp, Steering::ClassicSquad] {
        let mut settings = FlightSettings::default();
        settings.steering = steering;
        let flight = Flight::new(&points, settings).unwrap();
        for (time, [from, to]) in flight.point_times().into_iter().zip(points.array_windows()) {
            assert_near(flight.sample(time).rotation * Vec3::Z, (*to - *from).normalize(), 1e-4);
        }
        assert_same_rotation(flight.sample(flight.duration()).rotation, Default::default(), 1e-5);
    }
}
