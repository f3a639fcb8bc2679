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

import (
	"testing"
	"unsafe"
)

// State is laid out like the StandinState in state.h, which explains its fields.
type State struct {
	Devices, Version, Memory, Withheld, FailingCall, FaultyKernel int64

	Calls, Launches, Transferred, Held, Abandoned int64
}

// Control returns the stand-in's state, and restores it after the test. It skips the
// test if the driver is a real one.
func Control(t testing.TB) *State {
	t.Helper()
	state := (*State)(unsafe.Pointer(C.findState()))
	if state == nil {
		t.Skip("this needs the stand-in driver")
	}
	saved := *state
	t.Cleanup(func() {
		if state.Held != saved.Held {
			t.Errorf("the driver still holds %d resources", state.Held-saved.Held)
		}
		saved.Held = state.Held
		*state = saved
	})
	return state
}
