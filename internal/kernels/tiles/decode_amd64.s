// +build !purego

// The twin of decodeGo. It takes one dimension at a time through all the tiles.

#include "tiles_amd64.h"
#include "../../../kernel/math_amd64.h"

#define DST DI
#define SRC SI
#define END BX      // the size of the tiles in bytes
#define TILE R8     // and that of one
#define FIRST R9    // byte offset of the dimension's row in the first tile
#define AT CX       // and in the current one
#define MAPPINGS R10
#define MAPPING R11
#define EXACT R12
#define LEFT DX
#define LOWER V12
#define UPPER V13

#define READ(offset, value, x, mask) \
	VMOVUPD offset(SRC)(AT*1), x; \
	VMOVAPD x, value

#define WRITE(offset, value, x, mask) VMOVUPD value, offset(DST)(AT*1)

#define CLAMP(value) \
	VMAXPD value, LOWER, value; \
	VMINPD value, UPPER, value; \
	WITH(VADDPD, zero, value, value)

#define TO_WHOLE(offset, value, x, mask) ROUND(value, V4); CLAMP(value)
#define TO_POWER(offset, value, x, mask) EXP(value, V4, V5, V6); CLAMP(value)

// EXCEPT takes the value in V5 where the coordinate is that in V4.
#define EXCEPT(offset, value, x, mask) \
	VCMPPD EQ, V4, x, mask; \
	SELECT(mask, V5, value, value)

#define NEXT_TILE(label) \
	PAIR(WRITE);   \
	ADDQ TILE, AT; \
	CMPQ AT, END;  \
	JB   label

// func decodeAVX2(dst, src []float64, mappings []*Mapping)
TEXT ·decodeAVX2(SB), NOSPLIT, $0-72
	MOVQ   dst_base+0(FP), DST
	MOVQ   src_base+24(FP), SRC
	MOVQ   src_len+32(FP), END
	SHLQ   $3, END
	MOVQ   mappings_base+48(FP), MAPPINGS
	MOVQ   mappings_len+56(FP), TILE
	IMUL3Q $ROW, TILE, TILE
	XORL   FIRST, FIRST

dimension:
	MOVQ         FIRST, AT
	MOVQ         (MAPPINGS), MAPPING
	TESTQ        MAPPING, MAPPING
	JZ           copy
	VBROADCASTSD Mapping_Lower(MAPPING), LOWER
	VBROADCASTSD Mapping_Upper(MAPPING), UPPER
	CMPB         Mapping_Exponential(MAPPING), $0
	JNE          power

whole:
	PAIR(READ)
	PAIR(TO_WHOLE)
	NEXT_TILE(whole)
	JMP next

power:
	PAIR(READ)
	PAIR(TO_POWER)
	MOVQ  Mapping_Exact(MAPPING), EXACT
	MOVQ  (Mapping_Exact+8)(MAPPING), LEFT
	TESTQ LEFT, LEFT
	JZ    settled

exception:
	VBROADCASTSD Exact_Coordinate(EXACT), V4
	VBROADCASTSD Exact_Value(EXACT), V5
	PAIR(EXCEPT)
	ADDQ         $Exact__size, EXACT
	DECQ         LEFT
	JNZ          exception

settled:
	NEXT_TILE(power)
	JMP next

copy:
	PAIR(READ)
	NEXT_TILE(copy)

next:
	ADDQ $8, MAPPINGS
	ADDQ $ROW, FIRST
	CMPQ FIRST, TILE
	JB   dimension
	VZEROUPPER
	RET
