#version 450
layout(local_size_x = 64) in;
layout(binding = 0) buffer Values { uint values[]; };
layout(push_constant) uniform Push { uint amount; };

void main() {
  if (gl_GlobalInvocationID.x < values.length()) values[gl_GlobalInvocationID.x] += amount;
}
