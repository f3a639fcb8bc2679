//go:build !purego

// The kernels of forces_amd64.s again, at twice the width.

#define AVX512

#define ·spreadAVX2 ·spreadAVX512
#define ·gapsAVX2 ·gapsAVX512
#define ·pullsAVX2 ·pullsAVX512
#define ·sumPullAVX2 ·sumPullAVX512

#include "forces_amd64.s"
