#version 450
// Paints a storage image with a number from an integer image, scaled by a specialization constant.
layout(local_size_x_id = 0, local_size_y_id = 1) in;
layout(constant_id = 2) const float SCALE = 0.0;
layout(binding = 0, rgba8) uniform writeonly image2D painted;
layout(set = 2, binding = 0) uniform usampler2D numbers;

void main() {
  float number = float(texelFetch(numbers, ivec2(0), 0).r);
  imageStore(painted, ivec2(gl_GlobalInvocationID.xy), vec4(number * SCALE));
}
