#version 450
// Reads one channel from each kind of image, into two targets.
layout(location = 0) out vec4 first;
layout(location = 1) out vec4 second;
layout(binding = 0) uniform texture2D painted;
layout(binding = 1) uniform sampler smoothly;
layout(binding = 2) uniform samplerCube cube;
layout(set = 1, binding = 0) uniform sampler2DArray array;
layout(set = 1, binding = 1) uniform sampler3D volume;
layout(set = 1, binding = 2) uniform sampler2DShadow shadow;
layout(set = 1, binding = 3) uniform sampler2D pair[2];
layout(set = 1, binding = 4) uniform Tint { float tint; };

void main() {
  first = vec4(
    textureLod(sampler2D(painted, smoothly), vec2(0.5), 2.0).r,
    texture(cube, vec3(0.0, 1.0, 0.0)).r,
    texture(array, vec3(0.5, 0.5, 1.0)).r,
    texture(volume, vec3(0.5, 0.5, 1.0)).r
  );
  second = vec4(texture(shadow, vec3(0.5)), texture(pair[0], vec2(0.5)).r, texture(pair[1], vec2(0.5)).r, tint);
}
