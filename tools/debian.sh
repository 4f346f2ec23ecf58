# What the scripts that build another Debian system in .cache share. They source it, from the checkout, as root.

# Installs packages on this machine, unless it has the command that is named first.
need() {
  command -v "$1" >/dev/null && return
  shift
  echo "installing $*" >&2
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "$@" >/dev/null
}

# Builds a release of Debian with $packages in $root, unless that is there, and then runs the function that is named.
# Further arguments are for debootstrap. All packages are named at once, as apt in there may find its index expired.
build_system() {
  [ "$(cat "$root/.packages" 2>/dev/null)" != "$packages" ] || return 0
  release=$1 finish=$2
  shift 2
  need debootstrap debootstrap debian-archive-keyring
  echo "building Debian $release in $root, which takes a few minutes" >&2
  rm -rf --one-file-system "$root"
  mkdir -p "$root"
  debootstrap --force-check-gpg --variant=minbase --include="$packages" "$@" "$release" "$root" >"$root.log" 2>&1 ||
    { tail -n 20 "$root.log" >&2; exit 1; }
  $finish
  rm -f "$root"/var/cache/apt/archives/*.deb
  echo "$packages" >"$root/.packages"
}

# Puts this checkout's version of Deno, as built for a platform such as win32-x64, in $root/deno.
fetch_deno() {
  package="@deno/$1@$(sed -n 's/^DENO_VERSION=//p' run)"
  [ "$(cat "$root/deno/.package" 2>/dev/null)" != "$package" ] || return 0
  rm -rf "$root/deno"
  mkdir "$root/deno"
  tar -xzf "$root/deno/$(npm pack --silent --pack-destination "$root/deno" "$package")" -C "$root/deno" --strip-components=1
  rm "$root"/deno/*.tgz
  chmod +x "$root"/deno/deno*
  echo "$package" >"$root/deno/.package"
}

# Runs a command inside $root, where the checkout is /checkout and Deno's cache is /deno-cache.
# The mounts belong to a private namespace, and end with the command.
enter_system() {
  unshare --mount sh -euc '
    root=$1 cache=$2
    shift 2
    mkdir -p "$cache" "$root/checkout" "$root/deno-cache"
    mount --rbind /dev "$root/dev"
    mount -t proc proc "$root/proc"
    mount --bind . "$root/checkout"
    mount --bind "$cache" "$root/deno-cache"
    exec chroot "$root" env -C /checkout -u TMPDIR DENO_DIR=/deno-cache "$@"
  ' sh "$root" "${DENO_DIR:-$HOME/.cache/deno}" "$@"
}
