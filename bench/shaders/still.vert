#version 450
// With no push constants, so that a draw is a single command.
layout(location = 0) in vec2 position;
layout(binding = 0) uniform Camera { vec4 camera; };

void main() {
  gl_Position = vec4(position, 0, 1) + camera;
}
