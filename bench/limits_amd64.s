// +build !purego

// The probes of limits.go, in AVX2 and FMA.

#include "../kernel/simd_amd64.h"

#define EACH_SUM(do) \
	do(V1); do(V2); do(V3); do(V4); do(V5); do(V6); \
	do(V7); do(V8); do(V9); do(V10); do(V11); do(V12)

#define START(sum) VXORPD sum, sum, sum
#define STEP(sum) VFMADD213PD V13, V13, sum
#define TOTAL(sum) VADDPD sum, V0, V0

// func multiplyAddAVX2(n int, x float64) float64
TEXT ·multiplyAddAVX2(SB), NOSPLIT, $0-24
	MOVQ         n+0(FP), CX
	VBROADCASTSD x+8(FP), V13
	EACH_SUM(START)

step:
	EACH_SUM(STEP)
	DECQ CX
	JG   step

	ZERO(V0)
	EACH_SUM(TOTAL)
	VMOVSD X0, ret+16(FP)
	VZEROUPPER
	RET

// func streamAVX2(x, v, best []float64)
TEXT ·streamAVX2(SB), NOSPLIT, $0-72
	MOVQ x_base+0(FP), DI
	MOVQ x_len+8(FP), CX
	MOVQ v_base+24(FP), SI
	MOVQ best_base+48(FP), DX
	XORL AX, AX

vector:
	VMOVUPD (SI)(AX*8), V0
	VADDPD  (DI)(AX*8), V0, V1
	VADDPD  (DX)(AX*8), V0, V0
	VMOVUPD V1, (DI)(AX*8)
	VMOVUPD V0, (SI)(AX*8)
	ADDQ    $(VECTOR/8), AX
	CMPQ    AX, CX
	JB      vector
	VZEROUPPER
	RET
