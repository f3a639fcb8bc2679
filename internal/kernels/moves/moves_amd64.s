// +build !purego

// Each kernel is the twin of the Go function of the same name, and takes at least one
// tile. kernel/simd_amd64.h explains the notation.

#include "go_asm.h"
#include "../../../kernel/simd_amd64.h"
#include "../../../kernel/columns_amd64.h"
#include "../../../kernel/random_amd64.h"
#include "../../../kernel/move_amd64.h"

#define BEGIN_COLUMNS(particles) \
	MOVQ particles, END; \
	SHLQ $3, END;        \
	XORL LANE, LANE

// func dampAVX2(v []float64, streams []uint64, n, dim int)
TEXT ·dampAVX2(SB), NOSPLIT, $0-64
	HOLD_CONSTANTS
	LOAD(one, V4)
	MOVQ v_base+0(FP), DI
	BEGIN_COLUMNS(n+48(FP))

column:
	LOAD_STREAMS(streams_base+24(FP))
	MOVQ dim+56(FP), R8
	BEGIN_COLUMN(R8)

row:
	DRAW(V5, V6)
	UPPER_DRAW(V5, V4, V5)
	VMULPD  (DI)(AT*1), V5, V5
	VMOVUPD V5, (DI)(AT*1)
	NEXT_ROW(row)

	STORE_STREAMS
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

// func pullAVX2(dst, x, first, second []float64, streams []uint64, n, dim int, strength float64)
TEXT ·pullAVX2(SB), NOSPLIT, $0-144
	HOLD_CONSTANTS
	VBROADCASTSD strength+136(FP), V4
	WITH(VMULPD, twoTo20, V4, V5)
	MOVQ         dst_base+0(FP), DI
	MOVQ         x_base+24(FP), SI
	MOVQ         first_base+48(FP), R9
	MOVQ         second_base+72(FP), R10
	BEGIN_COLUMNS(n+120(FP))

column:
	LOAD_STREAMS(streams_base+96(FP))
	MOVQ dim+128(FP), R8
	BEGIN_COLUMN(R8)

row:
	DRAW(V6, V7)
	UPPER_DRAW(V6, V4, V7)      // strength*r1
	LOWER_DRAW(V6, V4, V5)      // strength*r2
	VMOVUPD     (SI)(AT*1), V8
	VMOVUPD     (R9)(AT*1), V9
	VMOVUPD     (R10)(AT*1), V10
	VSUBPD      V8, V9, V9      // first - x
	VSUBPD      V8, V10, V10    // second - x
	VMULPD      V9, V7, V7
	VFMADD231PD V10, V6, V7
	VMOVUPD     V7, (DI)(AT*1)
	NEXT_ROW(row)

	STORE_STREAMS
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

// halfLanes numbers the 32-bit halves of the lanes.
DATA  halfLanes<>+0(SB)/8, $0x0706050403020100
DATA  halfLanes<>+8(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL halfLanes<>(SB), RODATA|NOPTR, $16

// A contest is within one tile. The low bits of the turn permute a vector, and with AVX2
// the high one picks the other column. Either is its own inverse.
#define TURN V0
#define OTHER_AT R14 // AT, in the other tile

// EXCHANGE swaps the lanes in M0 of a row of two tiles, and leaves what b then has in V3,
// in a's order.
#define EXCHANGE(a, b) \
	VMOVUPD (a)(AT*1), V1;             \
	VPERMPS (b)(OTHER_AT*1), TURN, V2; \
	SELECT(M0, V1, V2, V3);            \
	SELECT(M0, V2, V1, V1);            \
	VPERMPS V3, TURN, V2;              \
	VMOVUPD V1, (a)(AT*1);             \
	VMOVUPD V2, (b)(OTHER_AT*1)

// func contestAVX2(a, b *Tile, winners []float64, turn int)
TEXT ·contestAVX2(SB), NOSPLIT, $0-48
	MOVQ         a+0(FP), R8
	MOVQ         b+8(FP), R9
	MOVQ         winners_base+16(FP), DI
	MOVQ         Tile_X(R8), R10
	MOVQ         Tile_X(R9), R11
	MOVQ         Tile_V(R8), R12
	MOVQ         Tile_V(R9), R13
	MOVQ         (Tile_X+8)(R8), SI
	SHRQ         $3, SI                  // rows
	MOVQ         Tile_Scores(R8), R8
	MOVQ         Tile_Scores(R9), R9
	MOVQ         turn+40(FP), R15
	VMOVQ        R15, X1
	VPBROADCASTD X1, V1
	VPADDD       V1, V1, V1
	VPMOVZXBD    halfLanes<>(SB), TURN
	VPXOR        V1, TURN, TURN
	SHLQ         $3, R15
	ANDQ         $(ROW-VECTOR), R15      // from a column to its rival
	BEGIN_COLUMNS($const_lanes)

column:
	MOVQ    LANE, AT
	MOVQ    LANE, OTHER_AT
	XORQ    R15, OTHER_AT
	MOVQ    SI, ROWS_LEFT
	VMOVUPD (R8)(AT*1), V1
	VPERMPS (R9)(OTHER_AT*1), TURN, V2
	VCMPPD  LT, V2, V1, M0
	EXCHANGE(R8, R9)

row:
	EXCHANGE(R12, R13)
	EXCHANGE(R10, R11)
	VMOVUPD V3, (DI)(AT*1)
	ADDQ    $ROW, OTHER_AT
	NEXT_ROW(row)

	NEXT_COLUMN(column)
	VZEROUPPER
	RET

CONSTANT(tileBits, -8)

// GATHER is dst = base[indices].
#ifndef AVX512
#define GATHER(base, indices, dst) \
	VPCMPEQD   M0, M0, M0; \
	ZERO(dst);             \
	VGATHERQPD M0, (base)(indices*8), dst
#else
#define GATHER(base, indices, dst) \
	KXNORB     K0, K0, M0; \
	ZERO(dst);             \
	VGATHERQPD (base)(indices*8), M0, dst
#endif

// func pickAVX2(dst, pool []float64, sources []uint32, dim, last int)
TEXT ·pickAVX2(SB), NOSPLIT, $0-88
	MOVQ         dst_base+0(FP), DI
	MOVQ         dim+72(FP), R8
	LEAQ         -1(R8), R9
	VMOVQ        R9, X0
	VPBROADCASTQ X0, V0          // dim - 1
	MOVQ         last+80(FP), R9
	VMOVQ        R9, X1
	VPBROADCASTQ X1, V1
	BEGIN_COLUMNS($const_lanes)

column:
	BEGIN_COLUMN(R8)
	MOVQ pool_base+24(FP), R9    // the current row of its first tile
	MOVQ LANE, SI
	SHRQ $1, SI
	ADDQ sources_base+48(FP), SI

row:
	VPMOVZXDQ (SI), V2
	VPMINUD   V1, V2, V2
	WITH(VPAND, tileBits, V2, V3)
	VPMULUDQ  V0, V3, V3
	VPADDQ    V3, V2, V2         // at(source, 0, dim)
	GATHER(R9, V2, V4)
	VMOVUPD   V4, (DI)(AT*1)
	ADDQ      $(ROW/2), SI
	ADDQ      $ROW, R9
	NEXT_ROW(row)

	NEXT_COLUMN(column)
	VZEROUPPER
	RET
