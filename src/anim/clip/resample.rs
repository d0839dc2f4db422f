//! Adaptive resampling: keys go only where interpolation would stray from the true motion.

/// A motion's value at one time.
#[derive(Clone, Debug)]
pub(crate) struct Knot<T> {
    pub time: f32,
    pub value: T,
}

/// The knots after `from`, up to and with `to`. An interval is halved while `strays` finds its two ends too poor a
/// stand-in for `motion`, at most `halvings` times over.
pub(crate) fn subdivide<T>(
    from: &Knot<T>,
    to: Knot<T>,
    halvings: u32,
    motion: &impl Fn(f32) -> T,
    strays: &impl Fn(&Knot<T>, &Knot<T>) -> bool,
) -> Vec<Knot<T>> {
    if halvings == 0 || !strays(from, &to) {
        return vec![to];
    }
    let time = from.time.midpoint(to.time);
    let mut knots = subdivide(from, Knot { time, value: motion(time) }, halvings - 1, motion, strays);
    knots.extend(subdivide(&knots[knots.len() - 1], to, halvings - 1, motion, strays));
    knots
}
