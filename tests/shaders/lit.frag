#version 450
// White where a surface at depth 0.5 is nearer to the light than what the shadow map holds.
layout(location = 0) in vec2 place;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler2DShadow shadow;

void main() {
  color = vec4(texture(shadow, vec3(place, 0.5)));
}
