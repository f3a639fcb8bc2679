# shellcheck shell=bash
# The pinned parts of CUDA, and the way to build against them. cuda/build and
# cuda/check source this.

# Each part's package, and its folder there. PTX from CUDA 12.0 asks least of the driver:
# if nvrtc changes, so do oldestVersion in start.go and docs/cuda.md. The headers are the
# oldest with a wheel for aarch64, and need no call that driver 525 lacks.
declare -A pinned=(
  [runtime]='nvidia-cuda-runtime-cu12 12.3.101 cuda_runtime'
  [nvrtc]='nvidia-cuda-nvrtc-cu12 12.0.140 cuda_nvrtc'
  [nvcc]='nvidia-cuda-nvcc-cu12 12.0.140 cuda_nvcc'
  [nvcc13]='nvidia-cuda-nvcc 13.2.86 cu13'
  [nvdisasm]='nvidia-cuda-nvdisasm 13.2.86 cu13'
)

cache=${XDG_CACHE_HOME:-$HOME/.cache}/starling-cuda

fail() {
  echo "$0: $*" >&2
  exit 1
}

# fetch prints the folder of one pinned part, and installs it first if need be.
fetch() {
  local package version inner partial
  read -r package version inner <<<"${pinned[$1]}"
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
  echo "$folder/nvidia/$inner"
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
