// +build !purego

// The kernels that compare particles and pick among them, in AVX2 and FMA. Each
// is the twin of the Go function of the same name, and takes at least one tile.

#include "go_asm.h"
#include "simd_amd64.h"
#include "columns_amd64.h"

// func keepAVX2(best, x Matrix, bestScores, scores []float64)
TEXT ·keepAVX2(SB), NOSPLIT, $0-112
	MOVQ best_data_base+0(FP), DI
	MOVQ x_data_base+32(FP), SI
	MOVQ bestScores_base+64(FP), R8
	MOVQ scores_base+88(FP), R9
	MOVL x_n+56(FP), END
	PADDED_BYTES(END)
	XORL LANE, LANE

column:
	VMOVUPD (R9)(LANE*1), V0
	VCMPPD  LT, (R8)(LANE*1), V0, M0 // who has improved
	TEST_MASK(M0)
	JZ      next
	STORE_IF(M0, V0, (R8)(LANE*1), V1)
	BEGIN_COLUMN(x_rows+60(FP))

row:
	VMOVUPD (SI)(AT*1), V0
	STORE_IF(M0, V0, (DI)(AT*1), V1)
	NEXT_ROW(row)

next:
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

// func distancesAVX2(out []float64, points Matrix, x, scales []float64)
TEXT ·distancesAVX2(SB), NOSPLIT, $0-104
	MOVQ out_base+0(FP), DI
	MOVQ points_data_base+24(FP), SI
	MOVL points_n+48(FP), END
	PADDED_BYTES(END)
	XORL LANE, LANE

column:
	BEGIN_COLUMN(points_rows+52(FP))
	MOVQ x_base+56(FP), R8
	MOVQ scales_base+80(FP), R9
	ZERO(V0)

row:
	VBROADCASTSD (R8), V1
	VBROADCASTSD (R9), V2
	VSUBPD       (SI)(AT*1), V1, V1
	VMULPD       V2, V1, V1         // gap
	VFMADD231PD  V1, V1, V0
	ADDQ         $8, R8
	ADDQ         $8, R9
	NEXT_ROW(row)

	VMOVUPD V0, (DI)(LANE*1)
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

// func rankAVX2(values []float64, sign float64) (best, worst float64)
TEXT ·rankAVX2(SB), NOSPLIT, $0-48
	MOVQ         values_base+0(FP), SI
	MOVQ         values_len+8(FP), END
	SHLQ         $3, END
	XORL         LANE, LANE
	VBROADCASTSD sign+24(FP), V3
	LOAD(infinity, V4)
	VMOVAPD      V4, V0                // best
	NEGATE(V4, V2)                     // worst

column:
	VMOVUPD (SI)(LANE*1), V5
	WITH(VFMADD213PD, zero, V3, V5)    // value*sign + 0
	ABS(V5, V6)
	VCMPPD  LT, V4, V6, M0             // which are finite
	SELECT(M0, V5, V2, V6)
	VMAXPD  V6, V2, V2
	SELECT(M0, V5, V4, V5)
	VMINPD  V5, V0, V0
	VMOVUPD V5, (SI)(LANE*1)
	NEXT_COLUMN(column)

	FOLD(VMINPD)
	VMOVSD  X0, best+32(FP)
	VMOVAPD V2, V0
	FOLD(VMAXPD)
	VMOVSD  X0, worst+40(FP)
	VZEROUPPER
	RET

CONSTANT(vectorLanes, (VECTOR/8))

// func stencilAVX2(leaders []int, scores []float64, first int, offsets []int)
TEXT ·stencilAVX2(SB), NOSPLIT, $0-80
	MOVQ         leaders_base+0(FP), DI
	MOVQ         leaders_len+8(FP), END
	SHLQ         $3, END
	XORL         LANE, LANE
	MOVQ         first+48(FP), R8
	MOVQ         scores_base+24(FP), SI
	LEAQ         (SI)(R8*8), SI             // the scores of the column's own particles
	VBROADCASTSD first+48(FP), V0
	VPADDQ       laneNumbers<>(SB), V0, V0  // and their indices

column:
	MOVQ         offsets_base+56(FP), R8
	MOVQ         offsets_len+64(FP), R9
	MOVQ         (R8), R10
	VMOVUPD      (SI)(R10*8), V1            // the lowest score so far
	VPBROADCASTQ (R8), V2                   // and its offset

neighbour:
	DECQ         R9
	JZ           store
	ADDQ         $8, R8
	MOVQ         (R8), R10
	VMOVUPD      (SI)(R10*8), V3
	VPBROADCASTQ (R8), V4
	VCMPPD       LT, V1, V3, M0
	VMINPD       V1, V3, V1
	SELECT(M0, V4, V2, V2)
	JMP          neighbour

store:
	VPADDQ  V0, V2, V2
	VMOVUPD V2, (DI)(LANE*1)
	WITH(VPADDQ, vectorLanes, V0, V0)
	ADDQ    $VECTOR, SI
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

// PICK finds the address in a matrix of the particle that pick indexes, as
// Matrix.offset does. STRIDE holds the matrix's dimension less one.
#define SOURCE R14
#define STRIDE R15
#define ROUTE R12 // the current tile's, or nil
#define PICK(pick, dst) \
	MOVQ  pick, dst;   \
	ANDQ  $-8, dst;    \
	IMULQ STRIDE, dst; \
	ADDQ  pick, dst;   \
	LEAQ  (SOURCE)(dst*8), dst

// GATHER_FOUR copies the particles of four picks to the column at DI. Plain
// broadcasts and blends are several times as fast as VGATHERQPD.
#define GATHER_FOUR(picks, row) \
	PICK(0(picks), R8);              \
	PICK(8(picks), R9);              \
	PICK(16(picks), R10);            \
	PICK(24(picks), R11);            \
	LEAQ         1(STRIDE), ROWS_LEFT; \
	XORL         AT, AT;             \
row:                                 \
	VBROADCASTSD (R8)(AT*1), Y0;     \
	VBROADCASTSD (R9)(AT*1), Y1;     \
	VBROADCASTSD (R10)(AT*1), Y2;    \
	VBROADCASTSD (R11)(AT*1), Y3;    \
	VBLENDPD     $0b0010, Y1, Y0, Y0; \
	VBLENDPD     $0b1000, Y3, Y2, Y2; \
	VBLENDPD     $0b1100, Y2, Y0, Y0; \
	VMOVUPD      Y0, (DI)(AT*1);     \
	NEXT_ROW(row)

#define SET_ROUTE(first, second, lanes) \
	MOVQ    first, route_first(ROUTE);   \
	MOVQ    second, route_second(ROUTE); \
	VMOVUPD lanes, route_lanes(ROUTE)

// func gatherAVX2(dst, src Matrix, picks []int, routes []route) (ok bool)
TEXT ·gatherAVX2(SB), NOSPLIT, $0-113
	MOVQ         picks_base+64(FP), SI
	MOVQ         picks_len+72(FP), END
	SHLQ         $3, END
	XORL         LANE, LANE
	MOVL         src_n+56(FP), R8
	DECQ         R8
	VMOVQ        R8, X1
	VPBROADCASTQ X1, V1
	ZERO(V0)

check:
	VMOVUPD (SI)(LANE*1), V2
	VPOR    V2, V0, V0       // a sign bit is set by a pick that is negative
	VPSUBQ  V2, V1, V2
	VPOR    V2, V0, V0       // or that is beyond the last particle
	NEXT_COLUMN(check)

	FOLD(VORPD)
	VMOVQ X0, R8
	TESTQ R8, R8
	SETPL ok+112(FP)
	JMI   done

	ADDQ SI, END
	MOVQ dst_data_base+0(FP), DI
	MOVQ src_data_base+32(FP), SOURCE
	MOVL src_rows+60(FP), STRIDE
	DECQ STRIDE
	MOVQ routes_base+88(FP), ROUTE

tile:
#ifdef AVX512
	TESTQ   ROUTE, ROUTE
	JZ      classify
	VMOVUPD laneNumbers<>(SB), Z0 // unless it finds a shorter one, the route is to the copy
	SET_ROUTE(DI, DI, Z0)
	ADDQ    $route__size, ROUTE

classify:
	// In a ring or a group, a tile's picks all lie in three adjacent tiles, the
	// first of which holds its first pick. Permutations do then.
	MOVQ          (SI), R8
	ANDQ          $-8, R8
	VPBROADCASTQ  R8, Z1
	VMOVUPD       (SI), Z0
	VPSUBQ        Z1, Z0, Z0
	VPCMPUQ.BCST  NLT, threeTiles<>(SB), Z0, K1
	KORTESTB      K1, K1
	JNZ           scattered
	VPTESTMQ.BCST oneTile<>(SB), Z0, K1         // who picks from the second tile
	VPTESTMQ.BCST twoTiles<>(SB), Z0, K2        // and who from the third

	LEAQ     1(STRIDE), ROWS_LEFT
	IMULQ    ROWS_LEFT, R8
	LEAQ     (SOURCE)(R8*8), R8
	IMUL3Q   $ROW, ROWS_LEFT, R11
	LEAQ     (R8)(R11*1), R9
	LEAQ     (R8)(R11*2), R10
	KORTESTB K1, K1
	CMOVQEQ  R8, R9               // a tile that nobody picks from may not exist
	XORL     AT, AT
	KORTESTB K2, K2
	JNZ      fromThree
	TESTQ    ROUTE, ROUTE
	JZ       fromTwo
	SUBQ     $route__size, ROUTE
	SET_ROUTE(R8, R9, Z0)
	ADDQ     $route__size, ROUTE
	ADDQ     R11, DI
	JMP      next

fromTwo:
	VMOVUPD   (R8)(AT*1), Z1
	VPERMT2PD (R9)(AT*1), Z0, Z1
	VMOVUPD   Z1, (DI)(AT*1)
	NEXT_ROW(fromTwo)
	ADDQ      AT, DI
	JMP       next

fromThree:
	VMOVUPD   (R8)(AT*1), Z1
	VPERMT2PD (R9)(AT*1), Z0, Z1
	VPERMPD   (R10)(AT*1), Z0, K2, Z1
	VMOVUPD   Z1, (DI)(AT*1)
	NEXT_ROW(fromThree)
	ADDQ      AT, DI
	JMP       next

scattered:
#endif
	GATHER_FOUR(SI, left)
	LEAQ 32(SI), AX
	ADDQ $32, DI
	GATHER_FOUR(AX, right)
	LEAQ -32(DI)(AT*1), DI

next:
	ADDQ $ROW, SI
	CMPQ SI, END
	JB   tile

done:
	VZEROUPPER
	RET

CONSTANT(oneTile, 8)
CONSTANT(twoTiles, 16)
CONSTANT(threeTiles, 24)
