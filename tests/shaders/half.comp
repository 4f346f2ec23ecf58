#version 450
#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require
// Halves numbers that are stored in 16 bits.
layout(local_size_x = 4) in;
layout(binding = 0) buffer Values { float16_t values[]; };

void main() {
  values[gl_GlobalInvocationID.x] *= 0.5hf;
}
