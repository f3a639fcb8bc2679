// +build !purego

// The twin of keysGo.

#include "tiles_amd64.h"

#define KEYS DI
#define AT SI
#define AXIS R8
#define LANE AX // byte offset of the column in a row
#define ROWS_LEFT DX
#define LOW V0
#define HIGH V1
#define CROSSINGS V2
#define DENSITY V6
#define PHASE V7
#define SALT V8
#define ONE V9

#define CELL(x) \
	VFMADD213PD PHASE, DENSITY, x; \
	VROUNDPD    DOWN, x, x

#define ADD_HASH(cell, key) \
	VPXOR    SALT, cell, cell; \
	VPSRLQ   $32, cell, V5;    \
	VPMULUDQ V5, cell, cell;   \
	VPADDQ   cell, key, key

// func keysAVX2(keys *Keys, tile []float64, axes []Axis)
TEXT ·keysAVX2(SB), NOSPLIT, $0-56
	MOVQ keys+0(FP), KEYS
	LOAD(one, ONE)
	XORL LANE, LANE

column:
	MOVQ tile_base+8(FP), AT
	MOVQ axes_base+32(FP), AXIS
	MOVQ axes_len+40(FP), ROWS_LEFT
	ZERO(LOW)
	ZERO(HIGH)
	ZERO(CROSSINGS)

row:
	VBROADCASTSD Axis_Density(AXIS), DENSITY
	VBROADCASTSD Axis_Phase(AXIS), PHASE
	VBROADCASTSD Axis_Salt(AXIS), SALT
	VBROADCASTSD Axis_Reach(AXIS), V5
	VMOVUPD      (AT)(LANE*1), V4
	VSUBPD       V5, V4, V3
	VADDPD       V5, V4, V4
	CELL(V3)
	CELL(V4)
	VCMPPD       NE, V3, V4, M0
	ONLY(M0, ONE, V5)
	VADDPD       V5, CROSSINGS, CROSSINGS
	ADD_HASH(V3, LOW)
	ADD_HASH(V4, HIGH)
	ADDQ         $ROW, AT
	ADDQ         $Axis__size, AXIS
	DECQ         ROWS_LEFT
	JNZ          row

	VMOVUPD LOW, Keys_Low(KEYS)(LANE*1)
	VMOVUPD HIGH, Keys_High(KEYS)(LANE*1)
	VMOVUPD CROSSINGS, Keys_Crossings(KEYS)(LANE*1)
	ADDQ    $VECTOR, LANE
	CMPQ    LANE, $ROW
	JB      column
	VZEROUPPER
	RET
