#version 450
// Each instance is a point in a row of four pixels.
layout(location = 0) in uvec4 counts;
layout(location = 1) in ivec4 debts;
layout(location = 0) out vec4 shade;

void main() {
  gl_Position = vec4(gl_InstanceIndex * 0.5 - 0.75, 0.0, 0.0, 1.0);
  gl_PointSize = 1.0;
  shade = vec4(counts.xy, -debts.xy) / 255.0;
}
