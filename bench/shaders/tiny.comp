#version 450
// As little work as a dispatch can do, so that only the overhead around it is measured.
layout(local_size_x = 1) in;
layout(binding = 0) buffer Counter { uint count; };

void main() {
  count += 1;
}
