//go:build !purego

// The probes of limits_amd64.s again, at twice the width.

#define AVX512

#define ·multiplyAddAVX2 ·multiplyAddAVX512
#define ·streamAVX2 ·streamAVX512

#include "limits_amd64.s"
