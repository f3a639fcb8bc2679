// +build !purego

// The twins of the kernels in sum.go. Each holds the sums of a block of four rows in V0 to V7.

#include "tile_amd64.h"

#define OUT DI
#define IN BX
#define WEIGHTS SI
#define BLOCK R8
#define TILE_STEP R9 // these three are in bytes
#define ROW_STEP R10
#define ROW_STEP_3 R11
#define LANE AX
#define LANES R12
#define ROWS_LEFT CX

// These add a row of a tile, or its square, times the weights in V8 and V9.
#define ADD_ROW(address, low, high) VFMADD231PD address, V8, low; HIGH(VFMADD231PD, VECTOR address, V9, high)
#define ADD_SQUARE(address, low, high) \
	LOAD_PAIR(address, V10, V11); \
	VMULPD      V10, V10, V10;    \
	HIGH(VMULPD, V11, V11, V11);  \
	VFMADD231PD V10, V8, low;     \
	HIGH(VFMADD231PD, V11, V9, high)

// HALVE adds the upper four lanes of a pair to the lower four, in y.
#define HALVE(y, z, high) HIGH(VADDPD, high, y, y); FOLD_TO_256(VADDPD, y, z, high)

// QUARTER halves two such sums again, and puts them side by side in the first.
#define QUARTER(first, second) \
	VPERM2F128 $0x21, second, first, Y8;      \
	VBLENDPD   $0b1100, second, first, first; \
	VADDPD     Y8, first, first

// SUM_ROWS is the body of both sums, which have the same arguments.
#define SUM_ROWS(add) \
	MOVQ    dst_base+0(FP), OUT;                \
	MOVQ    dst_len+8(FP), ROWS_LEFT;           \
	MOVQ    weights_base+24(FP), WEIGHTS;       \
	MOVQ    weights_len+32(FP), LANES;          \
	MOVQ    src_base+48(FP), BLOCK;             \
	BYTES(tileStep+72(FP), TILE_STEP);          \
	BYTES(rowStep+80(FP), ROW_STEP);            \
	LEAQ    (ROW_STEP)(ROW_STEP*2), ROW_STEP_3; \
block:                                          \
	ZERO_BLOCK;                                 \
	MOVQ    BLOCK, IN;                          \
	XORL    LANE, LANE;                         \
tile:                                           \
	LOAD_PAIR((WEIGHTS)(LANE*8), V8, V9);       \
	add((IN), V0, V1);                          \
	add((IN)(ROW_STEP*1), V2, V3);              \
	add((IN)(ROW_STEP*2), V4, V5);              \
	add((IN)(ROW_STEP_3*1), V6, V7);            \
	ADDQ    TILE_STEP, IN;                      \
	ADDQ    $const_lanes, LANE;                 \
	CMPQ    LANE, LANES;                        \
	JB      tile;                               \
	HALVE(Y0, Z0, Y1);                          \
	HALVE(Y2, Z2, Y3);                          \
	HALVE(Y4, Z4, Y5);                          \
	HALVE(Y6, Z6, Y7);                          \
	QUARTER(Y0, Y4);                            \
	QUARTER(Y2, Y6);                            \
	VHADDPD Y2, Y0, Y0;                         \
	VMOVUPD Y0, (OUT);                          \
	ADDQ    $(8*const_blockRows), OUT;          \
	LEAQ    (BLOCK)(ROW_STEP*4), BLOCK;         \
	SUBQ    $const_blockRows, ROWS_LEFT;        \
	JNZ     block;                              \
	VZEROUPPER

// func sumLanesAVX2(dst, weights, src []float64, tileStep, rowStep int)
TEXT ·sumLanesAVX2(SB), NOSPLIT, $0-88
	SUM_ROWS(ADD_ROW)
	RET

// func sumSquaresAVX2(dst, weights, src []float64, tileStep, rowStep int)
TEXT ·sumSquaresAVX2(SB), NOSPLIT, $0-88
	SUM_ROWS(ADD_SQUARE)
	RET
