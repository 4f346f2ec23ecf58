#!/bin/sh
# Runs Deno for ARM64 Linux in this checkout, under QEMU, on an ARM64 lavapipe and a private X server. Needs root.
# The first use unpacks Debian 13 in .cache/arm64. Usage: tools/on_arm64.sh run --allow-ffi cli/main.ts info
set -eu
cd "$(dirname "$0")/.."
. tools/debian.sh
root="$PWD/.cache/arm64"
packages=libvulkan1,mesa-vulkan-drivers,vulkan-validationlayers,libglfw3

# No package's scripts can run here, and the libraries need none.
unpack() {
  for package in "$root"/var/cache/apt/archives/*.deb; do dpkg-deb --extract "$package" "$root"; done
}

need qemu-aarch64-static qemu-user-static
need xvfb-run xvfb
need xauth xauth
build_system trixie unpack --arch=arm64 --foreign
fetch_deno linux-arm64-glibc

# QEMU looks for a file in $root first, and then on this machine. The screen is small, as an emulated driver is slow.
XDG_RUNTIME_DIR=/tmp VK_DRIVER_FILES=$(echo "$root"/usr/share/vulkan/icd.d/lvp_icd*.json) \
  xvfb-run --auto-servernum --server-args='-screen 0 160x120x24' \
  qemu-aarch64-static -L "$root" "$root/deno/deno" "$@"
