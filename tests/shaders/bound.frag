#version 450
// Each channel comes from another kind of input.
layout(location = 0) in vec2 place;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform Uniforms { uint red; };
layout(binding = 2) readonly buffer Columns { uint greens[]; };
layout(push_constant) uniform Push { uint blue; };

void main() {
  color = vec4(red, greens[int(place.x * greens.length())], blue, 255.0) / 255.0;
}
