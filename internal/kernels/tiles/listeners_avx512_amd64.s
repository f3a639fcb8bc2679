//go:build !purego

// The kernel of listeners_amd64.s again, at twice the width.

#define AVX512

#define ·firstHeardAVX2 ·firstHeardAVX512

#include "listeners_amd64.s"
