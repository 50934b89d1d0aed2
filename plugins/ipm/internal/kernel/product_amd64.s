//go:build !purego

#include "textflag.h"

// The product is made in tiles of four rows by one, two or three quads, which stay in Y0 to Y11.
//
//	R8 to R11   the tile's rows of the left factor    DI   the rows that are left
//	R12 to R14  the target, at each quad's column     BX   their indices
//	SI          the panel's row                       DX   the bytes of one quad of the panel
//	AX          the place along the rows, up to CX    R15  the slots

// NEXT_ROW points at the row after another, or again at the first if there are too few.
#define NEXT_ROW(before, row, needed) \
	LEAQ    (before)(AX*8), row; \
	CMPQ    DI, needed;          \
	CMOVQLT R8, row

#define START_TILE \
	MOVQ stride+24(FP), AX; \
	NEXT_ROW(R8, R9, $2);   \
	NEXT_ROW(R9, R10, $3);  \
	NEXT_ROW(R10, R11, $4); \
	MOVQ panel+56(FP), SI;  \
	XORQ AX, AX

#define CLEAR(A, B, C, D) \
	VXORPD A, A, A; \
	VXORPD B, B, B; \
	VXORPD C, C, C; \
	VXORPD D, D, D

#define MULTIPLY1(row, A) \
	VBROADCASTSD (row)(AX*8), Y15; \
	VFNMADD231PD Y12, Y15, A

#define MULTIPLY2(row, A, B) \
	MULTIPLY1(row, A); \
	VFNMADD231PD Y13, Y15, B

#define MULTIPLY3(row, A, B, C) \
	MULTIPLY2(row, A, B); \
	VFNMADD231PD Y14, Y15, C

#define NEXT_DEPTH(label) \
	ADDQ $32, SI; \
	INCQ AX;      \
	CMPQ AX, CX;  \
	JLT  label

#define ADD_TO(quad, A) \
	VADDPD  (quad)(AX*8), A, A; \
	VMOVUPD A, (quad)(AX*8)

#define STORE1(A) \
	MOVLQSX (BX), AX;        \
	MOVLQSX (R15)(AX*4), AX; \
	ADD_TO(R12, A)

#define STORE2(A, B) \
	STORE1(A); \
	ADD_TO(R13, B)

#define STORE3(A, B, C) \
	STORE2(A, B); \
	ADD_TO(R14, C)

#define ROW_DONE \
	ADDQ $4, BX; \
	DECQ DI;     \
	JZ   done

#define NEXT_TILE(label) \
	MOVQ stride+24(FP), AX; \
	LEAQ (R11)(AX*8), R8;   \
	JMP  label

#define QUAD(place, quad) \
	MOVLQSX place(SI), quad; \
	LEAQ    (AX)(quad*8), quad

TEXT ·subtractProductAVX2(SB), NOSPLIT, $0-80
	MOVQ n+0(FP), DI
	MOVQ index+8(FP), BX
	MOVQ values+16(FP), R8
	MOVQ depth+32(FP), CX
	MOVQ slot+72(FP), R15
	MOVQ CX, DX
	SHLQ $5, DX
	MOVQ column+48(FP), SI
	MOVQ target+64(FP), AX
	QUAD(0, R12)
	QUAD(4, R13)
	QUAD(8, R14)
	CMPQ quads+40(FP), $2
	JEQ  tile2
	JGT  tile3

tile1:
	START_TILE
	CLEAR(Y0, Y1, Y2, Y3)

depth1:
	VMOVUPD (SI), Y12
	MULTIPLY1(R8, Y0)
	MULTIPLY1(R9, Y1)
	MULTIPLY1(R10, Y2)
	MULTIPLY1(R11, Y3)
	NEXT_DEPTH(depth1)
	STORE1(Y0)
	ROW_DONE
	STORE1(Y1)
	ROW_DONE
	STORE1(Y2)
	ROW_DONE
	STORE1(Y3)
	ROW_DONE
	NEXT_TILE(tile1)

tile2:
	START_TILE
	CLEAR(Y0, Y1, Y2, Y3)
	CLEAR(Y4, Y5, Y6, Y7)

depth2:
	VMOVUPD (SI), Y12
	VMOVUPD (SI)(DX*1), Y13
	MULTIPLY2(R8, Y0, Y4)
	MULTIPLY2(R9, Y1, Y5)
	MULTIPLY2(R10, Y2, Y6)
	MULTIPLY2(R11, Y3, Y7)
	NEXT_DEPTH(depth2)
	STORE2(Y0, Y4)
	ROW_DONE
	STORE2(Y1, Y5)
	ROW_DONE
	STORE2(Y2, Y6)
	ROW_DONE
	STORE2(Y3, Y7)
	ROW_DONE
	NEXT_TILE(tile2)

tile3:
	START_TILE
	CLEAR(Y0, Y1, Y2, Y3)
	CLEAR(Y4, Y5, Y6, Y7)
	CLEAR(Y8, Y9, Y10, Y11)

depth3:
	VMOVUPD (SI), Y12
	VMOVUPD (SI)(DX*1), Y13
	VMOVUPD (SI)(DX*2), Y14
	MULTIPLY3(R8, Y0, Y4, Y8)
	MULTIPLY3(R9, Y1, Y5, Y9)
	MULTIPLY3(R10, Y2, Y6, Y10)
	MULTIPLY3(R11, Y3, Y7, Y11)
	NEXT_DEPTH(depth3)
	STORE3(Y0, Y4, Y8)
	ROW_DONE
	STORE3(Y1, Y5, Y9)
	ROW_DONE
	STORE3(Y2, Y6, Y10)
	ROW_DONE
	STORE3(Y3, Y7, Y11)
	ROW_DONE
	NEXT_TILE(tile3)

done:
	VZEROUPPER
	RET
