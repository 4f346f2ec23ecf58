#version 450
// Pulls each particle toward the mouse. More steps make a frame cost more, and change little else.
layout(local_size_x = 64) in;
struct Particle { vec2 position; vec2 velocity; };
layout(binding = 0) buffer Particles { Particle particles[]; };
layout(push_constant) uniform Frame { vec2 mouse; float seconds; float steps; };

void main() {
  Particle particle = particles[gl_GlobalInvocationID.x];
  float dt = seconds / steps;
  for (int step = 0; step < int(steps); step++) {
    vec2 away = particle.position - clamp(mouse, -1.0, 1.0);
    particle.velocity -= away / (dot(away, away) + 0.05) * 0.6 * dt;
    particle.velocity *= 1.0 - 0.05 * dt;
    particle.position += particle.velocity * dt;
  }
  particles[gl_GlobalInvocationID.x] = particle;
}
