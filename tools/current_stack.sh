#!/bin/sh
# Runs a command in this checkout on Debian testing, for its Mesa, Vulkan headers and validation layer. Needs root.
# The first use builds that system in .cache/current-stack, which takes about two minutes; delete it to get a newer one.
# Usage: tools/current_stack.sh ./run test
set -eu
cd "$(dirname "$0")/.."
root="$PWD/.cache/current-stack"

# All are named here, as apt inside the new system may find its index expired.
packages=libvulkan1,mesa-vulkan-drivers,vulkan-validationlayers,libvulkan-dev,gcc,libc6-dev,glslang-tools,spirv-tools
packages=$packages,libglfw3,libglfw3-dev,xvfb,xdotool,git,ca-certificates
packages=$packages,mesa-drm-shim,libdrm-dev,weston,libre2-11,sway,wtype,grim,libwayland-dev,wayland-protocols

if [ "$(cat "$root/.packages" 2>/dev/null)" != "$packages" ]; then
  if ! command -v debootstrap >/dev/null; then
    echo "current stack: installing debootstrap" >&2
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends debootstrap debian-archive-keyring >/dev/null
  fi
  echo "current stack: building Debian testing in .cache/current-stack" >&2
  rm -rf --one-file-system "$root"
  mkdir -p "$root"
  debootstrap --force-check-gpg --variant=minbase --include="$packages" testing "$root" >"$root.log" 2>&1 ||
    { tail -n 20 "$root.log" >&2; exit 1; }
  echo "$packages" >"$root/.packages"
fi

# That system has no npm, so Deno and the tests' packages are fetched out here.
DENO_DIR="${DENO_DIR:-$HOME/.cache/deno}"
./run test:prepare

# The mounts belong to a private namespace, and end with the command.
exec unshare --mount sh -euc '
  root=$1 cache=$2
  shift 2
  mkdir -p "$root/checkout" "$root/deno-cache"
  mount --rbind /dev "$root/dev"
  mount -t proc proc "$root/proc"
  mount --bind . "$root/checkout"
  mount --bind "$cache" "$root/deno-cache"
  exec chroot "$root" env -C /checkout -u TMPDIR DENO_DIR=/deno-cache VKPACE_CURRENT_STACK=1 "$@"
' sh "$root" "$DENO_DIR" "$@"
