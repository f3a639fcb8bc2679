// The kernels' own source, compiled for the host.
#pragma once

#include <math.h>

#include <bit>
#include <functional>
#include <map>
#include <string>
#include <type_traits>
#include <vector>

#define __global__
#define __device__
#define __forceinline__ inline
#define __noinline__

namespace device {

inline struct {
    unsigned x;
} blockIdx, blockDim, threadIdx;

inline long long __double_as_longlong(double x) { return std::bit_cast<long long>(x); }
inline double __longlong_as_double(long long x) { return std::bit_cast<double>(x); }

inline unsigned long long __umul64hi(unsigned long long a, unsigned long long b) {
    return static_cast<unsigned __int128>(a) * b >> 64;
}

#include "../../../kernels/kernels.cu"

} // namespace device

struct Kernel {
    std::vector<bool> isPointer; // for each parameter
    std::function<void(void **)> runThread;

    template <typename... Parameters>
    Kernel(void (*function)(Parameters...)) : isPointer{std::is_pointer_v<Parameters>...} {
        static_assert(((sizeof(Parameters) == 8) && ...), "gorgonia.org/cu passes only 64-bit arguments");
        runThread = [function](void **arguments) {
            [&]<size_t... I>(std::index_sequence<I...>) {
                function(*static_cast<Parameters *>(arguments[I])...);
            }(std::index_sequence_for<Parameters...>{});
        };
    }

    // The threads run backwards, to expose a kernel that counts on the order of a loop.
    void run(unsigned blocks, unsigned threads, void **arguments) const {
        device::blockDim.x = threads;
        for (device::blockIdx.x = blocks; device::blockIdx.x-- > 0;) {
            for (device::threadIdx.x = threads; device::threadIdx.x-- > 0;) runThread(arguments);
        }
    }
};

// cuda/check makes entries.inc from the PTX.
inline const std::map<std::string, Kernel> kernels = {
#define ENTRY(name) {#name, device::name},
#include "entries.inc"
};
