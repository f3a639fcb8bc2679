// Device memory, which checks every access for bounds, alignment and races.
#pragma once

#include <sys/mman.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <vector>

using Word = uint64_t;

// A breach of the driver's rules ends the process, so that no test can overlook it.
inline void require(bool ok, const char *rule) {
    if (ok) return;
    std::fprintf(stderr, "stand-in driver: %s\n", rule);
    std::abort();
}

// A Fault ends a kernel, and spoils its process.
struct Fault {
    const char *cause;
};

// The threads of a launch take turns, each from one barrier to the next, and the turns
// are numbered. That tells which accesses a GPU could have made in another order.
inline struct Clock {
    uint32_t launch, block, phase; // the first turn of each that is in progress
    uint32_t turn = 1;

    void checkOrdered(uint32_t earlier) const {
        if (earlier >= launch && earlier < block) throw Fault{"a race between blocks"};
        if (earlier >= phase && earlier != turn) throw Fault{"a race within a block"};
    }
} turns;

// Pages are zeros that cost nothing until they are touched.
template <typename T> class Pages {
  public:
    explicit Pages(size_t count) : bytes(count * sizeof(T)) {
        start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        require(start != MAP_FAILED, "the host is out of memory");
    }
    Pages(const Pages &) = delete;
    ~Pages() { munmap(start, bytes); }

    T &operator[](size_t i) const { return static_cast<T *>(start)[i]; }

  private:
    size_t bytes;
    void *start;
};

// A Region is memory, with the history of each four bytes.
class Region {
  public:
    const size_t size;

    explicit Region(size_t size) : size(size), bytes(size), histories(size / 4 + 1) {}

    char *start() const { return &bytes[0]; }

    // What was written before the turn since counts as never written.
    template <typename T> T load(Word offset, uint32_t since = 0) {
        for (History &h : span<T>(offset)) {
            if (h.written < since) throw Fault{"a read of shared memory that the block has not written"};
            turns.checkOrdered(h.written);
            if (h.readInLaunch < turns.launch) h.readInLaunch = turns.turn;
            if (h.readInPhase < turns.phase) h.readInPhase = turns.turn;
        }
        T value;
        std::memcpy(&value, &bytes[offset], sizeof value);
        return value;
    }

    // The read-only cache sees no write of its launch, not even the thread's own.
    template <typename T> T loadConstant(Word offset) {
        for (History &h : span<T>(offset)) {
            if (h.written >= turns.launch) throw Fault{"a race with the read-only cache"};
        }
        return load<T>(offset);
    }

    template <typename T> void store(Word offset, T value) {
        for (History &h : span<T>(offset)) {
            for (uint32_t earlier : {h.written, h.readInLaunch, h.readInPhase}) turns.checkOrdered(earlier);
            h.written = turns.turn;
        }
        std::memcpy(&bytes[offset], &value, sizeof value);
    }

    // An access that cannot race: an atomic one, or one to a thread's own memory.
    template <typename T> T &unordered(Word offset) {
        span<T>(offset);
        return *reinterpret_cast<T *>(&bytes[offset]);
    }

    void forget(size_t length) { std::memset(&histories[0], 0, length / 4 * sizeof(History)); }

  private:
    struct History {
        uint32_t written, readInLaunch, readInPhase; // the last turn, and the first of each
    };

    template <typename T> auto span(Word offset) -> History (&)[sizeof(T) / 4] {
        if (offset >= size || size - offset < sizeof(T)) throw Fault{"an access out of bounds"};
        if (offset % sizeof(T) != 0) throw Fault{"an access that is not aligned"};
        return reinterpret_cast<History(&)[sizeof(T) / 4]>(histories[offset / 4]);
    }

    Pages<char> bytes;
    Pages<History> histories;
};

// An Allocation is global memory. Its addresses have its number in their upper bits, and
// no number is used twice, so a stray access cannot land in another.
class Allocation : public Region {
  public:
    static constexpr int offsetBits = 40;
    static inline const void *reachable; // the owner whose allocations kernels may use

    const Word address = Word(all.size()) << offsetBits;

    Allocation(size_t size, const void *owner) : Region(size), owner(owner) { all.push_back(this); }
    ~Allocation() { all[address >> offsetBits] = nullptr; }

    static Word offsetOf(Word address) { return address & ((Word(1) << offsetBits) - 1); }

    static Allocation &at(Word address) {
        Word number = address >> offsetBits;
        if (number >= all.size() || !all[number] || all[number]->owner != reachable) {
            throw Fault{"an access outside the context's memory"};
        }
        return *all[number];
    }

  private:
    static inline std::vector<Allocation *> &all = *new std::vector<Allocation *>(1); // outlives every thread
    const void *owner;
};

// The shared memory of the block that is running.
inline Region &shared = *new Region(48 << 10);
