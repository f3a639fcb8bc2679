// The frame that the swarm's kernels share.

// Every kernel walks over columns, and within each down its rows.
#define LANE AX      // byte offset of the column in per-particle arrays
#define END BX       // where LANE stops
#define AT CX        // byte offset of the column's current row in a matrix
#define ROWS_LEFT DX

#define BEGIN_COLUMN(rows) \
	MOVL rows, ROWS_LEFT; \
	COLUMN(LANE, ROWS_LEFT, AT)

#define NEXT_ROW(label) \
	ADDQ $ROW, AT;  \
	DECQ ROWS_LEFT; \
	JNZ  label

#define NEXT_COLUMN(label) \
	ADDQ $VECTOR, LANE; \
	CMPQ LANE, END;     \
	JB   label

DATA  laneNumbers<>+0(SB)/8, $0
DATA  laneNumbers<>+8(SB)/8, $1
DATA  laneNumbers<>+16(SB)/8, $2
DATA  laneNumbers<>+24(SB)/8, $3
DATA  laneNumbers<>+32(SB)/8, $4
DATA  laneNumbers<>+40(SB)/8, $5
DATA  laneNumbers<>+48(SB)/8, $6
DATA  laneNumbers<>+56(SB)/8, $7
GLOBL laneNumbers<>(SB), RODATA|NOPTR, $64
