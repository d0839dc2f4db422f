// Places the vertices of a mesh, and shades it by its material, its weights or as a grid.

override MORPHED: bool;
override READBACK: bool;
override READ_NORMALS: bool;
override BASE_COLOR_MAP: bool;
override EMISSIVE_MAP: bool;
override NORMAL_MAP: bool;
override METALLIC_ROUGHNESS_MAP: bool;
override MASKED: bool;
override BLENDED: bool;
override UNLIT: bool;
override GHOST: bool;
override WEIGHTS: bool;

struct Material {
    base_color: vec4f,
    @size(16) emissive: vec3f,
    metallic: f32,
    roughness: f32,
    normal_scale: f32,
    cutoff: f32,
}

@group(2) @binding(0) var<uniform> material: Material;
@group(2) @binding(1) var base_color_map: texture_2d<f32>;
@group(2) @binding(2) var base_color_sampler: sampler;
@group(2) @binding(3) var emissive_map: texture_2d<f32>;
@group(2) @binding(4) var emissive_sampler: sampler;
@group(2) @binding(5) var normal_map: texture_2d<f32>;
@group(2) @binding(6) var normal_sampler: sampler;
@group(2) @binding(7) var metallic_roughness_map: texture_2d<f32>;
@group(2) @binding(8) var metallic_roughness_sampler: sampler;

struct Vertex {
    @builtin(vertex_index) index: u32,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
    // The rest is per instance.
    @location(4) row0: vec4f,
    @location(5) row1: vec4f,
    @location(6) row2: vec4f,
    @location(7) tint: vec4f,
    // The first deformation, the number of morphs, and the joint of the heat map.
    @location(8) deformation: vec4u,
}

fn first_deformation(vertex: Vertex) -> u32 {
    return vertex.deformation.x % globals.page_length;
}

fn palette_of(vertex: Vertex) -> u32 {
    return first_deformation(vertex) + vertex.deformation.y;
}

fn morphed(vertex: Vertex) -> Point {
    let point = Point(vertex.position, vertex.normal);
    if MORPHED {
        return morph(point, vertex.index, first_deformation(vertex), vertex.deformation.y);
    }
    return point;
}

fn heat(vertex: Vertex, joints: vec4u, weights: vec4f) -> f32 {
    return dot(weights, vec4f(joints == vec4u(vertex.deformation.z)));
}

fn place(vertex: Vertex, local: Point, heat: f32) -> Fragment {
    let world = transform(mat3x4f(vertex.row0, vertex.row1, vertex.row2), local);
    let largest = max(abs(world.normal.x), max(abs(world.normal.y), abs(world.normal.z)));
    // Dividing by the largest part first keeps a tiny or huge scale from under- or overflowing.
    let normal = select(vec3f(0.0), normalize(world.normal / largest), largest > 0.0);
    var clip = globals.view_projection * vec4f(world.position, 1.0);
    if READBACK {
        let side = u32(globals.viewport.x);
        let pixel = (vec2f(vec2u(vertex.index % side, vertex.index / side)) + 0.5) / globals.viewport;
        clip = vec4f(2.0 * pixel.x - 1.0, 1.0 - 2.0 * pixel.y, 0.5, 1.0);
    }
    return Fragment(clip, world.position, normal, vertex.uv, select(vertex.color * vertex.tint, vec4f(heat), WEIGHTS));
}

@vertex
fn place_rigid(vertex: Vertex) -> Fragment {
    return place(vertex, morphed(vertex), f32(vertex.deformation.z == 0u));
}

@vertex
fn place_skinned(vertex: Vertex, @location(9) joints: vec4u, @location(10) weights: vec4f) -> Fragment {
    let influences = Influences(joints, weights, vec4u(), vec4f(), false);
    return place(vertex, skin(palette_of(vertex), influences, morphed(vertex)), heat(vertex, joints, weights));
}

@vertex
fn place_skinned_by_eight(
    vertex: Vertex,
    @location(9) joints: vec4u,
    @location(10) weights: vec4f,
    @location(11) more_joints: vec4u,
    @location(12) more_weights: vec4f,
) -> Fragment {
    let influences = Influences(joints, weights, more_joints, more_weights, true);
    let shown_weight = heat(vertex, joints, weights) + heat(vertex, more_joints, more_weights);
    return place(vertex, skin(palette_of(vertex), influences, morphed(vertex)), shown_weight);
}

@fragment
fn read_back(fragment: Fragment) -> @location(0) vec4u {
    return bitcast<vec4u>(vec4f(select(fragment.position, fragment.normal, READ_NORMALS), 1.0));
}

fn base_color(fragment: Fragment) -> vec4f {
    var color = material.base_color * fragment.color;
    if BASE_COLOR_MAP {
        color *= textureSample(base_color_map, base_color_sampler, fragment.uv);
    }
    return color;
}

@fragment
fn cut_out(fragment: Fragment) {
    if MASKED {
        if base_color(fragment).a < material.cutoff {
            discard;
        }
    }
}

// The normal on the side that is seen. A mesh with no normals is shaded flat.
fn visible_normal(fragment: Fragment, front: bool) -> vec3f {
    let flat = normalize(cross(normalize(dpdy(fragment.position)), normalize(dpdx(fragment.position))));
    let given = normalize(fragment.normal) * select(-1.0, 1.0, front);
    return select(flat, given, dot(fragment.normal, fragment.normal) > 1e-8);
}

// Tilts a normal by the normal map. The directions of u and v come from how they change across the pixel, so meshes
// need no tangents.
fn perturb_normal(fragment: Fragment, normal: vec3f) -> vec3f {
    let along_x = cross(dpdy(fragment.position), normal);
    let along_y = cross(normal, dpdx(fragment.position));
    let orientation = sign(dot(along_x, dpdx(fragment.position)));
    let u = along_x * dpdx(fragment.uv.x) + along_y * dpdy(fragment.uv.x);
    let v = along_x * dpdx(fragment.uv.y) + along_y * dpdy(fragment.uv.y);
    let tilt = textureSample(normal_map, normal_sampler, fragment.uv).xyz * 2.0 - 1.0;
    let sideways = u * inverseSqrt(max(dot(u, u), 1e-36)) * tilt.x - v * inverseSqrt(max(dot(v, v), 1e-36)) * tilt.y;
    return normalize(sideways * orientation * material.normal_scale + normal * max(tilt.z, 0.05));
}

@fragment
fn shade_material(fragment: Fragment, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    var color = base_color(fragment);
    var light = color.rgb;
    if !UNLIT {
        // Nearly black vertex colours are taken for baked shadow.
        let specular_occlusion = saturate(7.0 * max(fragment.color.r, max(fragment.color.g, fragment.color.b)));
        let normal = visible_normal(fragment, front);
        var surface = Surface(fragment.position, normal, color.rgb, material.metallic, material.roughness, specular_occlusion);
        var emissive = material.emissive;
        if NORMAL_MAP {
            surface.normal = perturb_normal(fragment, surface.normal);
        }
        if METALLIC_ROUGHNESS_MAP {
            let factors = textureSample(metallic_roughness_map, metallic_roughness_sampler, fragment.uv);
            surface.roughness *= factors.g;
            surface.metallic *= factors.b;
        }
        if EMISSIVE_MAP {
            emissive *= textureSample(emissive_map, emissive_sampler, fragment.uv).rgb;
        }
        light = shade(surface) + emissive;
        if GHOST {
            let outline = 1.0 - abs(dot(surface.normal, normalize(globals.eye - fragment.position)));
            light += color.rgb * (1.0 - color.a) * 0.25;
            color.a = overlay_alpha(saturate(color.a + 1.6 * color.a * (1.0 - color.a) * outline * outline));
        }
    }
    if MASKED {
        if select(color.a, color.a / max(fragment.color.a, 1e-3), GHOST) < material.cutoff {
            discard;
        }
    }
    return vec4f(finish(light, fragment.position, fragment.pixel.xy), select(1.0, saturate(color.a), BLENDED));
}

// From slate through purple and orange to yellow: it brightens all the way, so it reads without colour vision too.
@fragment
fn shade_weights(fragment: Fragment, @builtin(front_facing) front: bool) -> @location(0) vec4f {
    let weight = fragment.color.x;
    var color = mix(vec3f(0.06, 0.08, 0.14), vec3f(0.3, 0.03, 0.4), saturate(weight * 4.0));
    color = mix(color, vec3f(0.95, 0.2, 0.03), saturate(weight * 2.5 - 0.625));
    color = mix(color, vec3f(1.0, 0.85, 0.1), saturate(weight * 2.857 - 1.857));
    let facing = abs(dot(visible_normal(fragment, front), normalize(globals.eye - fragment.position)));
    return vec4f(encode_srgb(color * (0.35 + 0.65 * facing)), 1.0);
}

@fragment
fn shade_grid(fragment: Fragment) -> @location(0) vec4f {
    let footprint = fwidth(fragment.uv);
    let fine = stripes(fragment.uv, vec2f(0.02), footprint);
    let bold = stripes(fragment.uv / 5.0, vec2f(0.007), footprint / 5.0);
    let ruled = 0.6 * max(fine.x, fine.y) + 0.9 * max(bold.x, bold.y);
    let color = material.base_color.rgb * fragment.color.rgb * (1.0 + ruled);
    let light = color * irradiance(fragment.position, vec3f(0.0, 1.0, 0.0));
    return vec4f(finish(light, fragment.position, fragment.pixel.xy), 1.0);
}
