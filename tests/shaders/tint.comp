#version 450
// Stretches one image over another, and tints it.
layout(local_size_x = 8, local_size_y = 8) in;
layout(constant_id = 0) const float GAIN = 1.0;
layout(set = 0, binding = 0) uniform Look { vec4 tint; };
layout(set = 1, binding = 0) uniform texture2D source;
layout(set = 1, binding = 1) uniform sampler sampling;
layout(set = 1, binding = 2, rgba8) uniform writeonly image2D result;

void main() {
  vec2 place = (vec2(gl_GlobalInvocationID.xy) + 0.5) / vec2(imageSize(result));
  vec4 color = textureLod(sampler2D(source, sampling), place, 0.0);
  imageStore(result, ivec2(gl_GlobalInvocationID.xy), color * tint * GAIN);
}
