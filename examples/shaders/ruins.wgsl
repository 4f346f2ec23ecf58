// Every shader of ruins.ts. The world is in metres, with y up.

struct Camera { eye: vec3f, seconds: f32, yaw: f32, pitch: f32, aspect: f32 }
var<immediate> camera: Camera;

@group(0) @binding(0) var stone: texture_2d<f32>;
@group(0) @binding(1) var shadows: texture_depth_2d;
@group(0) @binding(2) var tiling: sampler;
@group(0) @binding(3) var nearer: sampler_comparison;
@group(0) @binding(4) var carving: texture_storage_2d<rgba8unorm, write>;

const SUN = normalize(vec3(-0.62, 0.3, 0.72));
const SUNLIGHT = vec3(3.6, 2.3, 1.25);
const ZOOM = 1.5;

// The axes of something that is turned by `yaw` and then tilted by `pitch`: right, up and ahead.
fn axes(yaw: f32, pitch: f32) -> mat3x3f {
  let right = vec3(cos(yaw), 0, -sin(yaw));
  let ahead = vec3(sin(yaw) * cos(pitch), sin(pitch), cos(yaw) * cos(pitch));
  return mat3x3(right, cross(ahead, right), ahead);
}

// A point in the clip space of the shadow map, which looks along the sun's rays.
fn seenFromSun(world: vec3f) -> vec3f {
  return world * axes(atan2(-SUN.x, -SUN.z), -asin(SUN.y)) / vec3(36, 18, 200) + vec3(0, -0.2, 0.5);
}

fn hash(cell: vec2f) -> f32 {
  return fract(sin(dot(cell, vec2(12.9898, 78.233))) * 43758.5453);
}

// Smooth noise from 0 to 1, which repeats every 16 units.
fn noise(point: vec2f, octaves: u32) -> f32 {
  var sum = 0.0;
  for (var scale = 1.0; scale < exp2(f32(octaves)); scale *= 2) {
    let cell = floor(point * scale);
    let blend = smoothstep(vec2(0), vec2(1), point * scale - cell);
    let corners = fract(vec4(cell, cell + 1) / (16 * scale)) * 16;
    let columns = mix(vec2(hash(corners.xy), hash(corners.zy)), vec2(hash(corners.xw), hash(corners.zw)), blend.y);
    sum += mix(columns.x, columns.y, blend.x) / (2 * scale);
  }
  return sum;
}

// The height and the shade of a wall of staggered blocks.
fn masonry(uv: vec2f) -> vec2f {
  let place = uv * vec2(4, 8) + vec2(floor(uv.y * 8) / 2, 0);
  let edges = (0.5 - abs(fract(place) - 0.5)) * vec2(2, 1);
  let grain = noise(uv * 16, 6);
  let face = smoothstep(0, 0.05, min(edges.x, edges.y) - 0.05 * grain + 0.02);
  return vec2(face + grain * 1.5, (0.55 + 0.45 * face) * (0.45 + 0.3 * hash(floor(place) % vec2(4, 8)) + 0.35 * grain));
}

// Makes the stone texture: its slopes in red and green, and its shade in blue.
@compute @workgroup_size(8, 8) fn carve(@builtin(global_invocation_id) id: vec3u) {
  let step = 1 / vec2f(textureDimensions(carving));
  let uv = vec2f(id.xy) * step;
  let here = masonry(uv);
  let slope = vec2(masonry(uv + vec2(step.x, 0)).x, masonry(uv + vec2(0, step.y)).x) - here.x;
  textureStore(carving, id.xy, vec4(0.5 + slope, here.y, 1));
}

struct Block { @location(0) centre: vec3f, @location(1) size: vec3f, @location(2) spin: f32 }
struct Surface {
  @builtin(position) position: vec4f,
  @location(0) world: vec3f,
  @location(1) uv: vec2f,
  @location(2) normal: vec3f,
  @location(3) upward: vec3f,
}

// One of the 36 vertices of a block.
fn corner(index: u32, block: Block) -> Surface {
  let normal = array(vec3f(1, 0, 0), vec3f(0, 0, 1), vec3f(0, 1, 0))[index / 12] * (f32(index / 6 % 2) * 2 - 1);
  let upward = select(vec3f(0, 1, 0), vec3f(0, 0, 1), normal.y != 0);
  let across = cross(normal, upward);
  let side = array(vec2f(-1, -1), vec2(1, -1), vec2(1, 1), vec2(1, 1), vec2(-1, 1), vec2(-1, -1))[index % 6];
  let local = (normal + across * side.x + upward * side.y) * block.size / 2;
  let uv = vec2(dot(block.centre + local, across), dot(block.centre + local, upward)) / 5;
  let turn = axes(block.spin * (camera.seconds + 2), block.spin * 2);
  return Surface(vec4f(), block.centre + turn * local, uv, turn * normal, turn * upward);
}

@vertex fn castShadow(@builtin(vertex_index) index: u32, block: Block) -> @builtin(position) vec4f {
  return vec4(seenFromSun(corner(index, block).world), 1);
}

@vertex fn placeBlock(@builtin(vertex_index) index: u32, block: Block) -> Surface {
  var surface = corner(index, block);
  let view = (surface.world - camera.eye) * axes(camera.yaw, camera.pitch);
  surface.position = vec4(view.x * ZOOM / camera.aspect, view.y * ZOOM, view.z - 0.1, view.z);
  return surface;
}

// The colour of clear air in a direction.
fn air(ray: vec3f) -> vec3f {
  let sunward = max(dot(ray, SUN), 0);
  let horizon = mix(vec3(0.85, 0.55, 0.45), vec3(1.7, 0.85, 0.35), sunward * sunward);
  return mix(vec3(0.06, 0.17, 0.5), horizon, exp(-5 * max(ray.y, 0))) + SUNLIGHT * 0.25 * pow(sunward, 40);
}

// Deepens the darks and rolls bright light off gently, as film does.
fn expose(light: vec3f) -> vec4f {
  return vec4(pow(1 - exp(-1.5 * light), vec3(1.4)), 1);
}

@fragment fn paintBlock(surface: Surface) -> @location(0) vec4f {
  let texel = textureSample(stone, tiling, surface.uv);
  let slope = (texel.xy - 0.5) * 1.5;
  let normal = normalize(surface.normal - slope.x * cross(surface.normal, surface.upward) - slope.y * surface.upward);

  let seen = seenFromSun(surface.world + surface.normal * 0.05);
  var lit = 0.0;
  for (var tap = 0; tap < 4; tap++) {
    let offset = (vec2f(vec2(tap % 2, tap / 2)) - 0.5) / vec2f(textureDimensions(shadows));
    lit += textureSampleCompareLevel(shadows, nearer, seen.xy * vec2(0.5, -0.5) + 0.5 + offset, seen.z) / 4;
  }
  lit = select(lit, 1, any(abs(seen - vec3(0, 0, 0.5)) > vec3(1, 1, 0.5)));

  // Shade is lit by the sky from above and by the ground from below, and less so at the foot of a wall.
  let openness = mix(0.55, 1, saturate(surface.world.y / 2 + surface.normal.y));
  let ambient = mix(vec3(0.62, 0.34, 0.18), vec3(0.24, 0.3, 0.5), normal.y * 0.5 + 0.5) * openness;
  let color = vec3(0.8, 0.62, 0.44) * texel.z * texel.z * (ambient + SUNLIGHT * lit * max(dot(normal, SUN), 0) * 1.5);
  let ray = surface.world - camera.eye;
  return expose(mix(air(normalize(ray)), color, exp(-length(ray) / 450)));
}

struct Sky { @builtin(position) position: vec4f, @location(0) ray: vec3f }

// One triangle that covers the screen, behind everything.
@vertex fn placeSky(@builtin(vertex_index) index: u32) -> Sky {
  let screen = vec2f(vec2(index & 1, index >> 1)) * 4 - 1;
  return Sky(vec4(screen, 1, 1), axes(camera.yaw, camera.pitch) * vec3(screen.x * camera.aspect, screen.y, ZOOM));
}

@fragment fn paintSky(sky: Sky) -> @location(0) vec4f {
  let ray = normalize(sky.ray);
  let sunward = max(dot(ray, SUN), 0);
  let overhead = ray.xz / (max(ray.y, 0) + 0.1) * vec2(0.9, 1.6) + camera.seconds * 0.02;
  let cloud = smoothstep(0.48, 0.8, noise(overhead, 5)) * smoothstep(0, 0.2, ray.y);
  let clouded = mix(air(ray), vec3(1, 0.62, 0.52) + SUNLIGHT * 0.5 * pow(sunward, 6), cloud);
  let ridge = noise(ray.xz * 4, 5) * 0.2 - 0.045;
  let mountain = smoothstep(0, 0.002, ridge - ray.y);
  let hazy = mix(air(ray), vec3(0.2, 0.17, 0.3), 0.8 * smoothstep(-0.01, 0.07, ray.y));
  return expose(mix(clouded + SUNLIGHT * 4 * smoothstep(0.9994, 0.9998, sunward), hazy, mountain));
}
