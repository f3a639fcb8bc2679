// +build !purego

// The twin of multiplyGo. It holds a block of four rows of a tile in V0 to V7.

#include "tile_amd64.h"

#define P DI
#define A SI
#define B BX
#define TERMS_LEFT CX
#define OUT DX      // the block's address in dst
#define A_STEP R8   // these three are in bytes
#define B_STEP R9
#define OUT_STEP R10
#define TILE R11
#define B_TILE R12
#define FIRST R13   // the block's first row
#define ROWS R14    // of this tile
#define KEEPS R15   // zero if keep is
#define KEEP V13

// AT_MOST is dst = min(dst, bound).
#define AT_MOST(bound, dst) CMPQ dst, bound; CMOVQGT bound, dst

// TILE_OF is the address of the current tile of a grid.
#define TILE_OF(grid, dst) \
	BYTES((grid+grid_tileStep)(P), dst); \
	IMULQ TILE, dst;                     \
	ADDQ  (grid+grid_data)(P), dst

#define LOAD_KEPT(address, low, high) VMULPD address, KEEP, low; HIGH(VMULPD, VECTOR address, KEEP, high)

// ACCUMULATE adds the row of b in V8 and V9, times entry r of the row of a.
#define ACCUMULATE(r, low, high) \
	VBROADCASTSD (8*r)(A), V10; \
	WITH_PAIR(VFMADD231PD, V10, V8, V9, low, high)

// func multiplyAVX2(p *product)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-8
	MOVQ         p+0(FP), P
	BYTES(product_aStride(P), A_STEP)
	BYTES((product_b+grid_rowStep)(P), B_STEP)
	BYTES((product_dst+grid_rowStep)(P), OUT_STEP)
	VBROADCASTSD product_keep(P), KEEP
	MOVQ         product_keep(P), KEEPS
	SHLQ         $1, KEEPS              // drop the sign
	XORL         TILE, TILE

tile:
	TILE_OF(product_dst, OUT)
	TILE_OF(product_b, B_TILE)
	MOVQ product_firstRows(P), ROWS
	LEAQ (ROWS)(TILE*const_lanes), ROWS
	AT_MOST(product_rows(P), ROWS)
	XORL FIRST, FIRST

block:
	LEAQ  (OUT)(OUT_STEP*2), AX
	MOVQ  product_a(P), A
	LEAQ  (A)(FIRST*8), A
	MOVQ  B_TILE, B
	MOVQ  product_firstDepth(P), TERMS_LEFT
	ADDQ  FIRST, TERMS_LEFT
	AT_MOST(product_depth(P), TERMS_LEFT)
	ZERO_BLOCK
	TESTQ KEEPS, KEEPS
	JZ    term
	LOAD_KEPT((OUT), V0, V1)
	LOAD_KEPT((OUT)(OUT_STEP*1), V2, V3)
	LOAD_KEPT((AX), V4, V5)
	LOAD_KEPT((AX)(OUT_STEP*1), V6, V7)
	PCALIGN $32

term:
	LOAD_PAIR((B), V8, V9)
	ACCUMULATE(0, V0, V1)
	ACCUMULATE(1, V2, V3)
	ACCUMULATE(2, V4, V5)
	ACCUMULATE(3, V6, V7)
	ADDQ A_STEP, A
	ADDQ B_STEP, B
	DECQ TERMS_LEFT
	JNZ  term

	STORE_PAIR(V0, V1, (OUT))
	STORE_PAIR(V2, V3, (OUT)(OUT_STEP*1))
	STORE_PAIR(V4, V5, (AX))
	STORE_PAIR(V6, V7, (AX)(OUT_STEP*1))
	LEAQ (OUT)(OUT_STEP*4), OUT
	ADDQ $const_blockRows, FIRST
	CMPQ FIRST, ROWS
	JB   block
	INCQ TILE
	CMPQ TILE, product_tiles(P)
	JB   tile
	VZEROUPPER
	RET
