#version 450
// A folding fractal. No pixel leaves the loop early, so its cost is in proportion to the number of steps.
layout(location = 0) in vec2 position;
layout(location = 0) out vec4 color;
layout(push_constant) uniform Frame { float time; float steps; };

void main() {
  vec2 point = position;
  vec2 shift = vec2(0.7 + 0.1 * sin(time), 0.6);
  float nearest = 1.0;
  for (int step = 0; step < int(steps); step++) {
    point = abs(point) / max(dot(point, point), 0.05) - shift;
    nearest = min(nearest, abs(point.x));
  }
  color = vec4(fract(abs(point)), sqrt(nearest), 1.0);
}
