// +build !purego

// The twins of the kernels in frame.go.

#include "tile_amd64.h"

#define FRAME DI
#define J AX   // index of the current free variable
#define END BX // where J stops
#define MEANS R8
#define SCALES R9
#define LOWERS R10
#define UPPERS R11

#define MEAN V10
#define SCALE V11
#define LOWER V12
#define UPPER V13

#define BEGIN(frame, length) \
	MOVQ frame, FRAME;               \
	MOVQ (length+8)(FRAME), END;     \
	MOVQ Frame_Mean(FRAME), MEANS;   \
	MOVQ Frame_Scale(FRAME), SCALES; \
	MOVQ Frame_lower(FRAME), LOWERS; \
	MOVQ Frame_upper(FRAME), UPPERS; \
	XORL J, J

// LOAD_VARIABLES loads variable J into every lane, or those from J on into one each.
#define LOAD_VARIABLES(op) \
	op (MEANS)(J*8), MEAN;   \
	op (SCALES)(J*8), SCALE; \
	op (LOWERS)(J*8), LOWER; \
	op (UPPERS)(J*8), UPPER

#define NEXT_VARIABLES(label) \
	ADDQ $(VECTOR/8), J; \
	CMPQ J, END;         \
	JB   label

#define CLAMP(x, dst) VMAXPD LOWER, x, dst; VMINPD UPPER, dst, dst

// MIRROR is V2 = f.mirror(j, step). It has turned where V0 and V1 differ.
#define MIRROR(step) \
	VMOVUPD     step, V0;           \
	VFMADD213PD MEAN, SCALE, V0;    \
	CLAMP(V0, V1);                  \
	VMOVAPD     V0, V2;             \
	WITH(VFMSUB231PD, two, V1, V2); \
	CLAMP(V2, V2)

#define TURN(x) VCMPPD NE, V0, V1, M0; NEGATE_IF(x)

#define POINTS R12 // the current tiles
#define STEPS R13
#define STEPS_END R14
#define FREE R15
#define POINT CX   // their current rows
#define STEP SI

// EACH_ROW is the body of both kernels over lanes, which have the same arguments.
#define EACH_ROW(macro) \
	BEGIN(f+0(FP), Frame_Free);         \
	MOVQ   Frame_Free(FRAME), FREE;     \
	MOVQ   points_base+8(FP), POINTS;   \
	MOVQ   steps_base+32(FP), STEPS;    \
	BYTES(steps_len+40(FP), STEPS_END); \
	ADDQ   STEPS, STEPS_END;            \
tile:                                   \
	MOVQ   STEPS, STEP;                 \
	XORL   J, J;                        \
row:                                    \
	LOAD_VARIABLES(VBROADCASTSD);       \
	IMUL3Q $ROW, (FREE)(J*8), POINT;    \
	BOTH(macro);                        \
	ADDQ   $ROW, STEP;                  \
	INCQ   J;                           \
	CMPQ   J, END;                      \
	JB     row;                         \
	MOVQ   pointStep+56(FP), DX;        \
	LEAQ   (POINTS)(DX*8), POINTS;      \
	MOVQ   stepStep+64(FP), DX;         \
	LEAQ   (STEPS)(DX*8), STEPS;        \
	CMPQ   STEPS, STEPS_END;            \
	JB     tile;                        \
	VZEROUPPER

#define PLACE(half) \
	MIRROR(half(STEP)); \
	VMOVUPD V2, half(POINTS)(POINT*1)

#define DISPLACE(half) \
	MIRROR(half(STEP));                \
	VMOVUPD half(POINTS)(POINT*1), V3; \
	CLAMP(V3, V3);                     \
	VSUBPD  V2, V3, V3;                \
	TURN(V3);                          \
	VMOVUPD V3, half(STEP)

// func placeAVX2(f *Frame, points, steps []float64, pointStep, stepStep int)
TEXT ·placeAVX2(SB), NOSPLIT, $0-72
	EACH_ROW(PLACE)
	RET

// func displaceAVX2(f *Frame, points, steps []float64, pointStep, stepStep int)
TEXT ·displaceAVX2(SB), NOSPLIT, $0-72
	EACH_ROW(DISPLACE)
	RET

// func advanceAVX2(f *Frame, step []float64)
TEXT ·advanceAVX2(SB), NOSPLIT, $0-32
	BEGIN(f+0(FP), Frame_Mean)
	MOVQ step_base+8(FP), STEP

variables:
	LOAD_VARIABLES(VMOVUPD)
	MIRROR((STEP)(J*8))
	TURN(SCALE)
	VMOVUPD V2, (MEANS)(J*8)
	VMOVUPD SCALE, (SCALES)(J*8)
	NEXT_VARIABLES(variables)
	VZEROUPPER
	RET

CONSTANT(smallScale, 0.0625)

#define SIZE V0
#define OFFSET V1
#define LEAST V6
#define MOST V7
#define BY V8
#define BY_LESS_ONE V9

// AND_BELOW keeps the lanes of M0 in which a < b.
#define AND_BELOW(a, b) VCMPPD LT, b, a, M1; MASK_AND(M1, M0, M0)

// func resizeAVX2(f *Frame, by float64)
TEXT ·resizeAVX2(SB), NOSPLIT, $0-16
	BEGIN(f+0(FP), Frame_Mean)
	MOVQ         Frame_Least(FRAME), CX
	MOVQ         Frame_Most(FRAME), DX
	VBROADCASTSD by+8(FP), BY
	WITH(VSUBPD, one, BY, BY_LESS_ONE)

variables:
	LOAD_VARIABLES(VMOVUPD)
	VMOVUPD (CX)(J*8), LEAST
	VMOVUPD (DX)(J*8), MOST
	ABS(SCALE, SIZE)
	VXORPD  SIZE, SCALE, V5 // the sign
	VSUBPD  UPPER, MEAN, OFFSET
	VSUBPD  LOWER, MEAN, V2
	ABS(OFFSET, V3)
	VCMPPD  LT, V3, V2, M0
	SELECT(M0, V2, OFFSET, OFFSET)

	// The variables that a wall acts on.
	ABS(OFFSET, V2)
	VCMPPD      LT, SIZE, V2, M0
	AND_BELOW(LEAST, SIZE)
	WITH(VMULPD, smallScale, MOST, V2)
	AND_BELOW(SIZE, V2)
	VFMADD213PD MEAN, BY_LESS_ONE, OFFSET
	SELECT(M0, OFFSET, MEAN, MEAN)
	VMOVUPD     MEAN, (MEANS)(J*8)
	VMULPD      BY, SIZE, V2
	SELECT(M0, V2, SIZE, SIZE)

	VMULPD  BY, SIZE, SIZE
	VMINPD  MOST, SIZE, SIZE
	VMAXPD  LEAST, SIZE, SIZE
	ABS(SIZE, SIZE)
	VORPD   V5, SIZE, SCALE
	VMOVUPD SCALE, (SCALES)(J*8)
	NEXT_VARIABLES(variables)
	VZEROUPPER
	RET

// func standardiseAVX2(f *Frame, variances, path []float64)
TEXT ·standardiseAVX2(SB), NOSPLIT, $0-56
	BEGIN(f+0(FP), Frame_Mean)
	MOVQ variances_base+8(FP), CX
	MOVQ path_base+32(FP), DX
	LOAD(one, V2)

variables:
	VMOVUPD (CX)(J*8), V0
	WITH(VMAXPD, leastDivisor, V0, V0)
	VSQRTPD V0, V0
	VMULPD  (SCALES)(J*8), V0, V1
	VMOVUPD V1, (SCALES)(J*8)
	VDIVPD  V0, V2, V0
	VMOVUPD V0, (CX)(J*8)
	VMULPD  (DX)(J*8), V0, V0
	VMOVUPD V0, (DX)(J*8)
	NEXT_VARIABLES(variables)
	VZEROUPPER
	RET
