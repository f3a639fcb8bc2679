//go:build cuda

// Package standin controls the stand-in for NVIDIA's driver, whose source is in the
// folder driver. cuda/check builds that as libcuda.so.1, for tests alone.
package standin

/*
#cgo LDFLAGS: -ldl
#define _GNU_SOURCE
#include <dlfcn.h>
#include "state.h"

static StandinState *findState(void) { return dlsym(RTLD_DEFAULT, "standinState"); }
*/
import "C"

import "unsafe"

// State is laid out like the StandinState in state.h, which explains its fields.
type State struct {
	Devices, Version, Memory, Withheld, Refusal, FailingCall, FaultyKernel, FaultError, Spoiled, Order, Idle, Quiet int64

	Calls, Launches, Contexts, Modules, Transferred, Held, Abandoned int64

	fault [128]C.char
}

// The orders in which blocks, and the threads of a block, can take their turns.
const (
	Forwards  = C.standinForwards
	Backwards = C.standinBackwards
	Shuffled  = C.standinShuffled
)

// Find returns the stand-in's state, or nil if the driver is a real one.
func Find() *State { return (*State)(unsafe.Pointer(C.findState())) }

// Fault describes the last that a kernel has met.
func (s *State) Fault() string { return C.GoString(&s.fault[0]) }
