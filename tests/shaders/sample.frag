#version 450
layout(location = 0) in vec2 place;
layout(location = 0) out vec4 color;
layout(binding = 0) uniform sampler2D picture;
layout(push_constant) uniform Push { float repeats; };

void main() {
  color = texture(picture, place * repeats);
}
