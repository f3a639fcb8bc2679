// The errors that the stand-in can give. Their texts are its own, not NVIDIA's.
#pragma once

#include <cuda.h>

#include <map>

// A Stage is where a machine that is wrongly set up refuses to go on.
enum class Stage { None, Start, Context, Module };

struct Error {
    const char *name, *text;
    Stage stage = Stage::None;
    const char *log = ""; // of the compiler
};

#define ERROR(code, ...) {code, {#code, __VA_ARGS__}}
inline const std::map<long long, Error> &errors = *new std::map<long long, Error>{ // outlives every thread
    ERROR(CUDA_ERROR_DEVICE_UNAVAILABLE, "the device is taken", Stage::Context),
    ERROR(CUDA_ERROR_INVALID_PTX, "the PTX is faulty", Stage::Module, "line 7; error   : no such operation\nfatal   : gave up\n"),
    ERROR(CUDA_ERROR_UNSUPPORTED_PTX_VERSION, "the PTX is too new", Stage::Module, "line 1; fatal   : no such .version\n"),
    ERROR(CUDA_ERROR_JIT_COMPILATION_DISABLED, "the compiler is off", Stage::Module),
    ERROR(CUDA_ERROR_ILLEGAL_ADDRESS, "a kernel went astray"),
    ERROR(CUDA_ERROR_LAUNCH_TIMEOUT, "a kernel took too long"),
    ERROR(CUDA_ERROR_LAUNCH_FAILED, "a kernel failed"),
    ERROR(CUDA_ERROR_SYSTEM_NOT_READY, "the system is not up", Stage::Start),
    ERROR(CUDA_ERROR_SYSTEM_DRIVER_MISMATCH, "the versions differ", Stage::Start),
    ERROR(CUDA_ERROR_COMPAT_NOT_SUPPORTED_ON_DEVICE, "the library is too new for the device", Stage::Start),
};
#undef ERROR

inline bool refuses(long long error, Stage stage) { return errors.contains(error) && errors.at(error).stage == stage; }
