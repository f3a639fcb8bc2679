//go:build !purego

package native

import "unsafe"

//go:noescape
func call(code unsafe.Pointer, frame *uint64, fuel int64) int64
