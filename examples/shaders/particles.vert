#version 450
// One instance of a small square for each particle, coloured by its speed.
layout(location = 0) in vec4 particle;
layout(location = 0) out vec3 shade;
layout(location = 1) out vec2 corner;
layout(push_constant) uniform Frame { vec2 size; float glow; };

void main() {
  corner = vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1) * 2.0 - 1.0;
  gl_Position = vec4(particle.xy + corner * 5.0 / size, 0.0, 1.0);
  shade = glow * mix(vec3(0.02, 0.2, 1.0), vec3(1.0, 0.3, 0.02), smoothstep(0.5, 1.5, length(particle.zw)));
}
