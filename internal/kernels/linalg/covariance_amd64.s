// +build !purego

// The twins of the kernels in covariance.go.

#include "tile_amd64.h"

#define AT AX // index of a tile's first value in a row
#define STRIDE BX
#define R CX  // the current row
#define ROWS DX
#define BY R8

#define SCALE_ROW(half) \
	VMULPD  half(SI)(AT*8), V0, V1; \
	VMOVUPD V1, half(DI)(AT*8)

// EACH_TILE runs a macro on the rest of row R, and goes on to the next row of SI and DI.
#define EACH_TILE(macro, nextRow) \
	VBROADCASTSD (BY)(R*8), V0;      \
tile:                                \
	BOTH(macro);                     \
	ADDQ         $const_lanes, AT;   \
	CMPQ         AT, STRIDE;         \
	JB           tile;               \
	LEAQ         (SI)(STRIDE*8), SI; \
	LEAQ         (DI)(STRIDE*8), DI; \
	INCQ         R;                  \
	CMPQ         R, ROWS;            \
	JB           nextRow

// func scaleRowsAVX2(dst, src, by []float64, stride int)
TEXT ·scaleRowsAVX2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ by_base+48(FP), BY
	MOVQ by_len+56(FP), ROWS
	MOVQ stride+72(FP), STRIDE
	XORL R, R

row:
	XORL AT, AT
	EACH_TILE(SCALE_ROW, row)
	VZEROUPPER
	RET

#define RESCALE(half) \
	VMULPD  half(BY)(AT*8), V0, V1; \
	VMULPD  half(SI)(AT*8), V1, V1; \
	VMOVUPD V1, half(SI)(AT*8);     \
	NEGATE(V1, V1);                 \
	VMOVUPD V1, half(DI)(AT*8)

// func rescaleAVX2(dst, src, by []float64, rows int)
TEXT ·rescaleAVX2(SB), NOSPLIT, $0-80
	MOVQ dst_base+0(FP), DI
	MOVQ src_base+24(FP), SI
	MOVQ by_base+48(FP), BY
	MOVQ by_len+56(FP), STRIDE
	MOVQ rows+72(FP), ROWS
	XORL R, R

row:
	MOVQ R, AT
	ANDQ $-const_lanes, AT
	EACH_TILE(RESCALE, row)
	VZEROUPPER
	RET

#define CORNER SI
#define CURRENT DI // the address of row R
#define ABOVE R8   // and of one above it
#define WIDTH R9
#define MASK R10
#define FACTOR V4

// REDUCE loads a tile of the current row into V0 and V1, and adds the rows above to it.
#define REDUCE(loop, test) \
	LOAD_PAIR((CURRENT)(AT*8), V0, V1);             \
	MOVQ         CORNER, ABOVE;                     \
	JMP          test;                              \
loop:                                               \
	VBROADCASTSD (ABOVE)(R*8), V2;                  \
	VFMADD231PD  (ABOVE)(AT*8), V2, V0;             \
	HIGH(VFMADD231PD, VECTOR(ABOVE)(AT*8), V2, V1); \
	ADDQ         STRIDE, ABOVE;                     \
test:                                               \
	CMPQ         ABOVE, CURRENT;                    \
	JB           loop

CONSTANT(minusOne, -1.0)

// func eliminateAVX2(corner []float64, rows, width, stride int) (ok bool)
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-49
	MOVQ corner_base+0(FP), CORNER
	MOVQ rows+24(FP), ROWS
	MOVQ width+32(FP), WIDTH
	BYTES(stride+40(FP), STRIDE)
	MOVQ CORNER, CURRENT
	LEAQ laterLanes<>+ROW(SB), MASK
	LOAD(minusOne, V5)
	XORL R, R

row:
	XORL AT, AT
	REDUCE(aboveDiagonal, diagonalReduced)
	STORE_PAIR(V0, V1, (CURRENT))
	VMULSD       (CURRENT)(R*8), X5, X2 // the pivot
	VUCOMISD     zero<>(SB), X2
	JLS          done
	VSQRTSD      X2, X2, X2
	VDIVSD       X2, X5, X2
	VBROADCASTSD X2, FACTOR
	WITH_PAIR(VMULPD, FACTOR, V0, V1, V0, V1)
	VANDPD       (MASK), V0, V0
	HIGH(VANDPD, VECTOR(MASK), V1, V1)

store:
	STORE_PAIR(V0, V1, (CURRENT)(AT*8))
	ADDQ $const_lanes, AT
	CMPQ AT, WIDTH
	JAE  next
	REDUCE(above, reduced)
	WITH_PAIR(VMULPD, FACTOR, V0, V1, V0, V1)
	JMP  store

next:
	ADDQ STRIDE, CURRENT
	SUBQ $8, MASK
	INCQ R
	CMPQ R, ROWS
	JB   row

done:
	CMPQ  R, ROWS
	SETEQ ok+48(FP)
	VZEROUPPER
	RET
