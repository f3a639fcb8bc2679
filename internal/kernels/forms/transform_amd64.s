// +build !purego

// The twins of the transforms in transform.go, in AVX2 and FMA.

#include "../../../kernel/simd_amd64.h"

// SHIFT is (x - origin)*scale + offset, for one vector of a row.
#define SHIFT(at) \
	VMOVUPD     at(SI)(AX*8), V0; \
	VSUBPD      V1, V0, V0;       \
	VFMADD213PD V3, V2, V0;       \
	VMOVUPD     V0, at(DI)(AX*8)

// func shiftAVX2(dst, x, origin []float64, scale, offset float64)
TEXT ·shiftAVX2(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), BX
	MOVQ         x_base+24(FP), SI
	VBROADCASTSD scale+72(FP), V2
	VBROADCASTSD offset+80(FP), V3
	XORL         AX, AX

tile:
	MOVQ origin_base+48(FP), R8
	MOVQ origin_len+56(FP), DX

row:
	VBROADCASTSD (R8), V1
	SHIFT(0)

#ifndef AVX512
	SHIFT(VECTOR)
#endif

	ADDQ $(ROW/8), AX
	ADDQ $8, R8
	DECQ DX
	JNZ  row
	CMPQ AX, BX
	JB   tile
	VZEROUPPER
	RET

#define DIM R8
#define PANEL R9
#define COLUMN_AT R10
#define OUTPUTS_LEFT R11

// ACCUMULATE adds the row of x in V8, times entry j of the panel's row, to sum.
#define ACCUMULATE(j, sum) \
	VBROADCASTSD (8*j)(PANEL), V9; \
	VFMADD231PD  V9, V8, sum

// OUTPUT stores the next row of dst. The last panel may have spare columns.
#define OUTPUT(sum) \
	VMOVUPD sum, (DI);    \
	ADDQ    $ROW, DI;     \
	DECQ    OUTPUTS_LEFT; \
	JZ      next

// func rotateAVX2(dst, x, panels []float64, dim int)
TEXT ·rotateAVX2(SB), NOSPLIT, $0-80
	MOVQ dim+72(FP), DIM
	MOVQ dst_len+8(FP), BX
	SHLQ $3, BX
	XORL AX, AX
	XORL COLUMN_AT, COLUMN_AT

column:
	MOVQ dst_base+0(FP), DI
	ADDQ COLUMN_AT, DI
	MOVQ panels_base+48(FP), PANEL
	MOVQ DIM, OUTPUTS_LEFT

panel:
	MOVQ x_base+24(FP), SI
	ADDQ COLUMN_AT, SI
	MOVQ DIM, DX
	ZERO(V0)
	ZERO(V1)
	ZERO(V2)
	ZERO(V3)
	ZERO(V4)
	ZERO(V5)
	ZERO(V6)
	ZERO(V7)

row:
	VMOVUPD (SI), V8
	ACCUMULATE(0, V0)
	ACCUMULATE(1, V1)
	ACCUMULATE(2, V2)
	ACCUMULATE(3, V3)
	ACCUMULATE(4, V4)
	ACCUMULATE(5, V5)
	ACCUMULATE(6, V6)
	ACCUMULATE(7, V7)
	ADDQ    $64, PANEL
	ADDQ    $ROW, SI
	DECQ    DX
	JNZ     row

	OUTPUT(V0)
	OUTPUT(V1)
	OUTPUT(V2)
	OUTPUT(V3)
	OUTPUT(V4)
	OUTPUT(V5)
	OUTPUT(V6)
	OUTPUT(V7)
	JMP panel

next:
	ADDQ $VECTOR, AX
	COLUMN(AX, DIM, COLUMN_AT)
	CMPQ COLUMN_AT, BX
	JB   column
	VZEROUPPER
	RET
