#version 450
// Each draw is given a matrix of its own, as the objects of a scene are.
layout(location = 0) in vec2 position;
layout(binding = 0) uniform Camera { vec4 camera; };
layout(push_constant) uniform Object { mat4 place; };

void main() {
  gl_Position = place * vec4(position, 0, 1) + camera;
}
