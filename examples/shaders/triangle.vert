#version 450
layout(location = 0) in vec2 corner;
layout(location = 1) in vec3 tint;
layout(location = 0) out vec3 shade;
layout(push_constant) uniform Frame { vec2 mouse; vec2 size; };

void main() {
  gl_Position = vec4((clamp(mouse, vec2(0.0), size) + corner) / size * 2.0 - 1.0, 0.0, 1.0);
  shade = tint;
}
