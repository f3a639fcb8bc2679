//go:build !purego

// The usual move on AVX2, which reads each leader where it lies. It is the twin of
// gatherGo followed by moveGo. AVX-512 gets the same saving from its routes.

#include "go_asm.h"
#include "simd_amd64.h"
#include "columns_amd64.h"
#include "random_amd64.h"
#include "move_amd64.h"

// A vector is half a row. So a tall tile is cut into strips, and both columns of a
// strip move while it is in the first-level cache.
#define STRIP_ROWS 64
#define FIRST_ROW first-8(SP) // of the strip
#define LAST_ROW last-16(SP)  // of a tile
#define POOL_LEN pool-24(SP)
#define LAST_LANE lane-32(SP) // takes the place of END, whose register is needed

#define TMP BX
#define FETCHED BX // the matrix that this column fetches ahead
#define LEADER_0 R11
#define LEADER_1 R12
#define LEADER_2 R13
#define LEADER_3 R14

// FIND_LEADER makes (dst)(AT*1) the leader of the column's particle k, at any row.
// AT must be at the top of the column.
#define FIND_LEADER(k, dst) \
	MOVQ  Motion_Picks(MOTION), dst;              \
	MOVQ  (8*k)(dst)(LANE*1), dst;                \
	CMPQ  dst, POOL_LEN;                          \
	JAE   done;                                   \
	MOVQ  dst, TMP;                               \
	ANDQ  $-const_Lanes, TMP;                     \
	IMULQ LAST_ROW, TMP;                          \
	ADDQ  TMP, dst; /* Pool.offset(pick) */       \
	MOVQ  (Motion_Pool+Matrix_data)(MOTION), TMP; \
	LEAQ  (TMP)(dst*8), dst;                      \
	SUBQ  AT, dst

// ENTER_STRIP goes from the top of a column to the strip's first row.
#define ENTER_STRIP \
	IMUL3Q  $ROW, FIRST_ROW, TMP;         \
	ADDQ    TMP, AT;                      \
	IMUL3Q  $Limit__size, FIRST_ROW, TMP; \
	ADDQ    TMP, LIMIT;                   \
	SUBQ    FIRST_ROW, ROWS_LEFT;         \
	MOVL    $STRIP_ROWS, TMP;             \
	CMPQ    ROWS_LEFT, TMP;               \
	CMOVQHI TMP, ROWS_LEFT

// FROM_LEADERS is dst = x - leader.
#define FROM_LEADERS(dst) \
	VBROADCASTSD (LEADER_0)(AT*1), dst; \
	VBROADCASTSD (LEADER_1)(AT*1), M0;  \
	VBLENDPD     $0b0010, M0, dst, dst; \
	VBROADCASTSD (LEADER_2)(AT*1), M0;  \
	VBLENDPD     $0b0100, M0, dst, dst; \
	VBROADCASTSD (LEADER_3)(AT*1), M0;  \
	VBLENDPD     $0b1000, M0, dst, dst; \
	VSUBPD       dst, POSITION, dst

#define BEGIN_ROW \
	PREFETCHT0 (FETCHED)(AT*1); \
	ACCELERATE(FROM_LEADERS, BEGUN)

// func followAVX2(m *Motion) (ok bool)
TEXT ·followAVX2(SB), NOSPLIT, $32-9
	MOVQ         m+0(FP), MOTION
	MOVB         $0, ok+8(FP)
	BEGIN_MOTION
	SUBQ         $ROW, END
	MOVQ         END, LAST_LANE
	MOVL         (Motion_X+Matrix_rows)(MOTION), TMP
	DECQ         TMP
	MOVQ         TMP, LAST_ROW
	MOVL         (Motion_Pool+Matrix_n)(MOTION), TMP
	MOVQ         TMP, POOL_LEN
	MOVQ         (Motion_Best+Matrix_data)(MOTION), BEST
	VBROADCASTSD Motion_Inertia(MOTION), INERTIA
	VBROADCASTSD Motion_Cognitive(MOTION), COGNITIVE

tile:
	MOVQ $0, FIRST_ROW

column:
	ZERO(OVERSHOOT)
	MOVQ    Motion_Overshoot(MOTION), TMP
	VMOVUPD OVERSHOOT, (TMP)(LANE*1)
	MOVQ    Motion_Social(MOTION), TMP
	VMOVUPD (TMP)(LANE*1), SOCIAL
	WITH(VMULPD, twoTo20, SOCIAL, SOCIAL_OFFSET)
	LOAD_STREAMS(MOTION_STREAMS)
	BEGIN_MOTION_COLUMN
	FIND_LEADER(0, LEADER_0)
	FIND_LEADER(1, LEADER_1)
	FIND_LEADER(2, LEADER_2)
	FIND_LEADER(3, LEADER_3)
	ENTER_STRIP

	// The columns share their cache lines, so each fetches one matrix for both.
	LOOK_AHEAD(LAST_ROW, X_CAPACITY, FETCHED)
	ADDQ    VS, FETCHED
	TESTL   $VECTOR, LANE
	JZ      begin
	SUBQ    VS, FETCHED
	ADDQ    BEST, FETCHED

begin:
	BEGIN_ROW
	JMP     next
	PCALIGN $64

row:
	BEGIN_ROW
	FINISH_ROW_ABOVE

next:
	VMOVAPD BEGUN, VELOCITY
	NEXT_ROW(row)

	FINISH_ROW_ABOVE
	STORE_STREAMS

	XORQ  $VECTOR, LANE // to the right column, or back to the left
	TESTL $VECTOR, LANE
	JNZ   column

	ADDQ $STRIP_ROWS, FIRST_ROW
	MOVQ FIRST_ROW, TMP
	CMPQ TMP, LAST_ROW
	JLE  column

	ADDQ $ROW, LANE
	CMPQ LANE, LAST_LANE
	JLE  tile
	MOVB $1, ok+8(FP)

done:
	VZEROUPPER
	RET
