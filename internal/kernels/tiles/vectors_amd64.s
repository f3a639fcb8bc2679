// +build !purego

// The twins of the kernels in vectors.go and steps.go. Each walks down the rows of one tile after another.

#include "tiles_amd64.h"

#define LANES DI // the current tile's part of the slice that has a value for each lane
#define A SI     // the matrices
#define B R8
#define C R9
#define AT CX    // byte offset of the current row in them
#define LEFT BX  // lanes, or values of a matrix
#define ROWS_LEFT DX
#define WALL R10
#define LOWER V8
#define UPPER V9

// The layout of a kernel.Limit.
#define Limit_Lower 0
#define Limit_Upper 8
#define Limit__size 24

#define CLEAR(offset, own, x, mask) ZERO(own)
#define READ_LANES(offset, own, x, mask) VMOVUPD offset(LANES), own
#define WRITE_LANES(offset, own, x, mask) VMOVUPD own, offset(LANES)
#define NOTHING(offset, own, x, mask)

// EACH_TILE runs macros before a tile, on each of its rows, and after it.
#define EACH_TILE(rows, before, each, after) \
	XORL AT, AT;             \
tile:                        \
	MOVQ rows, ROWS_LEFT;    \
	PAIR(before);            \
row:                         \
	PAIR(each);              \
	ADDQ $ROW, AT;           \
	DECQ ROWS_LEFT;          \
	JNZ  row;                \
	PAIR(after);             \
	ADDQ $ROW, LANES;        \
	SUBQ $const_lanes, LEFT; \
	JNZ  tile;               \
	VZEROUPPER

#define LARGEST(offset, largest, x, mask) \
	VMOVUPD offset(A)(AT*1), x; \
	ABS(x, x);                  \
	VMAXPD  largest, x, largest

// func largestAVX2(out, a []float64, rows int)
TEXT ·largestAVX2(SB), NOSPLIT, $0-56
	MOVQ out_base+0(FP), LANES
	MOVQ out_len+8(FP), LEFT
	MOVQ a_base+24(FP), A
	EACH_TILE(rows+48(FP), CLEAR, LARGEST, WRITE_LANES)
	RET

#define DOT(offset, sum, x, mask) \
	VMOVUPD     offset(A)(AT*1), x; \
	VFMADD231PD offset(B)(AT*1), x, sum

// func dotsAVX2(out, a, b []float64, rows int)
TEXT ·dotsAVX2(SB), NOSPLIT, $0-80
	MOVQ out_base+0(FP), LANES
	MOVQ out_len+8(FP), LEFT
	MOVQ a_base+24(FP), A
	MOVQ b_base+48(FP), B
	EACH_TILE(rows+72(FP), CLEAR, DOT, WRITE_LANES)
	RET

#define SCALE(offset, by, x, mask) \
	VMULPD  offset(A)(AT*1), by, x; \
	VMOVUPD x, offset(A)(AT*1)

// func scaleAVX2(by, dst []float64, rows int)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-56
	MOVQ by_base+0(FP), LANES
	MOVQ by_len+8(FP), LEFT
	MOVQ dst_base+24(FP), A
	EACH_TILE(rows+48(FP), READ_LANES, SCALE, NOTHING)
	RET

#define ADD_SCALED(offset, by, x, mask) \
	VMOVUPD     offset(A)(AT*1), x;     \
	VFMADD231PD offset(B)(AT*1), by, x; \
	VMOVUPD     x, offset(A)(AT*1)

// func addScaledAVX2(by, dst, src []float64, rows int)
TEXT ·addScaledAVX2(SB), NOSPLIT, $0-80
	MOVQ by_base+0(FP), LANES
	MOVQ by_len+8(FP), LEFT
	MOVQ dst_base+24(FP), A
	MOVQ src_base+48(FP), B
	EACH_TILE(rows+72(FP), READ_LANES, ADD_SCALED, NOTHING)
	RET

#define PRODUCT(offset, product, mask) \
	VMOVUPD offset(B)(AT*1), product;          \
	VMULPD  offset(C)(AT*1), product, product; \
	FINITE(product, V4, mask);                 \
	ONLY(mask, product, product)

#define WEIGH(offset, own, x, mask) \
	PRODUCT(offset, x, mask); \
	VMOVUPD x, offset(A)(AT*1)

// func weighAVX2(dst, a, b []float64)
TEXT ·weighAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), A
	MOVQ dst_len+8(FP), LEFT
	MOVQ a_base+24(FP), B
	MOVQ b_base+48(FP), C
	XORL AT, AT

row:
	PAIR(WEIGH)
	ADDQ $ROW, AT
	SUBQ $const_lanes, LEFT
	JNZ  row
	VZEROUPPER
	RET

// BETWEEN_WALLS runs a macro before a tile, and some code on each of its rows with that row's walls.
#define BETWEEN_WALLS(base, rows, before, each) \
	XORL         AT, AT;                   \
tile:                                      \
	MOVQ         base, WALL;               \
	MOVQ         rows, ROWS_LEFT;          \
	PAIR(before);                          \
row:                                       \
	VBROADCASTSD Limit_Lower(WALL), LOWER; \
	VBROADCASTSD Limit_Upper(WALL), UPPER; \
	each;                                  \
	ADDQ         $Limit__size, WALL;       \
	ADDQ         $ROW, AT;                 \
	SUBQ         $const_lanes, LEFT;       \
	DECQ         ROWS_LEFT;                \
	JNZ          row;                      \
	ADDQ         $ROW, LANES;              \
	TESTQ        LEFT, LEFT;               \
	JNZ          tile

#define CLAMP(x) \
	VMAXPD LOWER, x, x; \
	VMINPD UPPER, x, x

#define SIZE(offset, floor, x, mask) \
	VMOVUPD offset(B)(AT*1), x; \
	ABS(x, x);                  \
	VMAXPD  floor, x, x;        \
	VSUBPD  LOWER, UPPER, V4;   \
	VMINPD  V4, x, x;           \
	VMOVUPD x, offset(A)(AT*1)

// func sizesAVX2(floors, dst, x []float64, walls []kernel.Limit)
TEXT ·sizesAVX2(SB), NOSPLIT, $0-96
	MOVQ floors_base+0(FP), LANES
	MOVQ dst_base+24(FP), A
	MOVQ dst_len+32(FP), LEFT
	MOVQ x_base+48(FP), B
	BETWEEN_WALLS(walls_base+72(FP), walls_len+80(FP), READ_LANES, PAIR(SIZE))
	VZEROUPPER
	RET

#define BLOCKED V10 // the largest size that has been zeroed

// BLOCK first finds how far the step leads out through either wall. V11 is zero.
#define BLOCK(offset, step, x, mask) \
	VMOVUPD offset(A)(AT*1), x;              \
	VMOVUPD offset(C)(AT*1), step;           \
	VCMPPD  LE, x, UPPER, mask;              \
	ONLY(mask, step, V4);                    \
	NEGATE(step, step);                      \
	VCMPPD  LE, LOWER, x, mask;              \
	ONLY(mask, step, step);                  \
	VMAXPD  step, V4, V4;                    \
	COMPARE_WITH(GT, zero, V4, mask);        \
	VMOVUPD offset(B)(AT*1), V5;             \
	ONLY(mask, V5, V4);                      \
	COMPARE_WITH(GT, zero, V4, mask);        \
	VMAXPD  BLOCKED, V4, BLOCKED;            \
	SELECT(mask, V11, V5, V5);               \
	VMOVUPD V5, offset(B)(AT*1);             \
	VMOVAPD x, V4;                           \
	CLAMP(V4);                               \
	SELECT(mask, V4, x, x);                  \
	VMOVUPD x, offset(A)(AT*1)

// ROOM narrows V4 to the least distance of a row from its walls. A NaN is never blocked.
#define ROOM(offset, own, x, mask) \
	VMOVUPD offset(A)(AT*1), x; \
	VSUBPD  x, UPPER, own;      \
	VSUBPD  LOWER, x, x;        \
	VMINPD  V4, own, V4;        \
	VMINPD  V4, x, V4

// BLOCK_ROW passes over a row that is clear of its walls, as most are.
#define BLOCK_ROW \
	LOAD(one, V4);                  \
	PAIR(ROOM);                     \
	COMPARE_WITH(LE, zero, V4, M0); \
	TEST_MASK(M0);                  \
	JZ free;                        \
	PAIR(BLOCK);                    \
free:                               \
	NOP

// func blockAVX2(x, sizes, steps []float64, walls []kernel.Limit) (blocked bool)
TEXT ·blockAVX2(SB), NOSPLIT, $0-97
	MOVQ  x_base+0(FP), A
	MOVQ  x_len+8(FP), LEFT
	MOVQ  sizes_base+24(FP), B
	MOVQ  steps_base+48(FP), C
	ZERO(BLOCKED)
	ZERO(V11)
	BETWEEN_WALLS(walls_base+72(FP), walls_len+80(FP), NOTHING, BLOCK_ROW)
	COMPARE_WITH(GT, zero, BLOCKED, M0)
	TEST_MASK(M0)
	SETNE blocked+96(FP)
	VZEROUPPER
	RET

#define ADVANCE(offset, move, x, mask) \
	PRODUCT(offset, move, mask);        \
	COMPARE_WITH(NE, zero, move, mask); \
	VMOVUPD offset(A)(AT*1), x;         \
	VADDPD  x, move, move;              \
	CLAMP(move);                        \
	SELECT(mask, move, x, x);           \
	VMOVUPD x, offset(A)(AT*1)

// func advanceAVX2(x, sizes, steps []float64, walls []kernel.Limit)
TEXT ·advanceAVX2(SB), NOSPLIT, $0-96
	MOVQ x_base+0(FP), A
	MOVQ x_len+8(FP), LEFT
	MOVQ sizes_base+24(FP), B
	MOVQ steps_base+48(FP), C
	BETWEEN_WALLS(walls_base+72(FP), walls_len+80(FP), NOTHING, PAIR(ADVANCE))
	VZEROUPPER
	RET
