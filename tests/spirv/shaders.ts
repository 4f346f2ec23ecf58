// GLSL that several tests share.

export const COMPUTE = `
  layout(local_size_x_id = 0, local_size_x = 16, local_size_y = 2) in;
  layout(constant_id = 1) const int N = 3;
  struct Inner { vec3 a; float b; vec2 c[2]; };
  layout(std430, binding = 4) buffer Particles { uint count; vec4 items[]; } particles;
  layout(std140, binding = 0) uniform Params { float first; layout(row_major) mat2x4 m; };
  layout(std430, binding = 1) readonly buffer Nested { float x; Inner one; Inner inner[N * 2 + 1]; } nested;
  layout(binding = 2) uniform sampler2D picture;
  layout(binding = 7, rgba8) uniform image2D unused;
  layout(push_constant) uniform Push { layout(offset = 16) mat3 turn; float scale; } push;
  shared vec3 tile[gl_WorkGroupSize.x][N];
  shared float unusedTile[100];
  float helper() { return first + m[0].x + nested.inner[1].b + textureLod(picture, vec2(0), 0).x; }
  void main() {
    tile[gl_LocalInvocationID.x][0] = push.turn[0] * push.scale;
    barrier();
    particles.items[particles.count] = vec4(tile[1][0], helper());
  }`;

export const VERTEX = `
  layout(location = 0) in vec3 position;
  layout(location = 1) in mat2x3 frame;
  layout(location = 5) in ivec2 cell;
  layout(location = 0) out Varyings { vec2 uv; flat uint ids[2]; } varyings;
  layout(location = 4, component = 0) out vec2 low;
  layout(location = 4, component = 2) out float high;
  void main() {
    gl_Position = vec4(position + frame[gl_VertexIndex], cell.x);
    gl_PointSize = 2;
    varyings.uv = low = position.xy;
    high = 1;
  }`;
