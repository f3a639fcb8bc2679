//go:build !purego

// The kernel of decode_amd64.s again, at twice the width.

#define AVX512

#define ·decodeAVX2 ·decodeAVX512

#include "decode_amd64.s"
