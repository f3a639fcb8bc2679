//go:build !amd64 || purego

package kernel

func detectAVX2() *kernels   { return nil }
func detectAVX512() *kernels { return nil }
