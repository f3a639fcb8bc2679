//go:build !purego

// The interpreter of program_amd64.s again, at twice the width.

#define AVX512

#define ·interpretAVX2 ·interpretAVX512

#include "program_amd64.s"
