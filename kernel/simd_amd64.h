// The thin layer between the kernels and the vector width.
//
// Each kernel is written once, for AVX2 with FMA. A file that defines AVX512
// and then includes a kernel's source assembles it again at twice the width.
// Such a source states its build constraint in the older form, with a plus, because
// the assembler rejects the newer one in an included file.
//
// V0 to V13 are vector registers and M0 and M1 are masks. Operands are in Go's
// order, with the destination last: "VSUBPD b, a, d" is d = a - b. VMINPD and
// VMAXPD return their first operand if either is NaN.

#include "textflag.h"

// ROW is the size in bytes of one row of a tile.
#define ROW 64

// The move and the objective both fetch the coming block into the cache, so that
// memory is kept busy throughout. LOOK_AHEAD is how many bytes away that is: a block and a
// tile, since a tall tile is longer than a block, and leaders lie in the next.
//
// The capacity of a block's slice is what is left of its swarm. If that is small it is
// likely to be cached already, and fetching would only push the block out, so dst is 0.
#define BLOCK_BYTES 32768
#define CACHED_VALUES 65536
#define LOOK_AHEAD(rows, capacity, dst) \
	IMUL3Q  $ROW, rows, dst;          \
	ADDQ    $BLOCK_BYTES, dst;        \
	CMPQ    capacity, $CACHED_VALUES; \
	CMOVQLS zero<>(SB), dst

// Predicates of VCMPPD: "VCMPPD LT, b, a, M0" is a < b. Only NE, NLT and
// UNORDERED hold for a NaN.
#define EQ $0
#define LT $1
#define LE $2
#define UNORDERED $3
#define NE $4
#define NLT $5
#define GT $14

// Modes of VROUNDPD.
#define NEAREST $8
#define DOWN $9
#define TRUNCATE $11

#ifndef AVX512

#define VECTOR 32
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define M0 Y14
#define M1 Y15

// WITH runs an instruction whose first operand is a named CONSTANT.
#define WITH(op, constant, a, dst) op constant<>(SB), a, dst
#define COMPARE_WITH(predicate, constant, a, mask) VCMPPD predicate, constant<>(SB), a, mask

// SELECT is dst = mask ? yes : no. ONLY is dst = mask ? yes : 0.
#define SELECT(mask, yes, no, dst) VBLENDVPD mask, yes, no, dst
#define ONLY(mask, yes, dst) VANDPD mask, yes, dst

// STORE_IF stores the lanes of value that are in mask. A blend is used because
// VMASKMOVPD stores are slow on AMD.
#define STORE_IF(mask, value, address, tmp) \
	VMOVUPD   address, tmp;          \
	VBLENDVPD mask, value, tmp, tmp; \
	VMOVUPD   tmp, address

// TEST_MASK sets the zero flag if no lane is in mask.
#define TEST_MASK(mask) VTESTPD mask, mask
#define MASK_AND(a, b, dst) VANDPD a, b, dst

// NEGATE_IF reverses the lanes of x that are in M0, and may overwrite M0.
#define NEGATE_IF(x) \
	WITH(VANDPD, signBit, M0, M0); \
	VXORPD M0, x, x

// MASK_OF_ODD holds the lanes whose integer is odd.
#define MASK_OF_ODD(integers, mask) VPSLLQ $63, integers, mask

#define FOLD_TO_256(op, y, z, tmp)

#else

#define VECTOR 64
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define M0 K1
#define M1 K2

#define VPAND VPANDQ
#define VPOR VPORQ
#define VPXOR VPXORQ
#define VROUNDPD VRNDSCALEPD

#define WITH(op, constant, a, dst) op.BCST constant<>(SB), a, dst
#define COMPARE_WITH(predicate, constant, a, mask) VCMPPD.BCST predicate, constant<>(SB), a, mask
#define SELECT(mask, yes, no, dst) VBLENDMPD yes, no, mask, dst
#define ONLY(mask, yes, dst) VMOVAPD.Z yes, mask, dst
#define STORE_IF(mask, value, address, tmp) VMOVUPD value, mask, address
#define TEST_MASK(mask) KORTESTB mask, mask
#define MASK_AND(a, b, dst) KANDB a, b, dst
#define NEGATE_IF(x) VXORPD.BCST signBit<>(SB), x, M0, x
#define MASK_OF_ODD(integers, mask) VPTESTMQ.BCST lowestBit<>(SB), integers, mask

#define FOLD_TO_256(op, y, z, tmp) \
	VEXTRACTF64X4 $1, z, tmp; \
	op            tmp, y, y

#endif

// FOLD combines the lanes of V0 with op into the low lane of X0. It uses V1.
#define FOLD(op) \
	FOLD_TO_256(op, Y0, Z0, Y1); \
	VEXTRACTF128 $1, Y0, X1;     \
	op           X1, X0, X0;     \
	VUNPCKHPD    X0, X0, X1;     \
	op           X1, X0, X0

// CONSTANT defines a number, or a bit pattern, for WITH and LOAD.
#define CONSTANT(name, value) \
	DATA  name<>+0(SB)/8, $value;  \
	DATA  name<>+8(SB)/8, $value;  \
	DATA  name<>+16(SB)/8, $value; \
	DATA  name<>+24(SB)/8, $value; \
	GLOBL name<>(SB), RODATA|NOPTR, $32

#define LOAD(constant, dst) VBROADCASTSD constant<>(SB), dst
#define ZERO(dst) VXORPD dst, dst, dst
#define ABS(x, dst) WITH(VANDPD, magnitudeBits, x, dst)
#define NEGATE(x, dst) WITH(VXORPD, signBit, x, dst)

CONSTANT(zero, 0.0)
CONSTANT(half, 0.5)
CONSTANT(one, 1.0)
CONSTANT(two, 2.0)
CONSTANT(infinity, 0x7ff0000000000000)
CONSTANT(signBit, 0x8000000000000000)
CONSTANT(magnitudeBits, 0x7fffffffffffffff)
CONSTANT(mantissaBits, 0x000fffffffffffff)
CONSTANT(lowestBit, 1)

// A column is the part of a tile that one vector spans: a few particles, in
// all their dimensions. Kernels walk down the rows of one column at a time.
//
// COLUMN finds the byte offset of a column in a matrix, from the offset of its
// first particle in an array of float64: lane/ROW*ROW*rows + lane%ROW. The last
// three instructions copy the low bits of lane without a spare register.
#define COLUMN(lane, rows, dst) \
	MOVQ  lane, dst;  \
	ANDQ  $-ROW, dst; \
	IMULQ rows, dst;  \
	XORQ  lane, dst;  \
	ANDQ  $-ROW, dst; \
	XORQ  lane, dst

// PADDED_BYTES turns a number of particles into the size of an array with one
// float64 for each, padding included.
#define PADDED_BYTES(n) \
	LEAQ (ROW-8)(n*8), n; \
	ANDQ $-ROW, n
