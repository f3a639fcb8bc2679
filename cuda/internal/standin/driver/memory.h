// Device memory, as host memory between guard pages.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>

// A breach of the driver's rules ends the process, so that no test can overlook it.
inline void require(bool ok, const char *rule) {
    if (ok) return;
    std::fprintf(stderr, "stand-in driver: %s\n", rule);
    std::abort();
}

// An Allocation ends at a guard page. Before it lie filler, which must stay as it is,
// and another guard page. It starts out as filler too, which no kernel should read.
class Allocation {
  public:
    const size_t size;

    explicit Allocation(size_t size) : size(size), usable((size + page - 1) / page * page) {
        void *mapping = mmap(nullptr, usable + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        require(mapping != MAP_FAILED, "the host is out of memory");
        base = static_cast<char *>(mapping) + page;
        require(mprotect(base, usable, PROT_READ | PROT_WRITE) == 0, "the host is out of memory");
        std::memset(base, filler, usable);
    }

    Allocation(const Allocation &) = delete;

    ~Allocation() {
        require(std::all_of(base, start(), [](char c) { return c == filler; }), "a kernel wrote before its buffer");
        munmap(base - page, usable + 2 * page);
    }

    char *start() const { return base + usable - size; }

  private:
    static constexpr char filler = 0x7b;
    static inline const size_t page = sysconf(_SC_PAGESIZE);
    const size_t usable;
    char *base;
};
