// A stand-in for NVIDIA's driver, which runs the kernels on the host. It has just the
// calls that package cuda makes, and is stricter about them than the real one.

#include <cuda.h>

#include <list>
#include <memory>
#include <mutex>
#include <utility>

#include "../state.h"
#include "arguments.h"
#include "kernels.h"
#include "memory.h"

StandinState standinState = {.devices = 1, .version = 12000, .memory = 1LL << 30};

struct CUfunc_st {
    const Kernel *kernel;
    CUcontext context;
};

struct CUmod_st {
    std::string ptx;
    std::list<CUfunc_st> functions;
};

struct CUctx_st {
    int shares = 0;
    long long used = 0;
    CUresult fault = CUDA_SUCCESS; // which lasts as long as the context does
    std::map<CUdeviceptr, std::unique_ptr<Allocation>> allocations;
    std::map<CUmodule, std::unique_ptr<CUmod_st>> modules;
};

namespace {

StandinState &state = standinState;
std::mutex mutex;
bool initialised;
std::map<CUdevice, CUctx_st> &contexts = *new std::map<CUdevice, CUctx_st>; // outlives every thread
thread_local CUcontext current;

// Whether a call that fails still has its effect. Those that give something back do.
enum class OnFailure { Skip, Proceed };

template <typename Body> CUresult call(Body body, OnFailure onFailure = OnFailure::Skip) {
    std::lock_guard lock(mutex);
    if (!initialised) return CUDA_ERROR_NOT_INITIALIZED;
    if (++state.calls != state.failingCall) return body();
    if (onFailure == OnFailure::Proceed) body();
    return CUDA_ERROR_UNKNOWN;
}

template <typename Body> CUresult callOnDevice(CUdevice device, Body body, OnFailure onFailure = OnFailure::Skip) {
    require(device >= 0 && device < state.devices, "there is no such device");
    return call([&] { return body(), CUDA_SUCCESS; }, onFailure);
}

template <typename Body> CUresult callInContext(Body body, OnFailure onFailure = OnFailure::Skip) {
    return call([&] {
        require(current && current->shares > 0, "the thread has no live context");
        return current->fault ? current->fault : body();
    }, onFailure);
}

Allocation &allocationAt(CUdeviceptr address) {
    auto found = current->allocations.find(address);
    require(found != current->allocations.end(), "an address is not an allocation of the thread's context");
    return *found->second;
}

char *transfer(CUdeviceptr address, size_t bytes) {
    require(bytes <= allocationAt(address).size, "a copy is out of bounds");
    state.transferred += bytes;
    return allocationAt(address).start();
}

size_t countParameters(const std::string &ptx, const std::string &name) {
    size_t start = ptx.find(".entry " + name + "(");
    require(start != ptx.npos, "the PTX lacks a kernel");
    return std::count(&ptx[start], &ptx[ptx.find(')', start)], ',') + 1;
}

void checkArguments(const Kernel &kernel, std::span<void *> arguments) {
    require(arguments.size() == kernel.isPointer.size(), "a launch has the wrong number of arguments");
    for (size_t i = 0; i < arguments.size(); i++) {
        CUdeviceptr word = *static_cast<CUdeviceptr *>(arguments[i]);
        if (kernel.isPointer[i] && word != 0) allocationAt(word);
    }
}

} // namespace

CUresult cuInit(unsigned flags) {
    require(flags == 0, "cuInit takes no flags");
    if (const char *devices = std::getenv("STANDIN_DEVICES")) state.devices = std::atoi(devices);
    initialised = state.devices > 0;
    return initialised ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuDriverGetVersion(int *version) {
    return call([&] { return *version = state.version, CUDA_SUCCESS; });
}

CUresult cuDeviceGetCount(int *count) {
    return call([&] { return *count = state.devices, CUDA_SUCCESS; });
}

CUresult cuDeviceGet(CUdevice *device, int ordinal) {
    return callOnDevice(ordinal, [&] { *device = ordinal; });
}

CUresult cuDeviceGetName(char *name, int room, CUdevice device) {
    return callOnDevice(device, [&] { std::snprintf(name, room, "stand-in %d (not a GPU)", device); });
}

CUresult cuDeviceTotalMem(size_t *bytes, CUdevice device) {
    return callOnDevice(device, [&] { *bytes = state.memory; });
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
    return callOnDevice(device, [&] {
        *context = &contexts[device];
        contexts[device].shares++;
        state.held++;
    });
}

CUresult cuDevicePrimaryCtxRelease(CUdevice device) {
    return callOnDevice(device, [&] {
        CUctx_st &context = contexts[device];
        require(context.shares > 0, "a context is released more often than it is retained");
        require(current != &context, "a context is released while it is current");
        state.held--;
        if (--context.shares > 0) return;
        long long left = context.allocations.size() + context.modules.size();
        state.held -= left;
        state.abandoned += left;
        context = {};
    }, OnFailure::Proceed);
}

CUresult cuCtxPushCurrent(CUcontext context) {
    return call([&] {
        require(context && context->shares > 0, "a context is not live");
        require(!current, "a context was left on a thread");
        return current = context, CUDA_SUCCESS;
    });
}

CUresult cuCtxPopCurrent(CUcontext *context) {
    return call([&] {
        require(current, "the thread has no context to pop");
        return *context = std::exchange(current, nullptr), CUDA_SUCCESS;
    }, OnFailure::Proceed);
}

CUresult cuCtxSynchronize() {
    return callInContext([] { return CUDA_SUCCESS; });
}

CUresult cuMemGetInfo(size_t *free, size_t *total) {
    return callInContext([&] {
        *free = state.memory - current->used;
        *total = state.memory;
        return CUDA_SUCCESS;
    });
}

CUresult cuMemAlloc(CUdeviceptr *address, size_t bytes) {
    return callInContext([&] {
        require(bytes > 0, "an allocation is empty");
        if (current->used + static_cast<long long>(bytes) > state.memory - state.withheld) {
            return CUDA_ERROR_OUT_OF_MEMORY;
        }
        auto allocation = std::make_unique<Allocation>(bytes);
        *address = reinterpret_cast<CUdeviceptr>(allocation->start());
        current->allocations[*address] = std::move(allocation);
        current->used += bytes;
        state.held++;
        return CUDA_SUCCESS;
    });
}

CUresult cuMemFree(CUdeviceptr address) {
    return callInContext([&] {
        current->used -= allocationAt(address).size;
        current->allocations.erase(address);
        state.held--;
        return CUDA_SUCCESS;
    }, OnFailure::Proceed);
}

CUresult cuMemcpyHtoD(CUdeviceptr to, const void *from, size_t bytes) {
    return callInContext([&] { return std::memcpy(transfer(to, bytes), from, bytes), CUDA_SUCCESS; });
}

CUresult cuMemcpyDtoH(void *to, CUdeviceptr from, size_t bytes) {
    return callInContext([&] { return std::memcpy(to, transfer(from, bytes), bytes), CUDA_SUCCESS; });
}

CUresult cuModuleLoadData(CUmodule *module, const void *image) {
    return callInContext([&] {
        *module = new CUmod_st{static_cast<const char *>(image), {}};
        current->modules[*module].reset(*module);
        state.held++;
        return CUDA_SUCCESS;
    });
}

CUresult cuModuleUnload(CUmodule module) {
    return callInContext([&] {
        require(current->modules.erase(module) == 1, "a module is not of the thread's context");
        state.held--;
        return CUDA_SUCCESS;
    }, OnFailure::Proceed);
}

CUresult cuModuleGetFunction(CUfunction *function, CUmodule module, const char *name) {
    return callInContext([&] {
        require(current->modules.contains(module), "a module is not of the thread's context");
        if (!kernels.contains(name)) return CUDA_ERROR_NOT_FOUND;
        const Kernel &kernel = kernels.at(name);
        require(countParameters(module->ptx, name) == kernel.isPointer.size(), "the PTX differs from the source");
        *function = &module->functions.emplace_back(CUfunc_st{&kernel, current});
        return CUDA_SUCCESS;
    });
}

CUresult cuLaunchKernel(CUfunction function, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX,
                        unsigned blockY, unsigned blockZ, unsigned sharedBytes, CUstream stream, void **pointers,
                        void **extra) {
    std::span<void *> arguments = argumentsAt(pointers);
    return callInContext([&] {
        require(function && function->context == current, "a kernel is not of the thread's context");
        require(gridX >= 1 && gridX < 1U << 31 && blockX >= 1 && blockX <= 1024, "a launch is beyond the limits");
        require(gridY == 1 && gridZ == 1 && blockY == 1 && blockZ == 1 && sharedBytes == 0 && !stream && !extra,
                "a launch uses what the stand-in lacks");
        checkArguments(*function->kernel, arguments);
        if (++state.launches == state.faultyKernel) {
            current->fault = CUDA_ERROR_LAUNCH_FAILED; // for the next call to find
        } else {
            function->kernel->run(gridX, blockX, arguments.data());
        }
        return CUDA_SUCCESS;
    });
}
