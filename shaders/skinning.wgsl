// Morphing and skinning. src/model/posed.rs does the same on the CPU.

override DUAL_QUATERNIONS: bool;

// For each instance: one vector for each active morph (weight, target, vertices in the mesh), then three for each
// joint. Those are the rows of a 3x4 matrix, or a dual quaternion's real and dual parts and a scale.
@group(0) @binding(1) var<storage, read> deformations: array<vec4f>;
// For each target and vertex: the offset of the position, then of the normal.
@group(1) @binding(0) var<storage, read> morph_offsets: array<f32>;

struct Point {
    position: vec3f,
    normal: vec3f,
}

fn morph_offset(at: u32) -> vec3f {
    return vec3f(morph_offsets[at], morph_offsets[at + 1u], morph_offsets[at + 2u]);
}

fn morph(point: Point, vertex: u32, first: u32, count: u32) -> Point {
    var morphed = point;
    for (var i = 0u; i < count; i++) {
        let entry = deformations[first + i];
        let at = 6u * (u32(entry.y) * u32(entry.z) + vertex);
        morphed.position += entry.x * morph_offset(at);
        morphed.normal += entry.x * morph_offset(at + 3u);
    }
    return morphed;
}

fn joint_entry(palette: u32, joint: u32) -> mat3x4f {
    let at = palette + 3u * joint;
    return mat3x4f(deformations[at], deformations[at + 1u], deformations[at + 2u]);
}

// One joint's share of the blend. q and -q are one rotation, but they would cancel in a sum, so a dual quaternion is
// first put in the hemisphere of `reference`.
fn weighted(palette: u32, joint: u32, weight: f32, reference: vec4f) -> mat3x4f {
    let entry = joint_entry(palette, joint);
    if DUAL_QUATERNIONS {
        let signed_weight = select(weight, -weight, dot(entry[0], reference) < 0.0);
        return mat3x4f(entry[0] * signed_weight, entry[1] * signed_weight, entry[2] * weight);
    }
    return entry * weight;
}

fn blend_four(palette: u32, joints: vec4u, weights: vec4f, strongest: u32) -> mat3x4f {
    let reference = deformations[palette + 3u * strongest];
    return weighted(palette, joints.x, weights.x, reference) + weighted(palette, joints.y, weights.y, reference)
        + weighted(palette, joints.z, weights.z, reference) + weighted(palette, joints.w, weights.w, reference);
}

// q v q*, multiplied out.
fn rotate(q: vec4f, v: vec3f) -> vec3f {
    return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}

// Applies a matrix given as three rows. The normal goes by the cofactor matrix, which is the inverse transpose times
// the determinant: right under uneven scale, once the determinant's sign is taken out.
fn transform(rows: mat3x4f, point: Point) -> Point {
    let cofactor = mat3x3f(cross(rows[1].xyz, rows[2].xyz), cross(rows[2].xyz, rows[0].xyz), cross(rows[0].xyz, rows[1].xyz));
    let handedness = select(1.0, -1.0, dot(cofactor[0], rows[0].xyz) < 0.0);
    return Point(vec4f(point.position, 1.0) * rows, (point.normal * cofactor) * handedness);
}

fn skin(blend: mat3x4f, point: Point) -> Point {
    if DUAL_QUATERNIONS {
        let size = length(blend[0]);
        let real = blend[0] / size;
        let dual = blend[1] / size;
        let scale = blend[2].xyz;
        // 2 dual real*
        let translation = 2.0 * (real.w * dual.xyz - dual.w * real.xyz + cross(real.xyz, dual.xyz));
        let normal = point.normal * scale.yzx * scale.zxy * sign(scale.x * scale.y * scale.z);
        return Point(rotate(real, point.position * scale) + translation, rotate(real, normal));
    }
    return transform(blend, point);
}
