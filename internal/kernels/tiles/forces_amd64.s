// +build !purego

// The twins of the kernels in forces.go.

#include "tiles_amd64.h"

#define COPY(offset, own, x, mask) \
	VMOVUPD offset(SI), x; \
	VMOVUPD x, offset(DI)

// func spreadAVX2(dst, tile []float64, stride int)
TEXT ·spreadAVX2(SB), NOSPLIT, $0-56
	MOVQ dst_base+0(FP), DI
	MOVQ tile_base+24(FP), SI
	MOVQ tile_len+32(FP), CX
	MOVQ stride+48(FP), DX

row:
	PAIR(COPY)
	ADDQ $ROW, SI
	LEAQ (DI)(DX*8), DI
	SUBQ $const_lanes, CX
	JNZ  row
	VZEROUPPER
	RET

#define P DI
#define GAPS R8
#define WEIGHTS R9
#define PARTNERS_LEFT BX
#define ROWS_LEFT DX

#define PARTNER_COUNT (partners_offsets+8)(P)
#define ROW_COUNT (partners_Law+Law_Scales+8)(P)
#define MASS ROW // where a partner's is in its weights

#define OWN SI
#define STRIDE R10 // in bytes
#define AHEAD_BY R11 // bytes from a body to its partner
#define BEHIND_BY R12 // and to one that lies around the end of the group
#define OFFSETS R13
#define SCALES CX

// WRAPS holds the lanes whose place is at least V4.
#define WRAPS(offset, distance, x, mask) \
	VMOVUPD (partners_places+offset)(P), x; \
	VCMPPD  NLT, V4, x, mask;               \
	ZERO(distance)

#define FETCH(offset, x, mask) \
	VMOVUPD offset(OWN)(AHEAD_BY*1), x; \
	SELECT(mask, offset(OWN)(BEHIND_BY*1), x, x)

#define TAKE_MASS(offset, distance, x, mask) \
	FETCH(offset, x, mask); \
	VMOVUPD x, (MASS+offset)(WEIGHTS)

#define TAKE_GAP(offset, distance, x, mask) \
	FETCH(offset, x, mask);        \
	VSUBPD      offset(OWN), x, x; \
	VMOVUPD     x, offset(GAPS);   \
	VMULPD      V4, x, x;          \
	VFMADD231PD x, x, distance

#define PUT_DISTANCE(offset, distance, x, mask) VMOVUPD distance, offset(WEIGHTS)

#define OWN_MASSES(dst) \
	MOVQ partners_own(P), dst;  \
	MOVQ partners_first(P), AX; \
	LEAQ (dst)(AX*8), dst

// AS_FLOAT spreads the integer in AX over V4.
#define AS_FLOAT \
	VXORPD       X4, X4, X4; \
	VCVTSI2SDQ   AX, X4, X4; \
	VBROADCASTSD X4, V4

// func gapsAVX2(p *partners)
TEXT ·gapsAVX2(SB), NOSPLIT, $0-8
	MOVQ p+0(FP), P
	MOVQ partners_gaps(P), GAPS
	MOVQ partners_weights(P), WEIGHTS
	MOVQ partners_offsets(P), OFFSETS
	MOVQ PARTNER_COUNT, PARTNERS_LEFT
	MOVQ partners_stride(P), STRIDE
	SHLQ $3, STRIDE

partner:
	MOVQ   (OFFSETS), AHEAD_BY
	MOVQ   partners_size(P), AX
	SUBQ   AHEAD_BY, AX
	SHLQ   $3, AHEAD_BY
	IMUL3Q $-8, AX, BEHIND_BY
	AS_FLOAT
	PAIR(WRAPS)
	OWN_MASSES(OWN)
	PAIR(TAKE_MASS)
	MOVQ   (partners_Law+Law_Scales)(P), SCALES
	MOVQ   ROW_COUNT, ROWS_LEFT

row:
	ADDQ         STRIDE, OWN
	VBROADCASTSD (SCALES), V4
	PAIR(TAKE_GAP)
	ADDQ         $8, SCALES
	ADDQ         $ROW, GAPS
	DECQ         ROWS_LEFT
	JNZ          row

	PAIR(PUT_DISTANCE)
	ADDQ $(2*ROW), WEIGHTS
	ADDQ $8, OFFSETS
	DECQ PARTNERS_LEFT
	JNZ  partner
	VZEROUPPER
	RET

#define LANE R10 // byte offset of the column in a row
#define TILE R11 // its size in bytes
#define SPREAD V0
#define TOTAL V1
#define DISTANCE V2
#define PULL V3
#define STRENGTH V8
#define REPEL V9 // squared

#define FIRST_PARTNER \
	MOVQ partners_weights(P), WEIGHTS; \
	MOVQ PARTNER_COUNT, PARTNERS_LEFT

#define NEXT_PARTNER(label) \
	ADDQ $(2*ROW), WEIGHTS; \
	DECQ PARTNERS_LEFT;     \
	JNZ  label

// func pullsAVX2(p *partners)
TEXT ·pullsAVX2(SB), NOSPLIT, $0-8
	MOVQ         p+0(FP), P
	OWN_MASSES(OWN)
	MOVQ         PARTNER_COUNT, AX
	AS_FLOAT
	IMUL3Q       $ROW, ROW_COUNT, TILE
	VBROADCASTSD (partners_Law+Law_Strength)(P), STRENGTH
	VBROADCASTSD (partners_Law+Law_Repel)(P), REPEL
	VMULPD       REPEL, REPEL, REPEL
	XORL         LANE, LANE

column:
	ZERO(SPREAD)
	VMOVUPD (OWN)(LANE*1), TOTAL
	FIRST_PARTNER

sum:
	VADDPD (WEIGHTS)(LANE*1), SPREAD, SPREAD
	VADDPD MASS(WEIGHTS)(LANE*1), TOTAL, TOTAL
	NEXT_PARTNER(sum)

	VDIVPD V4, SPREAD, SPREAD
	MOVQ   partners_gaps(P), GAPS
	FIRST_PARTNER

partner:
	VMOVUPD (WEIGHTS)(LANE*1), DISTANCE
	VMULPD  MASS(WEIGHTS)(LANE*1), STRENGTH, PULL
	CMPB    (partners_Law+Law_Literal)(P), $0
	JEQ     softened
	VDIVPD  DISTANCE, PULL, PULL
	JMP     signed

softened:
	VDIVPD TOTAL, PULL, PULL
	VADDPD SPREAD, DISTANCE, V5
	VDIVPD V5, SPREAD, V5
	VMULPD V5, PULL, PULL

signed:
	VCMPPD LT, REPEL, DISTANCE, M0
	NEGATE_IF(PULL)
	ABS(PULL, V5)
	COMPARE_WITH(NLT, infinity, V5, M0)
	TEST_MASK(M0)
	JZ     store

	LOAD(signBit, V5)
	SELECT(M0, V5, PULL, PULL)
	ZERO(V5)
	MOVQ LANE, CX

cancel:
	STORE_IF(M0, V5, (GAPS)(CX*1), V6)
	ADDQ $ROW, CX
	CMPQ CX, TILE
	JB   cancel

store:
	VMOVUPD PULL, MASS(WEIGHTS)(LANE*1)
	ADDQ    TILE, GAPS
	NEXT_PARTNER(partner)

	ADDQ $VECTOR, LANE
	CMPQ LANE, $ROW
	JB   column
	VZEROUPPER
	RET

#define OUT SI
#define AT R10   // byte offset of the column's row in a tile
#define HALF R12 // and of the column in a row

// SUM_PULLS runs a macro on the gaps at AT of each partner, whose pull is in V4.
#define SUM_PULLS(add, label) \
	MOVQ    partners_gaps(P), GAPS;     \
	ADDQ    AT, GAPS;                   \
	FIRST_PARTNER;                      \
label:                                  \
	VMOVUPD MASS(WEIGHTS)(HALF*1), V4;  \
	add;                                \
	ADDQ    TILE, GAPS;                 \
	NEXT_PARTNER(label)

#define ADD_PULL(row, sum) VFMADD231PD (row*ROW)(GAPS), V4, sum
#define ADD_FOUR_PULLS ADD_PULL(0, V0); ADD_PULL(1, V1); ADD_PULL(2, V2); ADD_PULL(3, V3)
#define ADD_ONE_PULL ADD_PULL(0, V0)

// func sumPullAVX2(p *partners)
TEXT ·sumPullAVX2(SB), NOSPLIT, $0-8
	MOVQ   p+0(FP), P
	MOVQ   partners_out(P), OUT
	IMUL3Q $ROW, ROW_COUNT, TILE
	XORL   HALF, HALF

column:
	MOVQ HALF, AT
	MOVQ ROW_COUNT, ROWS_LEFT
	JMP  more

	// Four rows share the loads of the pulls, and their sums do not wait for each other.
four:
	ZERO(V0); ZERO(V1); ZERO(V2); ZERO(V3)
	SUM_PULLS(ADD_FOUR_PULLS, partnerOfFour)
	VMOVUPD V0, (0*ROW)(OUT)(AT*1)
	VMOVUPD V1, (1*ROW)(OUT)(AT*1)
	VMOVUPD V2, (2*ROW)(OUT)(AT*1)
	VMOVUPD V3, (3*ROW)(OUT)(AT*1)
	ADDQ    $(4*ROW), AT
	SUBQ    $4, ROWS_LEFT
	JZ      next

more:
	CMPQ ROWS_LEFT, $4
	JGE  four

row:
	ZERO(V0)
	SUM_PULLS(ADD_ONE_PULL, partner)
	VMOVUPD V0, (OUT)(AT*1)
	ADDQ    $ROW, AT
	DECQ    ROWS_LEFT
	JNZ     row

next:
	ADDQ $VECTOR, HALF
	CMPQ HALF, $ROW
	JB   column
	VZEROUPPER
	RET
