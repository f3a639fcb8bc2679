// The random streams of random.go, for kernels that use the frame of columns_amd64.h.

// The state of xoshiro256+, one stream to a lane.
#define S0 V0
#define S1 V1
#define S2 V2
#define S3 V3
#define STREAM R15 // address of the column's state

#define LOAD_STREAMS(state) \
	MOVQ    $const_streamWords, STREAM; \
	COLUMN(LANE, STREAM, AT);           \
	MOVQ    state, STREAM;              \
	ADDQ    AT, STREAM;                 \
	VMOVUPD (0*ROW)(STREAM), S0;        \
	VMOVUPD (1*ROW)(STREAM), S1;        \
	VMOVUPD (2*ROW)(STREAM), S2;        \
	VMOVUPD (3*ROW)(STREAM), S3

#define STORE_STREAMS \
	VMOVUPD S0, (0*ROW)(STREAM); \
	VMOVUPD S1, (1*ROW)(STREAM); \
	VMOVUPD S2, (2*ROW)(STREAM); \
	VMOVUPD S3, (3*ROW)(STREAM)

// DRAW is word = stream.Uint64().
#ifndef AVX512
#define DRAW(word, tmp) \
	VPADDQ S3, S0, word; \
	VPSLLQ $17, S1, tmp; \
	VPXOR  S0, S2, S2;   \
	VPXOR  S1, S3, S3;   \
	VPXOR  S2, S1, S1;   \
	VPXOR  S3, S0, S0;   \
	VPXOR  tmp, S2, S2;  \
	VPSRLQ $19, S3, tmp; \
	VPSLLQ $45, S3, S3;  \
	VPOR   tmp, S3, S3
#else
#define XOR3 VPTERNLOGQ $0x96,
#define DRAW(word, tmp) \
	VPADDQ S3, S0, word; \
	VPSLLQ $17, S1, tmp; \
	VPXOR  S1, S3, S3;   \
	XOR3   S2, S0, S1;   \
	XOR3   tmp, S0, S2;  \
	VPXOR  S3, S0, S0;   \
	VPROLQ $45, S3, S3
#endif
