// For a pass that shades every pixel of its target once.

struct Fragment {
    @builtin(position) pixel: vec4f,
    @location(0) uv: vec2f,
}

// One triangle that covers the viewport.
@vertex
fn cover(@builtin(vertex_index) index: u32) -> Fragment {
    let uv = vec2f(vec2u(index & 1u, index >> 1u)) * 2.0;
    return Fragment(vec4f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv);
}
