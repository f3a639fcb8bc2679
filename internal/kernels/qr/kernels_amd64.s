// +build !purego

// The twins of the kernels in kernels.go, in AVX2 and FMA. No slice is empty.
// ../../../kernel/simd_amd64.h explains the notation.

#include "../../../kernel/simd_amd64.h"

// A row is one vector in AVX-512, and a left and a right one in AVX2. SPLIT
// leaves its halves in two Y registers in either case.
#ifndef AVX512
#define LOAD_ROW(base, left, right) \
	VMOVUPD (base), left; \
	VMOVUPD 32(base), right
#define ADD_PRODUCT(base, index, left, right) \
	VFMADD231PD (base)(index*1), V8, left; \
	VFMADD231PD 32(base)(index*1), V9, right
#define EACH_VECTOR(do) do(0, V8); do(32, V9)
#define SPLIT(whole, right)
#else
#define LOAD_ROW(base, left, right) VMOVUPD (base), left
#define ADD_PRODUCT(base, index, left, right) VFMADD231PD (base)(index*1), V8, left
#define EACH_VECTOR(do) do(0, V8)
#define SPLIT(whole, right) VEXTRACTF64X4 $1, whole, right
#endif

#define START SI
#define END BX
#define STRIDE DX // in bytes, from one tile or column to the next
#define AT AX
#define K CX

#define FIND_TILES(base, length, columns) \
	MOVQ base, START;         \
	MOVQ length, END;         \
	LEAQ (START)(END*8), END; \
	MOVQ columns, STRIDE;     \
	SHLQ $6, STRIDE

// NEXT_COLUMN repeats the last one, rather than go past it.
#define LAST R12
#define NEXT_COLUMN(previous, dst) \
	LEAQ    ROW(previous), dst; \
	CMPQ    dst, LAST;          \
	CMOVQGT LAST, dst

// SUM_FOUR sets a to the sums of a, b, c and d, each as (0 + 1) + (2 + 3).
#define SUM_FOUR(a, b, c, d) \
	VHADDPD    b, a, a;        \
	VHADDPD    d, c, c;        \
	VPERM2F128 $0x31, c, a, b; \
	VPERM2F128 $0x20, c, a, a; \
	VADDPD     b, a, a

// func multiplyAVX2(products, tiles []float64, columns int)
TEXT ·multiplyAVX2(SB), NOSPLIT, $0-56
	FIND_TILES(tiles_base+24(FP), tiles_len+32(FP), columns+48(FP))
	MOVQ products_base+0(FP), DI
	MOVQ products_len+8(FP), LAST
	DECQ LAST
	SHLQ $6, LAST
	XORL K, K                      // with R9 to R11, the offsets of four columns

group:
	NEXT_COLUMN(K, R9)
	NEXT_COLUMN(R9, R10)
	NEXT_COLUMN(R10, R11)
	ZERO(V0); ZERO(V1); ZERO(V2); ZERO(V3)
	ZERO(V4); ZERO(V5); ZERO(V6); ZERO(V7)
	MOVQ START, AT

tile:
	LOAD_ROW(AT, V8, V9)
	ADD_PRODUCT(AT, K, V0, V4)
	ADD_PRODUCT(AT, R9, V1, V5)
	ADD_PRODUCT(AT, R10, V2, V6)
	ADD_PRODUCT(AT, R11, V3, V7)
	ADDQ STRIDE, AT
	CMPQ AT, END
	JB   tile

	SPLIT(V0, Y4)
	SPLIT(V1, Y5)
	SPLIT(V2, Y6)
	SPLIT(V3, Y7)
	SUM_FOUR(Y0, Y1, Y2, Y3)
	SUM_FOUR(Y4, Y5, Y6, Y7)
	VADDPD  Y4, Y0, Y0
	VMOVUPD Y0, (DI)
	ADDQ    $32, DI
	ADDQ    $(4*ROW), K
	CMPQ    K, LAST
	JLE     group
	VZEROUPPER
	RET

#define ADD_MULTIPLE(offset, first) \
	VMOVUPD     offset(AT), V1; \
	VFMADD231PD V0, first, V1;  \
	VMOVUPD     V1, offset(AT)

// func addMultiplesAVX2(tiles []float64, columns int, multiples []float64)
TEXT ·addMultiplesAVX2(SB), NOSPLIT, $0-56
	FIND_TILES(tiles_base+0(FP), tiles_len+8(FP), columns+24(FP))
	MOVQ multiples_base+32(FP), DI
	MOVQ multiples_len+40(FP), R8

tile:
	LOAD_ROW(START, V8, V9)
	MOVQ START, AT
	XORL K, K

column:
	ADDQ         $ROW, AT
	VBROADCASTSD (DI)(K*8), V0
	EACH_VECTOR(ADD_MULTIPLE)
	INCQ         K
	CMPQ         K, R8
	JB           column

	ADDQ STRIDE, START
	CMPQ START, END
	JB   tile
	VZEROUPPER
	RET

// func zeroNonFiniteAVX2(rows []float64) (found bool)
TEXT ·zeroNonFiniteAVX2(SB), NOSPLIT, $0-25
	MOVQ rows_base+0(FP), AT
	MOVQ rows_len+8(FP), END
	LEAQ (AT)(END*8), END
	ZERO(V2)

vector:
	VMOVUPD (AT), V0
	VSUBPD  V0, V0, V1            // 0, or NaN if it is not finite
	VADDPD  V1, V2, V2
	VCMPPD  EQ, V1, V1, M0
	ONLY(M0, V0, V0)
	VMOVUPD V0, (AT)
	ADDQ    $VECTOR, AT
	CMPQ    AT, END
	JB      vector

	VCMPPD UNORDERED, V2, V2, M0
	TEST_MASK(M0)
	SETNE  found+24(FP)
	VZEROUPPER
	RET

#define LANE R8    // the byte offset of a vector in its row
#define SHARED R9  // the row that the lanes share
#define OTHER R10  // the column that is being reflected
#define TOP V4
#define OF_PRODUCT V5
#define OF_CHANGE V6

// PRODUCT sets V0 to that of the first column with another.
#define PRODUCT(column, loop) \
	ZERO(V0);                              \
	ZERO(V1);                              \
	XORL        AT, AT;                    \
loop:                                      \
	VMOVUPD     (START)(AT*1), V2;         \
	VMOVUPD     ROW(START)(AT*1), V3;      \
	VFMADD231PD (column)(AT*1), V2, V0;    \
	VFMADD231PD ROW(column)(AT*1), V3, V1; \
	ADDQ        $(2*ROW), AT;              \
	CMPQ        AT, END;                   \
	JB          loop;                      \
	VADDPD      V1, V0, V0

// func eliminateAVX2(reflected, row, below []float64, stride, height int)
TEXT ·eliminateAVX2(SB), NOSPLIT, $0-88
	MOVQ         row_base+24(FP), SHARED
	VBROADCASTSD (SHARED), TOP
	MOVQ         stride+72(FP), STRIDE
	SHLQ         $6, STRIDE
	MOVQ         height+80(FP), END
	SHLQ         $6, END
	XORL         LANE, LANE

vector:
	MOVQ reflected_base+0(FP), DI
	ADDQ LANE, DI
	MOVQ below_base+48(FP), START
	ADDQ LANE, START
	PRODUCT(START, square)
	VFMADD231PD TOP, TOP, V0
	VSQRTPD     V0, V0
	WITH(VANDPD, signBit, TOP, V1)
	VORPD       V1, V0, V0
	NEGATE(V0, V0)                          // the diagonal
	VMOVUPD     V0, (DI)
	LOAD(one, V1)
	VDIVPD      V0, V1, OF_PRODUCT
	VSUBPD      V0, TOP, V0
	VDIVPD      V0, V1, OF_CHANGE
	MOVQ        START, OTHER
	MOVL        $1, K

column:
	ADDQ         STRIDE, OTHER
	ADDQ         $ROW, DI
	PRODUCT(OTHER, product)
	VBROADCASTSD (SHARED)(K*8), V1
	VFMADD231PD  V1, TOP, V0
	VMULPD       OF_PRODUCT, V0, V0         // the entry
	VMOVUPD      V0, (DI)
	VSUBPD       V1, V0, V0
	VMULPD       OF_CHANGE, V0, V0          // the multiple
	XORL         AT, AT

update:
	VMOVUPD     (OTHER)(AT*1), V2
	VMOVUPD     ROW(OTHER)(AT*1), V3
	VFMADD231PD (START)(AT*1), V0, V2
	VFMADD231PD ROW(START)(AT*1), V0, V3
	VMOVUPD     V2, (OTHER)(AT*1)
	VMOVUPD     V3, ROW(OTHER)(AT*1)
	ADDQ        $(2*ROW), AT
	CMPQ        AT, END
	JB          update

	INCQ K
	CMPQ K, row_len+32(FP)
	JB   column
	ADDQ $VECTOR, LANE
	CMPQ LANE, $ROW
	JB   vector
	VZEROUPPER
	RET

// func substituteAVX2(x, row []float64)
TEXT ·substituteAVX2(SB), NOSPLIT, $0-48
	MOVQ x_base+0(FP), DI
	MOVQ row_base+24(FP), START
	LEAQ ROW(DI), END

vector:
	MOVQ    x_len+8(FP), AT
	SHLQ    $3, AT
	VMOVUPD (START)(AT*1), V0
	JMP     next

term:
	VMOVUPD     (START)(AT*1), V1
	VFMADD231PD (DI)(AT*1), V1, V0

next:
	SUBQ $ROW, AT
	JNZ  term

	NEGATE(V0, V0)
	VDIVPD  (START), V0, V0
	VMOVUPD V0, (DI)
	ADDQ    $VECTOR, START
	ADDQ    $VECTOR, DI
	CMPQ    DI, END
	JB      vector
	VZEROUPPER
	RET
