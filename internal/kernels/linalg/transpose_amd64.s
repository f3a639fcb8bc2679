//go:build !purego

// The twins of the transposes in transpose.go. They serve AVX-512 as they are.

#include "tile_amd64.h"

#define ROWS DI     // the first of four plain rows
#define TILES SI
#define STRIDE R8   // in bytes
#define STRIDE_3 R9
#define DIM R10
#define LAST R11    // the first coordinate of the last block, which may overlap the one before
#define LANE AX     // byte offset of the four points in per-point arrays
#define END BX
#define COLUMN_AT R12
#define D CX        // the block's first coordinate
#define PLAIN R13   // the block's address in the rows
#define TILED DX    // and in the tiles

// TRANSPOSE transposes Y0 to Y3.
#define TRANSPOSE \
	VUNPCKLPD   Y1, Y0, Y4;        \
	VUNPCKHPD   Y1, Y0, Y5;        \
	VUNPCKLPD   Y3, Y2, Y6;        \
	VUNPCKHPD   Y3, Y2, Y7;        \
	VINSERTF128 $1, X6, Y4, Y0;    \
	VINSERTF128 $1, X7, Y5, Y1;    \
	VPERM2F128  $0x31, Y6, Y4, Y2; \
	VPERM2F128  $0x31, Y7, Y5, Y3

// EACH_BLOCK is the body of both kernels, which have the same arguments.
#define EACH_BLOCK(copy) \
	MOVQ    rows_base+0(FP), ROWS;        \
	MOVQ    tiles_base+24(FP), TILES;     \
	BYTES(stride+48(FP), STRIDE);         \
	LEAQ    (STRIDE)(STRIDE*2), STRIDE_3; \
	MOVQ    dim+56(FP), DIM;              \
	LEAQ    -const_square(DIM), LAST;     \
	BYTES(count+64(FP), END);             \
	XORL    LANE, LANE;                   \
column:                                   \
	COLUMN(LANE, DIM, COLUMN_AT);         \
	ADDQ    TILES, COLUMN_AT;             \
	XORL    D, D;                         \
block:                                    \
	CMPQ    D, LAST;                      \
	CMOVQHI LAST, D;                      \
	LEAQ    (ROWS)(D*8), PLAIN;           \
	IMUL3Q  $ROW, D, TILED;               \
	ADDQ    COLUMN_AT, TILED;             \
	copy;                                 \
	ADDQ    $const_square, D;             \
	CMPQ    D, DIM;                       \
	JB      block;                        \
	LEAQ    (ROWS)(STRIDE*4), ROWS;       \
	ADDQ    $(8*const_square), LANE;      \
	CMPQ    LANE, END;                    \
	JB      column;                       \
	VZEROUPPER

#define TO_ROWS \
	VMOVUPD (0*ROW)(TILED), Y0;    \
	VMOVUPD (1*ROW)(TILED), Y1;    \
	VMOVUPD (2*ROW)(TILED), Y2;    \
	VMOVUPD (3*ROW)(TILED), Y3;    \
	TRANSPOSE;                     \
	VMOVUPD Y0, (PLAIN);           \
	VMOVUPD Y1, (PLAIN)(STRIDE*1); \
	VMOVUPD Y2, (PLAIN)(STRIDE*2); \
	VMOVUPD Y3, (PLAIN)(STRIDE_3*1)

#define FROM_ROWS \
	VMOVUPD (PLAIN), Y0;             \
	VMOVUPD (PLAIN)(STRIDE*1), Y1;   \
	VMOVUPD (PLAIN)(STRIDE*2), Y2;   \
	VMOVUPD (PLAIN)(STRIDE_3*1), Y3; \
	TRANSPOSE;                       \
	VMOVUPD Y0, (0*ROW)(TILED);      \
	VMOVUPD Y1, (1*ROW)(TILED);      \
	VMOVUPD Y2, (2*ROW)(TILED);      \
	VMOVUPD Y3, (3*ROW)(TILED)

// func toRowsAVX2(rows, tiles []float64, stride, dim, count int)
TEXT ·toRowsAVX2(SB), NOSPLIT, $0-72
	EACH_BLOCK(TO_ROWS)
	RET

// func fromRowsAVX2(rows, tiles []float64, stride, dim, count int)
TEXT ·fromRowsAVX2(SB), NOSPLIT, $0-72
	EACH_BLOCK(FROM_ROWS)
	RET
