#version 450
// Stands in for real work: stirs each value a given number of times.
layout(local_size_x = 64) in;
layout(binding = 0) buffer Values { uint values[]; };
layout(push_constant) uniform Job { uint rounds; };

void main() {
  uint value = values[gl_GlobalInvocationID.x] + gl_GlobalInvocationID.x;
  for (uint round = 0; round < rounds; round++) value = (value ^ value >> 15) * 0x2c1b3c6du + 1u;
  values[gl_GlobalInvocationID.x] = value;
}
