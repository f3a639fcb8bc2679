// +build !purego

// The twin of firstHeardGo. AVX2 compares only signed integers, so both sides have their top bit flipped.

#include "tiles_amd64.h"

#define L DI
#define LEADERS DX
#define NEXT SI
#define LEFT CX
#define CANDIDATE V6
#define LOWEST V7
#define NONE V8 // -1

CONSTANT(allBits, 0xffffffffffffffff)

#define BEGIN(offset, leader, limit, mask) \
	VMOVAPD      NONE, leader;       \
	VBROADCASTSD bound+280(FP), limit; \
	VPXOR        LOWEST, limit, limit

// LISTEN drops the limit of a lane that hears, so that it hears no more.
#define LISTEN(offset, leader, limit, mask) \
	VMOVUPD  (Listeners_Step+offset)(L), V4;             \
	VPSRLQ   $32, V4, V5;                                \
	VPMULUDQ CANDIDATE, V4, V4;                          \
	VPMULUDQ CANDIDATE, V5, V5;                          \
	VPSLLQ   $32, V5, V5;                                \
	VPADDQ   V5, V4, V4;                                 \
	VMOVUPD  (Listeners_StartLow+offset)(L), V5;         \
	VPCMPGTQ (Listeners_Own+offset)(L), CANDIDATE, mask; \
	SELECT(mask, (Listeners_StartHigh+offset)(L), V5, V5); \
	VPADDQ   V5, V4, V4;                                 \
	VPXOR    LOWEST, V4, V4;                             \
	VPCMPEQQ (Listeners_Own+offset)(L), CANDIDATE, mask; \
	SELECT(mask, LOWEST, V4, V4);                        \
	VPCMPGTQ V4, limit, mask;                            \
	SELECT(mask, CANDIDATE, leader, leader);             \
	SELECT(mask, LOWEST, limit, limit);                  \
	VPOR     leader, V9, V9

#define END(offset, leader, limit, mask) VMOVUPD leader, offset(LEADERS)

// func firstHeardAVX2(l Listeners, candidates []uint64, bound uint64) (leaders [lanes]int64)
TEXT ·firstHeardAVX2(SB), NOSPLIT, $0-352
	LEAQ l+0(FP), L
	LEAQ leaders+288(FP), LEADERS
	MOVQ candidates_base+256(FP), NEXT
	MOVQ candidates_len+264(FP), LEFT
	LOAD(signBit, LOWEST)
	LOAD(allBits, NONE)
	PAIR(BEGIN)

candidate:
	VBROADCASTSD (NEXT), CANDIDATE
	ZERO(V9)
	PAIR(LISTEN)
	VPCMPEQQ     NONE, V9, M0
	TEST_MASK(M0)
	JZ           done
	ADDQ         $8, NEXT
	DECQ         LEFT
	JNZ          candidate

done:
	PAIR(END)
	VZEROUPPER
	RET
