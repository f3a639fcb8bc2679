# shellcheck shell=bash
# The pinned parts of CUDA, and the way to build against them. cuda/build and
# cuda/check source this.

# CUDA 12.0 is the oldest that gorgonia.org/cu compiles against, and so asks least of
# the driver. If it changes, so do oldestVersion in start.go and docs/cuda.md.
declare -A pinned=([runtime]=12.0.146 [nvcc]=12.0.140 [nvrtc]=12.0.140)

cache=${XDG_CACHE_HOME:-$HOME/.cache}/starling-cuda

fail() {
  echo "$0: $*" >&2
  exit 1
}

# fetch prints the folder of one pinned part, and installs it first if need be.
fetch() {
  local package=nvidia-cuda-$1-cu12 version=${pinned[$1]} partial
  local folder=$cache/$package-$version
  if [ ! -d "$folder" ]; then
    mkdir -p "$cache"
    partial=$(mktemp -d "$folder.XXXXXX")
    if ! PIP_ROOT_USER_ACTION=ignore python3 -m pip install --quiet --disable-pip-version-check \
      --no-deps --only-binary :all: --target "$partial" "$package==$version" >&2; then
      rm -rf "$partial"
      fail "cannot install $package $version: check that python3 has pip and can reach its index"
    fi
    mv -T "$partial" "$folder" 2>/dev/null || rm -rf "$partial" # another run came first
  fi
  echo "$folder/nvidia/cuda_$1"
}

# find_driver prints the path of the libcuda.so.1 that a program would load.
find_driver() {
  local folder folders
  IFS=: read -ra folders <<<"${LD_LIBRARY_PATH:-}"
  for folder in "${folders[@]}"; do
    if [ -e "$folder/libcuda.so.1" ]; then
      realpath -s "$folder/libcuda.so.1"
      return
    fi
  done
  # A 32-bit copy may be installed too.
  PATH=$PATH:/sbin:/usr/sbin ldconfig -p | awk '$1 == "libcuda.so.1" && $2 ~ /64/ && !found++ { print $NF }' | grep . ||
    fail "there is no libcuda.so.1: install NVIDIA's driver, 525 or later, or add its folder to LD_LIBRARY_PATH"
}

# use_cuda points cgo at a folder of headers and a driver's library, through a folder of links.
# The linker looks for libcuda.so, which a driver need not provide. And gcc ignores -I for
# /usr/include, which would let the headers of another CUDA win.
use_cuda() {
  local headers=$1 library=$2 links
  links=$cache/link-$(cksum <<<"$headers $library" | cut -d' ' -f1)
  mkdir -p "$links"
  ln -sf "$library" "$links/libcuda.so"
  ln -sf "$(realpath -s "$headers/cuda.h")" "$links/cuda.h"
  export CGO_ENABLED=1
  export CGO_CFLAGS="'-I$links' -Wno-deprecated-declarations ${CGO_CFLAGS:--O2 -g}"
  export CGO_LDFLAGS="'-L$links' ${CGO_LDFLAGS:-}"
}
