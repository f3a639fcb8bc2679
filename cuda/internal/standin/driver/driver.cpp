// A stand-in for NVIDIA's driver, which interprets the PTX that it is given. It has just
// the calls that package cuda makes, and is stricter about them than the real one.

#include <cuda.h>

#include <fstream>
#include <list>
#include <memory>
#include <mutex>
#include <utility>

#include "../state.h"
#include "arguments.h"
#include "errors.h"
#include "launch.h"

StandinState standinState = {
    .devices = 1, .version = 12000, .memory = 1LL << 30, .faultError = CUDA_ERROR_LAUNCH_FAILED, .order = standinShuffled};

struct CUfunc_st {
    Module &module;
    Function &kernel;
    std::string name;
    CUcontext context;
};

struct CUmod_st : Module {
    std::list<CUfunc_st> found;
};

struct CUctx_st {
    int shares = 0;
    long long used = 0;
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
        return state.spoiled ? CUresult(state.spoiled) : body();
    }, onFailure);
}

Allocation &allocationAt(CUdeviceptr address) {
    auto found = current->allocations.find(address);
    require(found != current->allocations.end(), "an address is not an allocation of the thread's context");
    return *found->second;
}

char *transfer(CUdeviceptr address, size_t bytes) {
    auto next = current->allocations.upper_bound(address);
    require(next != current->allocations.begin(), "an address is in no allocation of the thread's context");
    auto &[base, allocation] = *std::prev(next);
    require(address - base + bytes <= allocation->size, "a copy is out of bounds");
    state.transferred += bytes;
    return allocation->start() + (address - base);
}

// fill gives new memory what a kernel should not count on. An idle device's is never
// computed, so it gets numbers from 1 to 2 that can pass for values, unless it is a matrix.
void fill(Allocation &memory) {
    constexpr size_t largeMatrix = 1 << 26;
    std::mt19937_64 random;
    if (!state.idle) std::memset(memory.start(), 0x7b, memory.size);
    for (size_t at = 0; state.idle && memory.size < largeMatrix && at + sizeof(Word) <= memory.size; at += sizeof(Word)) {
        *reinterpret_cast<Word *>(memory.start() + at) = toWord(1.0) | random() >> 12;
    }
}

// save keeps a module for ptxas to judge, if STANDIN_MODULES names a folder.
void save(const std::string &ptx) {
    const char *folder = std::getenv("STANDIN_MODULES");
    if (folder && *folder) std::ofstream(folder + ("/" + std::to_string(std::hash<std::string>{}(ptx))) + ".ptx") << ptx;
}

// run leaves a fault for the next call to find, as a GPU does.
void run(CUfunc_st &function, unsigned blocks, unsigned threads, std::span<void *> arguments) {
    try {
        if (++state.launches == state.faultyKernel) throw Fault{"the fault that was asked for"};
        Allocation::reachable = current;
        if (!state.idle) launch(function.module, function.kernel, blocks, threads, arguments, state.order);
    } catch (Fault fault) {
        state.spoiled = state.faultError;
        std::snprintf(state.fault, sizeof state.fault, "%s has %s", function.name.c_str(), fault.cause);
        if (!state.quiet) std::fprintf(stderr, "stand-in driver: the kernel %s\n", state.fault);
    }
}

} // namespace

CUresult cuInit(unsigned flags) {
    require(flags == 0, "cuInit takes no flags");
    if (const char *devices = std::getenv("STANDIN_DEVICES")) state.devices = std::atoi(devices);
    if (const char *refusal = std::getenv("STANDIN_REFUSAL")) state.refusal = std::atoi(refusal);
    if (refuses(state.refusal, Stage::Start)) return CUresult(state.refusal);
    initialised = state.devices > 0;
    return initialised ? CUDA_SUCCESS : CUDA_ERROR_NO_DEVICE;
}

CUresult cuGetErrorName(CUresult error, const char **name) {
    return errors.contains(error) ? *name = errors.at(error).name, CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuGetErrorString(CUresult error, const char **text) {
    return errors.contains(error) ? *text = errors.at(error).text, CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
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

// The memory is of 1,500 GB/s, on paper.
CUresult cuDeviceGetAttribute(int *value, CUdevice_attribute attribute, CUdevice device) {
    bool isClock = attribute == CU_DEVICE_ATTRIBUTE_MEMORY_CLOCK_RATE;
    require(isClock || attribute == CU_DEVICE_ATTRIBUTE_GLOBAL_MEMORY_BUS_WIDTH, "an attribute is unknown");
    return callOnDevice(device, [&] { *value = isClock ? 1'500'000 : 4000; });
}

CUresult cuDevicePrimaryCtxRetain(CUcontext *context, CUdevice device) {
    if (std::lock_guard lock(mutex); state.spoiled) return CUresult(state.spoiled);
    if (refuses(state.refusal, Stage::Context)) return CUresult(state.refusal);
    return callOnDevice(device, [&] {
        *context = &contexts[device];
        state.held++;
        if (contexts[device].shares++ > 0) return;
        state.contexts++;
        if (std::getenv("STANDIN_VERBOSE")) std::fprintf(stderr, "stand-in driver: a new context on device %d\n", device);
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
        *free = std::max(state.memory - current->used, 0LL);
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
        auto allocation = std::make_unique<Allocation>(bytes, current);
        fill(*allocation);
        *address = allocation->address;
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
    constexpr size_t few = 4096; // an idle device keeps its numbers, unless it is sent just a few
    return callInContext([&] {
        char *memory = transfer(to, bytes);
        if (!state.idle || bytes <= few) std::memcpy(memory, from, bytes);
        return CUDA_SUCCESS;
    });
}

CUresult cuMemcpyDtoH(void *to, CUdeviceptr from, size_t bytes) {
    return callInContext([&] { return std::memcpy(to, transfer(from, bytes), bytes), CUDA_SUCCESS; });
}

CUresult cuModuleLoadDataEx(CUmodule *module, const void *image, unsigned count, CUjit_option *options, void **values) {
    require(count == 2 && options[0] == CU_JIT_ERROR_LOG_BUFFER && options[1] == CU_JIT_ERROR_LOG_BUFFER_SIZE_BYTES,
            "a module is loaded without a log of errors");
    return callInContext([&] {
        if (refuses(state.refusal, Stage::Module)) {
            std::snprintf(static_cast<char *>(values[0]), reinterpret_cast<size_t>(values[1]), "%s", errors.at(state.refusal).log);
            return CUresult(state.refusal);
        }
        *module = new CUmod_st;
        current->modules[*module].reset(*module);
        Parser(static_cast<const char *>(image), **module, current);
        save(static_cast<const char *>(image));
        state.modules++;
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
        auto found = module->functions.find(name);
        if (found == module->functions.end() || !found->second.isKernel) return CUDA_ERROR_NOT_FOUND;
        *function = &module->found.emplace_back(CUfunc_st{*module, found->second, name, current});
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
        require(arguments.size() == function->kernel.parameters.size(), "a launch has the wrong number of arguments");
        run(*function, gridX, blockX, arguments);
        return CUDA_SUCCESS;
    });
}
