//go:build !purego

#include "textflag.h"

// The code's own calls nest three deep at most, and fit in the room that Go leaves below
// every frame. The wrapper of an assembly function restores R14 and X15.
TEXT ·call(SB), 0, $8-32
	MOVQ code+0(FP), AX
	MOVQ frame+8(FP), BX
	MOVQ fuel+16(FP), R15
	CALL AX
	MOVQ AX, ret+24(FP)
	RET
