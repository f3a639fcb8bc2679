//go:build !purego

// The kernels of moves_amd64.s again, at twice the width.

#define AVX512

#define ·dampAVX2 ·dampAVX512
#define ·pullAVX2 ·pullAVX512
#define ·contestAVX2 ·contestAVX512
#define ·pickAVX2 ·pickAVX512

#include "moves_amd64.s"
