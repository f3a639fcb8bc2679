// +build !purego

// The twins of the kernels in vector.go, and of fillGo.

#include "tile_amd64.h"

#define AT AX    // index of the next value
#define WHOLE BX // of the first that is in no whole tile
#define END CX

// BEGIN sets the zero flag if there is no whole tile.
#define BEGIN(length) \
	XORL AT, AT;      \
	MOVQ length, END; \
	MOVQ END, WHOLE;  \
	ANDQ $-const_lanes, WHOLE

// DOT_TILE adds a tile's products to a pair of sums, and compares AT with WHOLE.
#define DOT_TILE(low, high) \
	LOAD_PAIR((SI)(AT*8), V4, V5);                 \
	VFMADD231PD (DI)(AT*8), V4, low;               \
	HIGH(VFMADD231PD, VECTOR(DI)(AT*8), V5, high); \
	ADDQ        $const_lanes, AT;                  \
	CMPQ        AT, WHOLE

// func dotAVX2(x, y []float64) float64
TEXT ·dotAVX2(SB), NOSPLIT, $0-56
	MOVQ x_base+0(FP), SI
	MOVQ y_base+24(FP), DI
	BEGIN(x_len+8(FP))
	ZERO_PAIR(V0, V1)
	ZERO_PAIR(V2, V3)
	ZERO(X6)
	JZ   rest

tiles:
	DOT_TILE(V0, V1)
	JAE fold
	DOT_TILE(V2, V3)
	JB  tiles

fold:
	VADDPD V2, V0, V0
	HIGH(VADDPD, V3, V1, V1)
	HIGH(VADDPD, V1, V0, V0)
	FOLD(VADDPD)

rest:
	CMPQ        AT, END
	JAE         done
	VMOVSD      (SI)(AT*8), X4
	VFMADD231SD (DI)(AT*8), X4, X6
	INCQ        AT
	JMP         rest

done:
	VADDSD X6, X0, X0
	VMOVSD X0, ret+48(FP)
	VZEROUPPER
	RET

#define BLEND(half) \
	VMULPD      half(DI)(AT*8), V0, V2; \
	VFMADD231PD half(SI)(AT*8), V1, V2; \
	VMOVUPD     V2, half(DI)(AT*8)

// func blendAVX2(dst, x []float64, keep, by float64)
TEXT ·blendAVX2(SB), NOSPLIT, $0-64
	MOVQ         dst_base+0(FP), DI
	MOVQ         x_base+24(FP), SI
	VBROADCASTSD keep+48(FP), V0
	VBROADCASTSD by+56(FP), V1
	BEGIN(dst_len+8(FP))
	JZ           rest

tile:
	BOTH(BLEND)
	ADDQ $const_lanes, AT
	CMPQ AT, WHOLE
	JB   tile

rest:
	CMPQ        AT, END
	JAE         done
	VMULSD      (DI)(AT*8), X0, X2
	VFMADD231SD (SI)(AT*8), X1, X2
	VMOVSD      X2, (DI)(AT*8)
	INCQ        AT
	JMP         rest

done:
	VZEROUPPER
	RET

#define MULTIPLY(half) \
	VMULPD  half(SI)(AT*8), V0, V1; \
	VMULPD  half(DX)(AT*8), V1, V1; \
	VMOVUPD V1, half(DI)(AT*8)

// func multiplyEachAVX2(dst, x, y []float64, by float64)
TEXT ·multiplyEachAVX2(SB), NOSPLIT, $0-80
	MOVQ         dst_base+0(FP), DI
	MOVQ         x_base+24(FP), SI
	MOVQ         y_base+48(FP), DX
	VBROADCASTSD by+72(FP), V0
	BEGIN(dst_len+8(FP))
	JZ           rest

tile:
	BOTH(MULTIPLY)
	ADDQ $const_lanes, AT
	CMPQ AT, WHOLE
	JB   tile

rest:
	CMPQ   AT, END
	JAE    done
	VMULSD (SI)(AT*8), X0, X1
	VMULSD (DX)(AT*8), X1, X1
	VMOVSD X1, (DI)(AT*8)
	INCQ   AT
	JMP    rest

done:
	VZEROUPPER
	RET

// CLAMP leaves a one in each lane of V0 that has been at an end.
#define CLAMP(half) \
	VMOVUPD half(DI)(AT*8), V1;         \
	VMAXPD  half(SI)(AT*8), V1, V1;     \
	VMINPD  half(DX)(AT*8), V1, V1;     \
	VMOVUPD V1, half(DI)(AT*8);         \
	VCMPPD  EQ, half(SI)(AT*8), V1, M0; \
	SELECT(M0, V2, V0, V0);             \
	VCMPPD  EQ, half(DX)(AT*8), V1, M0; \
	SELECT(M0, V2, V0, V0)

// func clampAVX2(dst, lower, upper []float64) (touches bool)
TEXT ·clampAVX2(SB), NOSPLIT, $0-73
	MOVQ dst_base+0(FP), DI
	MOVQ lower_base+24(FP), SI
	MOVQ upper_base+48(FP), DX
	BEGIN(dst_len+8(FP))
	ZERO(V0)
	LOAD(one, V2)

tile:
	BOTH(CLAMP)
	ADDQ $const_lanes, AT
	CMPQ AT, WHOLE
	JB   tile

	VCMPPD EQ, V2, V0, M0
	TEST_MASK(M0)
	SETNE  touches+72(FP)
	VZEROUPPER
	RET

#define SCALE(half) \
	VMULPD  half(DI)(AT*8), V0, V1; \
	VMOVUPD V1, half(DI)(AT*8)

// func scaleAVX2(dst []float64, by float64)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-32
	MOVQ         dst_base+0(FP), DI
	VBROADCASTSD by+24(FP), V0
	BEGIN(dst_len+8(FP))
	JZ           rest

tile:
	BOTH(SCALE)
	ADDQ $const_lanes, AT
	CMPQ AT, WHOLE
	JB   tile

rest:
	CMPQ   AT, END
	JAE    done
	VMULSD (DI)(AT*8), X0, X1
	VMOVSD X1, (DI)(AT*8)
	INCQ   AT
	JMP    rest

done:
	VZEROUPPER
	RET

// func blendSquaresAVX2(dst, x []float64, keep, offset, by, least float64)
TEXT ·blendSquaresAVX2(SB), NOSPLIT, $0-80
	MOVQ         dst_base+0(FP), DI
	MOVQ         dst_len+8(FP), END
	MOVQ         x_base+24(FP), SI
	VBROADCASTSD keep+48(FP), V4
	VBROADCASTSD offset+56(FP), V5
	VBROADCASTSD by+64(FP), V6
	VBROADCASTSD least+72(FP), V7
	XORL         AT, AT

vector:
	VMOVUPD     (DI)(AT*8), V0
	VFMADD213PD V5, V4, V0
	VMOVUPD     (SI)(AT*8), V1
	VMULPD      V1, V1, V1
	VFMADD231PD V6, V1, V0
	VMAXPD      V7, V0, V0
	VMOVUPD     V0, (DI)(AT*8)
	ADDQ        $(VECTOR/8), AT
	CMPQ        AT, END
	JB          vector
	VZEROUPPER
	RET

// func fillAVX2(tiles, point []float64)
TEXT ·fillAVX2(SB), NOSPLIT, $0-48
	MOVQ tiles_base+0(FP), DI
	MOVQ tiles_len+8(FP), DX
	LEAQ (DI)(DX*8), DX
	MOVQ point_base+24(FP), SI
	MOVQ point_len+32(FP), END

tile:
	XORL AT, AT

row:
	VBROADCASTSD (SI)(AT*8), V0
	STORE_PAIR(V0, V0, (DI))
	ADDQ         $ROW, DI
	INCQ         AT
	CMPQ         AT, END
	JB           row
	CMPQ         DI, DX
	JB           tile
	VZEROUPPER
	RET
