// What the tests may set and read in the stand-in driver, between calls.
#pragma once

typedef struct {
    long long devices;      // from STANDIN_DEVICES, or 1
    long long version;      // of CUDA, as the driver reports it
    long long memory;       // bytes on each device
    long long withheld;     // of those, how many are reported free but cannot be had
    long long failingCall;  // the value of calls at which one fails, or 0
    long long faultyKernel; // the value of launches at which one faults later on, or 0

    long long calls, launches;
    long long transferred; // bytes, in both directions
    long long held;        // allocations, modules and shares of contexts
    long long abandoned;   // allocations and modules that only the end of a context freed
} StandinState;
