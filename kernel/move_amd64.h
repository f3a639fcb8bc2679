// The steps of a move, for kernels that use columns_amd64.h and random_amd64.h.

// UPPER_DRAW is dst = upperDraw(word, c).
#define UPPER_DRAW(word, c, dst) \
	VPSRLQ      $12, word, dst; \
	WITH(VPOR, one, dst, dst);  \
	VFMSUB213PD c, c, dst

CONSTANT(twoTo20, 1048576.0)

// LOWER_DRAW is word = lowerDraw(word, c), given c*2**20 in offset. The upper
// halves of the lanes, which are the odd ones of 32 bits, come from 2**20.
#ifndef AVX512
#define LOWER_DRAW(word, c, offset) \
	VPBLENDD    $0b10101010, twoTo20<>(SB), word, word; \
	VFMSUB213PD offset, c, word
#else
#define ODD_HALVES K3
#define LOWER_DRAW(word, c, offset) \
	VPBROADCASTD twoTo20<>+4(SB), ODD_HALVES, word; \
	VFMSUB213PD  offset, c, word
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

#define MOTION_STREAMS (Motion_Streams+Streams_state)(MOTION)

#define BEST R10
#define LEADER R11
#define PUSH R12
#define INERTIA V4
#define COGNITIVE V5
#define SOCIAL V6
#define SOCIAL_OFFSET V7
#define OVERSHOOT V8

CONSTANT(stillSpeed, 0x0400000000000000)
CONSTANT(bitsOfStillSpeedAndUp, 0x7c00000000000000)

// LIMIT_SPEED holds VELOCITY within the row's speed, and zeroes it if it is tiny.
// TO_WALL is dst = limit.clamp(x), after FIND_WALLS.
#ifndef AVX512
#define LIMIT_SPEED(speed) \
	VBROADCASTSD Limit_Speed(LIMIT), speed; \
	ABS(VELOCITY, M0);                      \
	COMPARE_WITH(NLT, stillSpeed, M0, M0);  \
	VMINPD       speed, VELOCITY, VELOCITY; \
	NEGATE(speed, speed);                   \
	VMAXPD       speed, VELOCITY, VELOCITY; \
	VANDPD       M0, VELOCITY, VELOCITY
#define FIND_WALLS LOAD_WALLS
#define TO_WALL(x, dst) CLAMP(x, dst)
#else
#define SIGN_BIT Z16
#define LIMIT_SPEED(speed) \
	VPTESTMQ.BCST bitsOfStillSpeedAndUp<>(SB), VELOCITY, M0; \
	VMINPD.BCST   Limit_Speed(LIMIT), VELOCITY, VELOCITY;    \
	VXORPD.BCST   Limit_Speed(LIMIT), SIGN_BIT, speed;       \
	VMAXPD.Z      speed, VELOCITY, M0, VELOCITY
#define FIND_WALLS
#define TO_WALL(x, dst) \
	VMAXPD.BCST Limit_Lower(LIMIT), x, dst; \
	VMINPD.BCST Limit_Upper(LIMIT), dst, dst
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
	FIND_WALLS;                          \
	TO_WALL(POSITION, V11)

// REFLECT is x = 2*wall - x, and reverses v where that changes x.
#define REFLECT \
	VCMPPD NE, V11, POSITION, M0;          \
	NEGATE_IF(VELOCITY);                   \
	WITH(VFMSUB231PD, two, V11, POSITION); \
	TO_WALL(POSITION, POSITION)
