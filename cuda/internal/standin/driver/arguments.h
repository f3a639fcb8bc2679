// A launch does not say how many arguments it has. But the last thing that
// gorgonia.org/cu does before one is to allocate the array of them, so the stand-in
// comes between the program and malloc, and notes the size.
#pragma once

#include <span>

#include "memory.h"

// This model of thread storage needs no malloc itself.
[[gnu::tls_model("initial-exec")]] static thread_local struct {
    void *start;
    size_t size;
} lastBlock;

extern "C" void *__libc_malloc(size_t size);

extern "C" void *malloc(size_t size) noexcept {
    lastBlock = {__libc_malloc(size), size};
    return lastBlock.start;
}

inline std::span<void *> argumentsAt(void **pointers) {
    require(pointers == lastBlock.start, "a launch's arguments are not the thread's last allocation");
    return {pointers, lastBlock.size / sizeof *pointers};
}
