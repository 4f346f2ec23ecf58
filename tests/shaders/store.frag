#version 450
layout(location = 0) out vec4 color;
layout(binding = 0) buffer Tally { uint fragments; };

void main() {
  atomicAdd(fragments, 1);
  color = vec4(1.0);
}
