//go:build !amd64 || purego

package native

import "unsafe"

func call(unsafe.Pointer, *uint64, int64) int64 { panic("native: this build has no target") }
