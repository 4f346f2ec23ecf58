#version 450
layout(location = 0) in vec3 shade;
layout(location = 1) in vec2 corner;
layout(location = 0) out vec4 color;

void main() {
  color = vec4(shade, max(1.0 - length(corner), 0.0));
}
