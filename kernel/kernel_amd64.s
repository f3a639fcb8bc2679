// +build !purego

// The kernels that draw and move particles, in AVX2 and FMA. Each is the twin of
// the Go function of the same name, and takes at least one tile. simd_amd64.h
// explains the notation, and kernel_avx512_amd64.s assembles this file again.

#include "go_asm.h"
#include "simd_amd64.h"
#include "columns_amd64.h"
#include "random_amd64.h"
#include "move_amd64.h"

#define ONE V4

// DRAW_INSIDE is dst = limit.draw(stream).
#define DRAW_INSIDE(dst, tmp) \
	DRAW(dst, tmp);                \
	UPPER_DRAW(dst, ONE, dst);     \
	VSUBPD      LOWER, UPPER, tmp; \
	VFMADD213PD LOWER, tmp, dst;   \
	CLAMP(dst, dst)

// func uniformAVX2(dst Matrix, streams []uint64, limits []Limit)
TEXT ·uniformAVX2(SB), NOSPLIT, $0-80
	HOLD_CONSTANTS
	LOAD(one, ONE)
	MOVQ dst_data_base+0(FP), DI
	MOVL dst_n+24(FP), END
	PADDED_BYTES(END)
	XORL LANE, LANE

column:
	LOAD_STREAMS(streams_base+32(FP))
	BEGIN_COLUMN(dst_rows+28(FP))
	MOVQ limits_base+56(FP), LIMIT

row:
	LOAD_WALLS
	DRAW_INSIDE(V5, V6)
	VMOVUPD V5, (DI)(AT*1)
	ADDQ    $Limit__size, LIMIT
	NEXT_ROW(row)

	STORE_STREAMS
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

// func attractAVX2(dst, x Matrix, streams []uint64, target []float64, strength float64)
TEXT ·attractAVX2(SB), NOSPLIT, $0-120
	HOLD_CONSTANTS
	VBROADCASTSD strength+112(FP), V7
	MOVQ         dst_data_base+0(FP), DI
	MOVQ         x_data_base+32(FP), R8
	MOVL         x_n+56(FP), END
	PADDED_BYTES(END)
	XORL         LANE, LANE

column:
	LOAD_STREAMS(streams_base+64(FP))
	BEGIN_COLUMN(x_rows+60(FP))
	MOVQ target_base+88(FP), SI

row:
	DRAW(V5, V6)
	UPPER_DRAW(V5, V7, V5)          // strength*r
	VBROADCASTSD (SI), V6
	VSUBPD       (R8)(AT*1), V6, V6 // target - x
	VMULPD       V6, V5, V5
	VMOVUPD      V5, (DI)(AT*1)
	ADDQ         $8, SI
	NEXT_ROW(row)

	STORE_STREAMS
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

// FROM_LEADER is dst = x - leader, after FOLLOW_ROUTE at the top of the column.
#ifndef AVX512
#define FOLLOW_ROUTE
#define FROM_LEADER(dst) VSUBPD (LEADER)(AT*1), POSITION, dst
#else
#define SECOND_LEADER R14
#define LEADER_LANES Z17
#define FOLLOW_ROUTE \
	CMPQ    (Motion_routes+8)(MOTION), $0;    \
	JEQ     routed;                           \
	MOVQ    LANE, R13;                        \
	SHRQ    $6, R13;                          \
	IMUL3Q  $route__size, R13, R13;           \
	ADDQ    Motion_routes(MOTION), R13;       \
	MOVQ    route_first(R13), LEADER;         \
	MOVQ    route_second(R13), SECOND_LEADER; \
	SUBQ    AT, LEADER;                       \
	SUBQ    AT, SECOND_LEADER;                \
	VMOVUPD route_lanes(R13), LEADER_LANES;   \
routed:
#define FROM_LEADER(dst) \
	VMOVUPD   (LEADER)(AT*1), dst;                      \
	VPERMT2PD (SECOND_LEADER)(AT*1), LEADER_LANES, dst; \
	VSUBPD    dst, POSITION, dst
#endif

#define AHEAD R13 // AT, in the coming block
#define FETCH_AHEAD \
	PREFETCHT0 (VS)(AHEAD*1);   \
	PREFETCHT0 (BEST)(AHEAD*1); \
	ADDQ       $ROW, AHEAD

// func moveAVX2(m *Motion) (strayed bool)
TEXT ·moveAVX2(SB), NOSPLIT, $0-9
	HOLD_CONSTANTS
	MOVQ         m+0(FP), MOTION
	MOVB         $0, strayed+8(FP)
	BEGIN_MOTION
	MOVQ         (Motion_Best+Matrix_data)(MOTION), BEST
	MOVQ         (Motion_Leader+Matrix_data)(MOTION), LEADER
	VBROADCASTSD Motion_Inertia(MOTION), INERTIA
	VBROADCASTSD Motion_Cognitive(MOTION), COGNITIVE
	MOVQ         (Motion_Push+Matrix_data+8)(MOTION), PUSH   // its length: nil if that is 0
	TESTQ        PUSH, PUSH
	CMOVQNE      (Motion_Push+Matrix_data)(MOTION), PUSH

#ifdef AVX512
	MOVQ    LEADER, SECOND_LEADER
	VMOVUPD laneNumbers<>(SB), LEADER_LANES
#endif

column:
	LOAD_STREAMS(MOTION_STREAMS)
	BEGIN_MOTION_COLUMN
	MOVQ    Motion_Social(MOTION), R13
	VMOVUPD (R13)(LANE*1), SOCIAL
	WITH(VMULPD, twoTo20, SOCIAL, SOCIAL_OFFSET)
	ZERO(OVERSHOOT)
	FOLLOW_ROUTE
	LOOK_AHEAD(ROWS_LEFT, X_CAPACITY, AHEAD)
	ADDQ    AT, AHEAD
	TESTQ   PUSH, PUSH
	JNZ     unusual
	CMPB    Motion_Boundary(MOTION), $const_Reflect
	JNE     unusual

	// The usual case has a loop of its own, with no other branch in it.
	FETCH_AHEAD
	ACCELERATE(FROM_LEADER, BEGUN)
	JMP     begun
	PCALIGN $64

usual:
	FETCH_AHEAD
	ACCELERATE(FROM_LEADER, BEGUN)
	FINISH_ROW_ABOVE

begun:
	VMOVAPD BEGUN, VELOCITY
	NEXT_ROW(usual)

	FINISH_ROW_ABOVE
	ZERO(OVERSHOOT)

finish:
	STORE_STREAMS
	MOVQ    Motion_Overshoot(MOTION), R13
	VMOVUPD OVERSHOOT, (R13)(LANE*1)
	COMPARE_WITH(GT, zero, OVERSHOOT, M0)
	TEST_MASK(M0)
	SETNE   R13
	ORB     R13, strayed+8(FP)
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

unusual:
	FETCH_AHEAD
	ACCELERATE(FROM_LEADER, VELOCITY)
	TESTQ  PUSH, PUSH
	JZ     step
	VADDPD (PUSH)(AT*1), VELOCITY, VELOCITY

step:
	STEP
	CMPB Motion_Boundary(MOTION), $const_Reflect
	JNE  measure
	REFLECT
	JMP  store

measure:
	VSUBPD V11, POSITION, V11
	ABS(V11, V11)
	VMAXPD OVERSHOOT, V11, OVERSHOOT

store:
	VMOVUPD VELOCITY, (VS)(AT*1)
	VMOVUPD POSITION, (XS)(AT*1)
	ADDQ    $Limit__size, LIMIT
	NEXT_ROW(unusual)
	JMP finish

// The other boundary rules share a frame. It skips the columns in which nobody has
// strayed, and leaves the particles that have in M1.
#define WALL V5

#define FIND_STRAYS(none) \
	MOVQ    Motion_Overshoot(MOTION), R13; \
	VMOVUPD (R13)(LANE*1), V5;             \
	COMPARE_WITH(NE, zero, V5, M1);        \
	TEST_MASK(M1);                         \
	JZ      none

// FIND_OUTSIDE loads a row, and leaves its coordinates that are outside in M0.
#define FIND_OUTSIDE \
	LOAD_WALLS;                      \
	VMOVUPD (XS)(AT*1), POSITION;    \
	CLAMP(POSITION, WALL);           \
	VCMPPD  NE, WALL, POSITION, M0;  \
	MASK_AND(M1, M0, M0);            \
	ADDQ    $Limit__size, LIMIT

// REPLACE changes the coordinates in M0 of a row that was loaded into old.
#define REPLACE(new, old, matrix) \
	SELECT(M0, new, old, old); \
	VMOVUPD old, (matrix)(AT*1)

// func clampAVX2(m *Motion)
TEXT ·clampAVX2(SB), NOSPLIT, $0-8
	MOVQ m+0(FP), MOTION
	BEGIN_MOTION
	ZERO(V6)

column:
	FIND_STRAYS(next)
	BEGIN_MOTION_COLUMN

row:
	FIND_OUTSIDE
	REPLACE(WALL, POSITION, XS)
	VMOVUPD (VS)(AT*1), VELOCITY
	REPLACE(V6, VELOCITY, VS)
	NEXT_ROW(row)

next:
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

// func wrapAVX2(m *Motion)
TEXT ·wrapAVX2(SB), NOSPLIT, $0-8
	MOVQ m+0(FP), MOTION
	BEGIN_MOTION

column:
	FIND_STRAYS(next)
	BEGIN_MOTION_COLUMN

row:
	FIND_OUTSIDE
	VSUBPD       LOWER, UPPER, V7    // width
	VSUBPD       LOWER, POSITION, V6
	VDIVPD       V7, V6, V6
	VROUNDPD     DOWN, V6, V6        // laps
	VFNMADD213PD POSITION, V7, V6    // x - laps*width
	CLAMP(V6, V6)
	REPLACE(V6, POSITION, XS)
	NEXT_ROW(row)

next:
	NEXT_COLUMN(column)
	VZEROUPPER
	RET

// func redrawAVX2(m *Motion)
TEXT ·redrawAVX2(SB), NOSPLIT, $0-8
	HOLD_CONSTANTS
	MOVQ m+0(FP), MOTION
	BEGIN_MOTION
	LOAD(one, ONE)

column:
	FIND_STRAYS(next)
	LOAD_STREAMS(MOTION_STREAMS)
	BEGIN_MOTION_COLUMN

row:
	FIND_OUTSIDE
	DRAW_INSIDE(V6, V7)
	REPLACE(V6, POSITION, XS)
	NEXT_ROW(row)

	// A stream must not advance because of who shares its vector.
	STORE_IF(M1, S0, (0*ROW)(STREAM), V6)
	STORE_IF(M1, S1, (1*ROW)(STREAM), V6)
	STORE_IF(M1, S2, (2*ROW)(STREAM), V6)
	STORE_IF(M1, S3, (3*ROW)(STREAM), V6)

next:
	NEXT_COLUMN(column)
	VZEROUPPER
	RET
