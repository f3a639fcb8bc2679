// The steps of a move, for kernels that use columns_amd64.h and random_amd64.h.
// One that draws begins with HOLD_CONSTANTS.

CONSTANT(twoTo20, 1048576.0)
CONSTANT(stillSpeed, 0x0400000000000000)
CONSTANT(bitsOfStillSpeedAndUp, 0x7c00000000000000)

// Loads are what limits a move, so AVX-512 holds the constants in its further registers.
#ifndef AVX512
#define HOLD_CONSTANTS
#define ONE_BITS one<>(SB)
#define TWO two<>(SB)
#define REVERSE_IF(x) NEGATE_IF(x)
#else
#define ONE_BITS Z18
#define TWO Z19
#define TWO_TO_20 Z20
#define MOVING_BITS Z21
#define SIGN_BIT Z22
#define ODD_HALVES K3
#define HOLD_CONSTANTS \
	LOAD(one, ONE_BITS);                      \
	LOAD(two, TWO);                           \
	LOAD(twoTo20, TWO_TO_20);                 \
	LOAD(bitsOfStillSpeedAndUp, MOVING_BITS); \
	LOAD(signBit, SIGN_BIT);                  \
	MOVL  $0xaaaa, R13;                       \
	KMOVW R13, ODD_HALVES
#define REVERSE_IF(x) VXORPD SIGN_BIT, x, M0, x
#endif

// UPPER_DRAW is dst = upperDraw(word, c).
#define UPPER_DRAW(word, c, dst) \
	VPSRLQ      $12, word, dst;     \
	VPOR        ONE_BITS, dst, dst; \
	VFMSUB213PD c, c, dst

// LOWER_DRAW is word = lowerDraw(word, c), given c*2**20 in offset. The upper
// halves of the lanes, which are the odd ones of 32 bits, come from 2**20.
#ifndef AVX512
#define LOWER_DRAW(word, c, offset) \
	VPBLENDD    $0b10101010, twoTo20<>(SB), word, word; \
	VFMSUB213PD offset, c, word
#else
#define LOWER_DRAW(word, c, offset) \
	VMOVDQA32   TWO_TO_20, ODD_HALVES, word; \
	VFMSUB213PD offset, c, word
#endif

// The current row's Limit.
#define LIMIT SI
#define LOWER V12
#define UPPER V13

#define LOAD_WALLS \
	VBROADCASTSD Limit_Lower(LIMIT), LOWER; \
	VBROADCASTSD Limit_Upper(LIMIT), UPPER

// CLAMP is dst = limit.clamp(x).
#define CLAMP(x, dst) \
	VMAXPD LOWER, x, dst; \
	VMINPD UPPER, dst, dst

// The kernels that take a *Motion.
#define MOTION DI
#define XS R8
#define VS R9
#define POSITION V9
#define VELOCITY V10

#define BEGIN_MOTION \
	MOVQ (Motion_X+Matrix_data)(MOTION), XS; \
	MOVQ (Motion_V+Matrix_data)(MOTION), VS; \
	MOVL (Motion_X+Matrix_n)(MOTION), END;   \
	PADDED_BYTES(END);                       \
	XORL LANE, LANE

#define BEGIN_MOTION_COLUMN \
	BEGIN_COLUMN((Motion_X+Matrix_rows)(MOTION)); \
	MOVQ Motion_Limits(MOTION), LIMIT

#define X_CAPACITY (Motion_X+Matrix_data+16)(MOTION)
#define MOTION_STREAMS (Motion_Streams+Streams_state)(MOTION)

#define BEST R10
#define LEADER R11
#define PUSH R12
#define INERTIA V4
#define COGNITIVE V5
#define SOCIAL V6
#define SOCIAL_OFFSET V7
#define OVERSHOOT V8

// LIMIT_SPEED holds VELOCITY within the row's speed, and zeroes it if it is tiny.
#ifndef AVX512
#define LIMIT_SPEED(speed) \
	VBROADCASTSD Limit_Speed(LIMIT), speed; \
	ABS(VELOCITY, M0);                      \
	COMPARE_WITH(NLT, stillSpeed, M0, M0);  \
	VMINPD       speed, VELOCITY, VELOCITY; \
	NEGATE(speed, speed);                   \
	VMAXPD       speed, VELOCITY, VELOCITY; \
	VANDPD       M0, VELOCITY, VELOCITY
#else
#define LIMIT_SPEED(speed) \
	VBROADCASTSD Limit_Speed(LIMIT), speed; \
	VPTESTMQ     MOVING_BITS, VELOCITY, M0; \
	VMINPD       speed, VELOCITY, VELOCITY; \
	VXORPD       SIGN_BIT, speed, speed;    \
	VMAXPD.Z     speed, VELOCITY, M0, VELOCITY
#endif

// ACCELERATE loads POSITION, and finds the velocity before any push or limit:
// w*v - c1*r1*(x - best) - c2*r2*(x - leader). fromLeader is dst = x - leader.
#define ACCELERATE(fromLeader, velocity) \
	DRAW(V11, V12);                             \
	UPPER_DRAW(V11, COGNITIVE, V12);            \
	LOWER_DRAW(V11, SOCIAL, SOCIAL_OFFSET);     \
	VMOVUPD      (XS)(AT*1), POSITION;          \
	VMULPD       (VS)(AT*1), INERTIA, velocity; \
	VSUBPD       (BEST)(AT*1), POSITION, V13;   \
	VFNMADD231PD V13, V12, velocity;            \
	fromLeader(V13);                            \
	VFNMADD231PD V13, V11, velocity

// STEP is x += v. It leaves in V11 the wall that x has crossed, or else x.
#define STEP \
	LIMIT_SPEED(V11);                    \
	VADDPD VELOCITY, POSITION, POSITION; \
	LOAD_WALLS;                          \
	CLAMP(POSITION, V11)

// REFLECT is x = 2*wall - x, and reverses v where that changes x.
#define REFLECT \
	VCMPPD      NE, V11, POSITION, M0; \
	REVERSE_IF(VELOCITY);              \
	VFMSUB231PD TWO, V11, POSITION;    \
	CLAMP(POSITION, POSITION)

// A row is one long chain of steps. So the usual move finishes it only after the next
// has been begun, by which time its velocity is ready.
#define BEGUN OVERSHOOT // the velocity of the last row that was begun

#define FINISH_ROW_ABOVE \
	VMOVUPD -ROW(XS)(AT*1), POSITION; \
	STEP;                             \
	REFLECT;                          \
	VMOVUPD VELOCITY, -ROW(VS)(AT*1); \
	VMOVUPD POSITION, -ROW(XS)(AT*1); \
	ADDQ    $Limit__size, LIMIT
