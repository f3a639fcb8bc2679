// +build !purego

// The twins of the kernels in sample.go.

#include "tile_amd64.h"
#include "../../../kernel/columns_amd64.h"
#include "../../../kernel/random_amd64.h"

CONSTANT(twoTo52, 0x4330000000000000)
CONSTANT(lowHalf, 0x00000000ffffffff)
CONSTANT(unitVariance, 5.703162734357589e-10) // √6 / 2**32

#define NORM V4
#define TILE_ROWS R9

// func drawAVX2(tiles, norms []float64, streams []uint64, dim, rows int)
TEXT ·drawAVX2(SB), NOSPLIT, $0-88
	MOVQ tiles_base+0(FP), DI
	MOVQ norms_base+24(FP), SI
	BYTES(norms_len+32(FP), END)
	MOVQ dim+72(FP), TILE_ROWS
	LOAD(twoTo52, V8)
	LOAD(lowHalf, V9)
	LOAD(unitVariance, V10)
	XORL LANE, LANE

column:
	LOAD_STREAMS(streams_base+48(FP))
	COLUMN(LANE, TILE_ROWS, AT)
	MOVQ rows+80(FP), ROWS_LEFT
	ZERO(NORM)

row:
	DRAW(V5, V6)
	VPSRLQ      $32, V5, V6
	VPAND       V9, V5, V5
	VPOR        V8, V6, V6     // 2**52 + the upper half
	VPOR        V8, V5, V5     // 2**52 + the lower half
	VSUBPD      V5, V6, V5
	VMULPD      V10, V5, V5
	VMOVUPD     V5, (DI)(AT*1)
	VFMADD231PD V5, V5, NORM
	NEXT_ROW(row)

	VMOVUPD NORM, (SI)(LANE*1)
	STORE_STREAMS
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

// The scores of a tile are in V0 and V1, and their ranks in V2 and V3.
#define ALL_ONES V13
#define OTHER CX // the address of other scores
#define OWN DX   // and of the tile's
#define SCORES_END R8

// COUNT_IF adds one to the ranks of the lanes where "V4 predicate own" holds.
#ifndef AVX512
#define COUNT_IF(predicate, count) \
	VCMPPD predicate, V0, V4, M0; \
	VCMPPD predicate, V1, V4, M1; \
	VPSUBQ M0, V2, V2;            \
	VPSUBQ M1, V3, V3
#define ADD_COUNTS
#define TIES(j) TIE(j, 0, V0, V2); TIE(j, VECTOR, V1, V3)
#define GATHER(address, dst) VPCMPEQQ M0, M0, M0; VGATHERQPD M0, address, dst
#else
// Two counts take turns, so that neither waits for itself.
#define COUNT_IF(predicate, count) \
	VCMPPD predicate, V0, V4, M0; \
	VPSUBQ ALL_ONES, count, M0, count
#define ADD_COUNTS VPADDQ V3, V2, V2
#define TIES(j) TIE(j, 0, V0, V2)
#define GATHER(address, dst) KXNORB M0, M0, M0; VGATHERQPD address, M0, dst
#endif

#define COUNT(predicate, j, count) VBROADCASTSD (8*j)(OTHER), V4; COUNT_IF(predicate, count)
#define COUNT_TILE(predicate) \
	COUNT(predicate, 0, V2); COUNT(predicate, 1, V3); COUNT(predicate, 2, V2); COUNT(predicate, 3, V3); \
	COUNT(predicate, 4, V2); COUNT(predicate, 5, V3); COUNT(predicate, 6, V2); COUNT(predicate, 7, V3); \
	ADDQ $ROW, OTHER

// TIE counts score j of the tile itself in the later lanes that equal it.
#define TIE(j, half, own, ranks) \
	VBROADCASTSD (8*j)(OWN), V4;                        \
	VCMPPD       EQ, own, V4, M0;                       \
	VMOVUPD      laterLanes<>+(ROW-8-8*j+half)(SB), V5; \
	ONLY(M0, V5, V5);                                   \
	VPSUBQ       V5, ranks, ranks

// func rankAVX2(ranks []int, scores []float64, first int)
TEXT ·rankAVX2(SB), NOSPLIT, $0-56
	MOVQ ranks_base+0(FP), DI
	MOVQ ranks_len+8(FP), END
	LEAQ (DI)(END*8), END
	MOVQ scores_base+24(FP), SI
	MOVQ scores_len+32(FP), SCORES_END
	LEAQ (SI)(SCORES_END*8), SCORES_END
	MOVQ first+48(FP), OWN
	LEAQ (SI)(OWN*8), OWN
	VMOVUPD laterLanes<>+ROW(SB), ALL_ONES

tile:
	LOAD_PAIR((OWN), V0, V1)
	ZERO(V2)
	ZERO(V3)
	TIES(0); TIES(1); TIES(2); TIES(3); TIES(4); TIES(5); TIES(6)
	MOVQ SI, OTHER
	CMPQ OTHER, OWN
	JEQ  later

earlier:
	COUNT_TILE(LE)
	CMPQ OTHER, OWN
	JB   earlier

later:
	COUNT_TILE(LT)
	CMPQ OTHER, SCORES_END
	JB   later

	ADD_COUNTS
	STORE_PAIR(V2, V3, (DI))
	ADDQ $ROW, OWN
	ADDQ $ROW, DI
	CMPQ DI, END
	JB   tile
	VZEROUPPER
	RET

// func weighAVX2(positive, signed, byRank, norms []float64, ranks []int)
TEXT ·weighAVX2(SB), NOSPLIT, $0-120
	MOVQ         positive_base+0(FP), DI
	MOVQ         signed_base+24(FP), R8
	MOVQ         byRank_base+48(FP), R9
	MOVQ         norms_base+72(FP), R10
	MOVQ         ranks_base+96(FP), SI
	MOVQ         ranks_len+104(FP), END
	LEAQ         -1(END), AX
	VMOVQ        AX, X5
	VPBROADCASTQ X5, V5                  // the last rank
	SHLQ         $3, END
	ZERO(V4)
	XORL         LANE, LANE

column:
	VPMINUD (SI)(LANE*1), V5, V1
	ZERO(V0)
	GATHER((R9)(V1*8), V0)
	VMAXPD  V4, V0, V1
	VMOVUPD V1, (DI)(LANE*1)
	VMOVUPD (R10)(LANE*1), V2
	WITH(VMAXPD, leastDivisor, V2, V2)
	VMINPD  V4, V0, V0
	VDIVPD  V2, V0, V0
	VADDPD  V0, V1, V0
	VMOVUPD V0, (R8)(LANE*1)
	NEXT_COLUMN(column)
	VZEROUPPER
	RET
