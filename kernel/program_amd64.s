// +build !purego

// The interpreter of a Program, in AVX2 and FMA. It is the twin of interpretGo.
//
// Each operation has a handler, which ends by jumping to the next instruction's.
// Four vectors, one from each tile of a group, go through the program together.
// That shares out the jumps, and hides the operations' latency.

#include "go_asm.h"
#include "simd_amd64.h"
#include "math_amd64.h"
#include "op_amd64.h"

#define CODE SI     // the current instruction
#define HANDLERS DI
#define TILES BX    // for each bank, the addresses of the group's four tiles
#define GAVE_UP DX  // set at an angle that only the Go code can reduce
#define A0 V10      // the accumulators
#define A1 V11
#define A2 V12
#define A3 V13

#define DISPATCH \
	MOVBLZX instruction_handler(CODE), AX; \
	MOVQ    (HANDLERS)(AX*8), AX;          \
	JMP     AX

#define FIND_OPERANDS \
	MOVBLZX instruction_bank(CODE), AX;   \
	MOVL    instruction_offset(CODE), CX; \
	SHLL    $5, AX;                       \
	MOVQ    0(TILES)(AX*1), R8;           \
	MOVQ    8(TILES)(AX*1), R9;           \
	MOVQ    16(TILES)(AX*1), R10;         \
	MOVQ    24(TILES)(AX*1), R11

#define ON_ALL_FOUR(do) \
	do(A0, (R8)(CX*1));            \
	do(A1, (R9)(CX*1));            \
	do(A2, (R10)(CX*1));           \
	do(A3, (R11)(CX*1));           \
	ADDQ $instruction__size, CODE; \
	DISPATCH

#define HANDLER(op, name) \
	DATA handlers<>+(8*op)(SB)/8, $name<>(SB); \
	TEXT name<>(SB), NOSPLIT|NOFRAME, $0-0

#define UNARY(op, name, do) \
	HANDLER(op, name); \
	ON_ALL_FOUR(do)

#define BINARY(op, name, do) \
	HANDLER(op, name); \
	FIND_OPERANDS;     \
	ON_ALL_FOUR(do)

// LARGEST_MAGNITUDE is that of the four accumulators, leaving out any NaN.
#ifndef AVX512
#define LARGER(x, largest, tmp) \
	ABS(x, tmp); \
	VMAXPD largest, tmp, largest
#define LARGEST_MAGNITUDE(dst, tmp) \
	ZERO(dst);            \
	LARGER(A0, dst, tmp); \
	LARGER(A1, dst, tmp); \
	LARGER(A2, dst, tmp); \
	LARGER(A3, dst, tmp)
#else
#define LARGEST_MAGNITUDE(dst, tmp) \
	VRANGEPD $11, A0, A1, dst; \
	VRANGEPD $11, A2, A3, tmp; \
	VRANGEPD $11, tmp, dst, dst
#endif

// ANGULAR reduces all four angles before it goes on with any, so that the
// polynomials do not wait. It gives do the quadrant in place of an operand.
#define ANGULAR(op, name, do) \
	HANDLER(op, name);                     \
	LARGEST_MAGNITUDE(V0, V1);             \
	COMPARE_WITH(NLT, largeAngle, V0, M0);  \
	TEST_MASK(M0);                         \
	JNZ  large;                            \
	REDUCE_ANGLE(A0, V6, V0);              \
	REDUCE_ANGLE(A1, V7, V1);              \
	REDUCE_ANGLE(A2, V8, V2);              \
	REDUCE_ANGLE(A3, V9, V3);              \
	do(A0, V6);                            \
	do(A1, V7);                            \
	do(A2, V8);                            \
	do(A3, V9);                            \
	ADDQ $instruction__size, CODE;         \
	DISPATCH;                              \
large:                                     \
	INCL GAVE_UP;                          \
	RET

// HALF_TURNS is the sine or cosine of πx, with the four polynomials in step.
#define HALF_TURNS(op, name, reduce) \
	HANDLER(op, name);                                                  \
	reduce(A0);                                                         \
	reduce(A1);                                                         \
	reduce(A2);                                                         \
	reduce(A3);                                                         \
	SIN_PI_NEAR_ZERO_4(A0, A1, A2, A3, V0, V1, V2, V3, V4, V5, V6, V7); \
	ADDQ $instruction__size, CODE;                                      \
	DISPATCH

UNARY(const_OpNeg, doNeg, DO_NEG)
UNARY(const_OpAbs, doAbs, DO_ABS)
UNARY(const_OpSqrt, doSqrt, DO_SQRT)
UNARY(const_OpFloor, doFloor, DO_FLOOR)
UNARY(const_OpRound, doRound, DO_ROUND)
ANGULAR(const_OpSin, doSin, DO_SIN)
ANGULAR(const_OpCos, doCos, DO_COS)
ANGULAR(const_OpTan, doTan, DO_TAN)
HALF_TURNS(const_OpSinPi, doSinPi, REDUCE_SIN_PI)
HALF_TURNS(const_OpCosPi, doCosPi, REDUCE_COS_PI)
UNARY(const_OpAtan, doAtan, DO_ATAN)
UNARY(const_OpTanh, doTanh, DO_TANH)
UNARY(const_OpExp, doExp, DO_EXP)
UNARY(const_OpLog, doLog, DO_LOG)
UNARY(const_OpLog10, doLog10, DO_LOG10)
BINARY(const_OpAdd, doAdd, DO_ADD)
BINARY(const_OpSub, doSub, DO_SUB)
BINARY(const_OpMul, doMul, DO_MUL)
BINARY(const_OpDiv, doDiv, DO_DIV)
BINARY(const_OpPow, doPow, DO_POW)
BINARY(const_OpMin, doMin, DO_MIN)
BINARY(const_OpMax, doMax, DO_MAX)
BINARY(const_OpLess, doLess, DO_LESS)
BINARY(const_OpLessOrEqual, doLessOrEqual, DO_LESS_OR_EQUAL)
BINARY(const_OpEqual, doEqual, DO_EQUAL)
BINARY(const_OpNotEqual, doNotEqual, DO_NOT_EQUAL)
BINARY(const_OpIf, doIf, DO_IF)
BINARY(const_OpUnless, doUnless, DO_UNLESS)
BINARY(const_OpSubFrom, doSubFrom, DO_SUB_FROM)
BINARY(const_OpDivInto, doDivInto, DO_DIV_INTO)
BINARY(const_OpLoad, doLoad, DO_LOAD)
BINARY(const_OpStore, doStore, DO_STORE)

HANDLER(const_opEnd, doEnd)
	RET

// This also fetches its row of the next group, so that a large swarm's memory is busy
// during the arithmetic.
HANDLER(const_firstLoad, doFirstLoad)
	FIND_OPERANDS
	MOVQ       R9, AX
	SUBQ       R8, AX
	LEAQ       (CX)(AX*const_groupTiles), AX
	PREFETCHT0 (R8)(AX*1)
	PREFETCHT0 (R9)(AX*1)
	PREFETCHT0 (R10)(AX*1)
	PREFETCHT0 (R11)(AX*1)
	ON_ALL_FOUR(DO_LOAD)

// The four tiles share a constant, which is loaded once.
#define WITH_CONSTANT(handler, name, op) \
	HANDLER(handler, name);                  \
	MOVL    instruction_offset(CODE), CX;    \
	MOVQ    (32*const_Constants)(TILES), R8; \
	VMOVUPD (R8)(CX*1), V0;                  \
	ON_ALL_FOUR(op)

#define ADD_CONSTANT(x, unused) DO_ADD(x, V0)
#define MUL_CONSTANT(x, unused) DO_MUL(x, V0)
#define SQUARE(x, unused) DO_MUL(x, x)

WITH_CONSTANT(const_addConstant, doAddConstant, ADD_CONSTANT)
WITH_CONSTANT(const_mulConstant, doMulConstant, MUL_CONSTANT)
UNARY(const_square, doSquare, SQUARE)

GLOBL handlers<>(SB), RODATA, $(8*const_handlerCount)

DATA  tileNumbers<>+0(SB)/8, $0
DATA  tileNumbers<>+8(SB)/8, $1
DATA  tileNumbers<>+16(SB)/8, $2
DATA  tileNumbers<>+24(SB)/8, $3
GLOBL tileNumbers<>(SB), RODATA|NOPTR, $32

#define HALF R12
#define LAST_TILE R13

// func interpretAVX2(code []instruction, banks *[bankCount]bank, half, tiles int) int
TEXT ·interpretAVX2(SB), NOSPLIT, $160-56
	MOVQ half+32(FP), HALF
	MOVQ tiles+40(FP), LAST_TILE
	DECQ LAST_TILE
	LEAQ handlers<>(SB), HANDLERS
	LEAQ addresses-160(SP), TILES
	XORL GAVE_UP, GAVE_UP

group:
	// A group that the tiles do not fill repeats the last of them.
	LEAQ         (HALF)(HALF*1), AX
	ANDQ         $-const_groupTiles, AX
	CMPQ         AX, LAST_TILE
	JG           done
	VMOVQ        AX, X0
	VPBROADCASTQ X0, Y0
	VPADDQ       tileNumbers<>(SB), Y0, Y0
	VMOVQ        LAST_TILE, X1
	VPBROADCASTQ X1, Y1
	VPMINUD      Y1, Y0, Y0

	MOVL         HALF, AX
	ANDL         $1, AX
	SHLL         $5, AX            // the right half of a row is 32 bytes in
	VMOVQ        AX, X1
	VPBROADCASTQ X1, Y1
	MOVQ         banks+24(FP), R8
	XORL         CX, CX

bank:
	VPBROADCASTQ bank_wrap(R8), Y2
	VPBROADCASTQ bank_stride(R8), Y3
	VPBROADCASTQ bank_data(R8), Y4
	VANDPD       Y0, Y2, Y2
	VPMULUDQ     Y3, Y2, Y2
	VPSLLQ       $3, Y2, Y2
	VPADDQ       Y1, Y4, Y4
	VPADDQ       Y4, Y2, Y2
	VMOVDQU      Y2, (TILES)(CX*1) // &data[(tile&wrap)*stride]
	ADDQ         $bank__size, R8
	ADDL         $32, CX
	CMPL         CX, $(32*const_bankCount)
	JB           bank

	ZERO(A0)
	ZERO(A1)
	ZERO(A2)
	ZERO(A3)
	MOVQ    code_base+0(FP), CODE
	MOVBLZX instruction_handler(CODE), AX
	MOVQ    (HANDLERS)(AX*8), AX
	CALL    AX
	TESTL   GAVE_UP, GAVE_UP
	JNZ     done
	ADDQ    $(VECTOR/32), HALF
	JMP     group

done:
	MOVQ HALF, ret+48(FP)
	VZEROUPPER
	RET
