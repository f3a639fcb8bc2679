// What the tests may set and read in the stand-in driver, between calls.
#pragma once

// The orders in which blocks, and the threads of a block, can take their turns.
enum { standinForwards, standinBackwards, standinShuffled };

typedef struct {
    long long devices;      // from STANDIN_DEVICES, or 1
    long long version;      // of CUDA, as the driver reports it
    long long memory;       // bytes on each device
    long long withheld;     // of those, how many are reported free but cannot be had; if below 0, how many more can
    long long refusal;      // from STANDIN_REFUSAL: an error of the set-up, which the call that would meet it gives
    long long failingCall;  // the value of calls at which one fails, or 0
    long long faultyKernel; // the value of launches at which one faults later on, or 0
    long long faultError;   // what a kernel's fault gives
    long long spoiled;      // that error, once it has been met; only a new process would be rid of it
    long long order;
    long long idle;  // if not 0, kernels take no time and do nothing
    long long quiet; // if not 0, a fault is expected and not printed

    long long calls, launches;
    long long contexts, modules; // that have been made
    long long transferred;       // bytes, in both directions
    long long held;              // allocations, modules and shares of contexts
    long long abandoned;         // allocations and modules that only the end of a context freed
    char fault[128];             // the last that a kernel met
} StandinState;
