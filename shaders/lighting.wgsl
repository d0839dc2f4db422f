// Three directional lights, the shadow of the first, and soft light from the sky.

// The shadow map does not reach what is being drawn.
override UNSHADOWED: bool;

@group(3) @binding(0) var shadow_map: texture_depth_2d;
@group(3) @binding(1) var shadow_sampler: sampler_comparison;

// What the vertex shader hands to the fragment shader.
struct Fragment {
    @builtin(position) @invariant pixel: vec4f,
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
    @location(4) second_uv: vec2f,
    @location(5) tangent: vec4f,
}

struct Surface {
    position: vec3f,
    normal: vec3f,
    color: vec3f,
    metallic: f32,
    roughness: f32,
    // From 0, a hollow that mirrors nothing, to 1.
    specular_occlusion: f32,
    // The fraction of the surrounding light that reaches it.
    occlusion: f32,
}

fn shadow_tap(at: vec3f, offset: vec2f) -> f32 {
    return textureSampleCompareLevel(shadow_map, shadow_sampler, at.xy + offset, at.z);
}

// From 0 in the key light's shadow to 1 in the open.
fn shadow_visibility(position: vec3f, normal: vec3f) -> f32 {
    if UNSHADOWED {
        return 1.0;
    }
    // Looking the map up a little off the surface keeps it from shadowing itself.
    let lifted = position + normal * globals.shadow_texel * 1.8;
    let clip = (globals.shadow_projection * vec4f(lifted, 1.0)).xyz;
    let outside = max(abs(clip.x), abs(clip.y)) >= 1.0;
    let at = vec3f(clip.xy * vec2f(0.5, -0.5) + 0.5, max(clip.z + 2e-4, 0.0));
    if !DETAILED {
        return select(shadow_tap(at, vec2f(0.0)), 1.0, outside);
    }
    // Each tap compares and blends four texels, so a turned square of them spreads over about four by four.
    var offset = vec2f(1.1, 0.45) / f32(textureDimensions(shadow_map).x);
    var lit = 0.0;
    var taps = 0;
    // A software adapter runs both sides of an `if`, but does leave a loop early.
    loop {
        lit += shadow_tap(at, offset);
        offset = vec2f(-offset.y, offset.x);
        taps++;
        continuing {
            break if outside || taps == 4;
        }
    }
    return select(lit / 4.0, 1.0, outside);
}

fn ambient_light(normal: vec3f) -> vec3f {
    return mix(globals.bounce, globals.ambient, 0.5 + 0.5 * normal.y);
}

fn direct_light(index: u32, normal: vec3f) -> vec3f {
    return globals.light_colors[index].rgb * saturate(dot(normal, globals.light_directions[index].xyz));
}

// All the light that falls on a matt surface.
fn irradiance(position: vec3f, normal: vec3f) -> vec3f {
    return direct_light(0u, normal) * shadow_visibility(position, normal) + direct_light(1u, normal) + direct_light(2u, normal)
        + ambient_light(normal);
}

// The GGX highlight of one light, with Kelemen's visibility term, times pi.
fn ggx_specular(index: u32, normal: vec3f, view: vec3f, roughness: f32) -> f32 {
    let half_vector = normalize(view + globals.light_directions[index].xyz);
    // alpha is the roughness squared.
    let alpha_squared = roughness * roughness * roughness * roughness;
    let n_dot_h = dot(normal, half_vector);
    let denominator = n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0;
    let v_dot_h = dot(view, half_vector);
    return alpha_squared / (denominator * denominator * 4.0 * max(v_dot_h * v_dot_h, 0.1));
}

fn shade(surface: Surface) -> vec3f {
    let normal = surface.normal;
    let view = normalize(globals.eye - surface.position);
    let roughness = clamp(surface.roughness, 0.12, 1.0);
    let diffuse = surface.color * (1.0 - surface.metallic);
    let specular = mix(vec3f(0.04), surface.color, surface.metallic);

    let key = direct_light(0u, normal) * shadow_visibility(surface.position, normal);
    let others = direct_light(1u, normal) + direct_light(2u, normal);
    var highlights = key * ggx_specular(0u, normal, view, roughness);
    if DETAILED {
        highlights += direct_light(1u, normal) * ggx_specular(1u, normal, view, roughness)
            + direct_light(2u, normal) * ggx_specular(2u, normal, view, roughness);
    }

    // A smooth surface mirrors the sky, most strongly at a grazing angle; a rough one sees only its average.
    let mirrored = reflect(-view, normal);
    let sharp = mix(globals.bounce, sky_color(mirrored) + 0.7 * globals.ambient, smoothstep(-0.2, 0.05, mirrored.y));
    let surroundings = mix(sharp, ambient_light(mirrored) + 0.25 * (key + others), roughness);
    let grazing = 1.0 - saturate(dot(normal, view));
    let fresnel = mix(specular, vec3f(1.0), grazing * grazing * grazing * grazing * grazing * (1.0 - roughness));
    return diffuse * (key + (others + ambient_light(normal)) * surface.occlusion)
        + (specular * highlights + fresnel * surroundings * surface.occlusion) * surface.specular_occlusion;
}
