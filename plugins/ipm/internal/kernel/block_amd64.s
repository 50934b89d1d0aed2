//go:build !purego

#include "textflag.h"

//	R8  the row, and R9 to R11 the next three    DI  the rows that are left
//	DX  the stride                               BX  their indices

#define START \
	MOVQ n+0(FP), DI;       \
	MOVQ index+8(FP), BX;   \
	MOVQ values+16(FP), R8; \
	MOVQ stride+24(FP), DX

#define FOUR_ROWS(otherwise) \
	CMPQ DI, $4;           \
	JLT  otherwise;        \
	LEAQ (R8)(DX*8), R9;   \
	LEAQ (R9)(DX*8), R10;  \
	LEAQ (R10)(DX*8), R11; \
	XORQ AX, AX

#define ONE_ROW(otherwise) \
	TESTQ DI, DI;    \
	JZ    otherwise; \
	XORQ  AX, AX

// PASS goes on by some rows, of which last is the last.
#define PASS(count, last) \
	LEAQ (last)(DX*8), R8; \
	ADDQ $(4*count), BX;   \
	SUBQ $count, DI

#define NEXT_QUAD(label) \
	ADDQ $4, AX; \
	CMPQ AX, CX; \
	JLT  label

// ADD_AT adds the low lane of X to the entry of the vector at R12 that belongs to a row.
#define ADD_AT(row, X) \
	MOVLQSX (4*row)(BX), AX;   \
	VADDSD  (R12)(AX*8), X, X; \
	VMOVSD  X, (R12)(AX*8)

// SUM leaves in X0 the sum of the lanes of Y0.
#define SUM \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPD       X1, X0, X0; \
	VPERMILPD    $1, X0, X1; \
	VADDSD       X1, X0, X0

#define SPREAD(row, Y) \
	MOVLQSX      (4*row)(BX), R13; \
	VBROADCASTSD (R12)(R13*8), Y

TEXT ·substituteAVX2(SB), NOSPLIT, $0-48
	START
	MOVQ     corner+32(FP), SI
	MOVQ     magnitude+40(FP), R12
	VMOVUPD  (SI), Y4
	VMOVUPD  32(SI), Y5
	VMOVUPD  64(SI), Y6
	VMOVUPD  96(SI), Y7
	VPCMPEQD Y8, Y8, Y8
	VPSRLQ   $1, Y8, Y8            // all bits but the signs

row:
	VMOVUPD      (R8), Y0
	VBROADCASTSD (R8), Y1
	VFNMADD231PD Y1, Y4, Y0
	VPERMPD      $0x55, Y0, Y1 // the second lane
	VFNMADD231PD Y1, Y5, Y0
	VPERMPD      $0xaa, Y0, Y1 // the third
	VFNMADD231PD Y1, Y6, Y0
	VMULPD       Y7, Y0, Y1
	VMOVUPD      Y1, (R8)
	VMULPD       Y1, Y0, Y0
	VANDPD       Y8, Y0, Y0
	SUM
	ADD_AT(0, X0)
	PASS(1, R8)
	JNZ          row
	VZEROUPPER
	RET

TEXT ·forwardAVX2(SB), NOSPLIT, $0-56
	START
	MOVQ width+32(FP), CX
	MOVQ known+40(FP), SI
	MOVQ x+48(FP), R12

four:
	FOUR_ROWS(one)
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3

quadOfFour:
	VMOVUPD      (SI)(AX*8), Y4
	VFNMADD231PD (R8)(AX*8), Y4, Y0
	VFNMADD231PD (R9)(AX*8), Y4, Y1
	VFNMADD231PD (R10)(AX*8), Y4, Y2
	VFNMADD231PD (R11)(AX*8), Y4, Y3
	NEXT_QUAD(quadOfFour)

	// X0 gets the sums of the first two rows, and X2 those of the others.
	VHADDPD      Y1, Y0, Y0
	VHADDPD      Y3, Y2, Y2
	VEXTRACTF128 $1, Y0, X1
	VEXTRACTF128 $1, Y2, X3
	VADDPD       X1, X0, X0
	VADDPD       X3, X2, X2
	VPERMILPD    $1, X0, X1
	VPERMILPD    $1, X2, X3
	ADD_AT(0, X0)
	ADD_AT(1, X1)
	ADD_AT(2, X2)
	ADD_AT(3, X3)
	PASS(4, R11)
	JMP          four

one:
	ONE_ROW(done)
	VXORPD Y0, Y0, Y0

quadOfOne:
	VMOVUPD      (SI)(AX*8), Y4
	VFNMADD231PD (R8)(AX*8), Y4, Y0
	NEXT_QUAD(quadOfOne)
	SUM
	ADD_AT(0, X0)
	PASS(1, R8)
	JMP          one

done:
	VZEROUPPER
	RET

TEXT ·backwardAVX2(SB), NOSPLIT, $0-56
	START
	MOVQ width+32(FP), CX
	MOVQ unknown+40(FP), SI
	MOVQ x+48(FP), R12

four:
	FOUR_ROWS(one)
	SPREAD(0, Y4)
	SPREAD(1, Y5)
	SPREAD(2, Y6)
	SPREAD(3, Y7)

quadOfFour:
	VMULPD      (R8)(AX*8), Y4, Y0
	VFMADD231PD (R9)(AX*8), Y5, Y0
	VFMADD231PD (R10)(AX*8), Y6, Y0
	VFMADD231PD (R11)(AX*8), Y7, Y0
	VMOVUPD     (SI)(AX*8), Y1
	VSUBPD      Y0, Y1, Y1
	VMOVUPD     Y1, (SI)(AX*8)
	NEXT_QUAD(quadOfFour)
	PASS(4, R11)
	JMP         four

one:
	ONE_ROW(done)
	SPREAD(0, Y4)

quadOfOne:
	VMOVUPD      (SI)(AX*8), Y1
	VFNMADD231PD (R8)(AX*8), Y4, Y1
	VMOVUPD      Y1, (SI)(AX*8)
	NEXT_QUAD(quadOfOne)
	PASS(1, R8)
	JMP          one

done:
	VZEROUPPER
	RET
