//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// These take one number at a time. They gain by fusing products with sums, and by checking no index.
//
//	R8  the starts     R10  the values     CX  the line
//	R9  the indices    SI   x              AX  the entry, up to BX

TEXT ·addSymmetricAVX2(SB), NOSPLIT, $0-56
	MOVQ    start+0(FP), R8
	MOVQ    index+8(FP), R9
	MOVQ    value+16(FP), R10
	MOVQ    x+24(FP), SI
	MOVQ    sum+32(FP), DI
	MOVQ    first+40(FP), CX
	MOVQ    end+48(FP), R11
	MOVLQSX (R8)(CX*4), AX

line:
	MOVLQSX 4(R8)(CX*4), BX
	CMPQ    AX, BX
	JGE     next
	VMOVSD  (SI)(CX*8), X0
	VMOVSD  (DI)(CX*8), X1

entry:
	MOVLQSX     (R9)(AX*4), DX
	VMOVSD      (R10)(AX*8), X2
	VFMADD231SD (SI)(DX*8), X2, X1
	VFMADD213SD (DI)(DX*8), X0, X2
	VMOVSD      X2, (DI)(DX*8)
	INCQ        AX
	CMPQ        AX, BX
	JLT         entry
	VMOVSD      X1, (DI)(CX*8)

next:
	INCQ CX
	CMPQ CX, R11
	JLT  line
	RET

TEXT ·sparseForwardAVX2(SB), NOSPLIT, $0-40
	MOVQ column+0(FP), R8
	MOVQ index+8(FP), R9
	MOVQ value+16(FP), R10
	MOVQ x+24(FP), SI
	MOVQ entries+32(FP), BX
	XORQ AX, AX

entry:
	MOVLQSX      (R8)(AX*4), CX
	MOVLQSX      (R9)(AX*4), DX
	VMOVSD       (SI)(CX*8), X0
	VMULSD       (R10)(AX*8), X0, X0
	VMOVSD       (SI)(DX*8), X1
	VSUBSD       X0, X1, X1
	VMOVSD       X1, (SI)(DX*8)
	INCQ         AX
	CMPQ         AX, BX
	JLT          entry
	RET

TEXT ·sparseBackwardAVX2(SB), NOSPLIT, $0-40
	MOVQ    start+0(FP), R8
	MOVQ    index+8(FP), R9
	MOVQ    value+16(FP), R10
	MOVQ    x+24(FP), SI
	MOVQ    columns+32(FP), CX
	MOVLQSX (R8)(CX*4), AX

column:
	MOVLQSX -4(R8)(CX*4), BX
	CMPQ    AX, BX
	JLE     next
	VMOVSD  -8(SI)(CX*8), X0

entry:
	MOVLQSX      -4(R9)(AX*4), DX
	VMOVSD       -8(R10)(AX*8), X1
	VFNMADD231SD (SI)(DX*8), X1, X0
	DECQ         AX
	CMPQ         AX, BX
	JGT          entry
	VMOVSD       X0, -8(SI)(CX*8)

next:
	DECQ CX
	JNZ  column
	RET

//	SI   the diagonal      R12  the magnitudes    X5  the column's reciprocal
//	DI   the next pair     R13  the pivots        X6  all bits but the sign
//	R11  the entry b       R14  the first entry   X7  the noise

TEXT ·eliminateAVX2(SB), NOSPLIT, $0-56
	MOVQ     start+0(FP), R8
	MOVQ     index+8(FP), R9
	MOVQ     value+16(FP), R10
	MOVQ     diagonal+24(FP), SI
	MOVQ     lowered+40(FP), DI
	MOVQ     pivots+48(FP), R13
	MOVQ     Pivots_Magnitude(R13), R12
	VMOVSD   Pivots_Noise(R13), X7
	VPCMPEQD X6, X6, X6
	VPSRLQ   $1, X6, X6
	MOVQ     $0x3ff0000000000000, DX
	VMOVQ    DX, X8                  // 1
	XORQ     AX, AX
	XORQ     CX, CX

column:
	VMOVSD      (SI)(CX*8), X0
	VANDPD      X6, X0, X0
	VFMADD231SD (R12)(CX*8), X7, X0
	MOVQ        Pivots_Sign(R13), DX
	VMULSD      (DX)(CX*8), X0, X0
	VDIVSD      X0, X8, X5
	MOVQ        Pivots_Value(R13), DX
	VMOVSD      X0, (DX)(CX*8)
	MOVQ        Pivots_Reciprocal(R13), DX
	VMOVSD      X5, (DX)(CX*8)
	MOVQ        AX, R14
	MOVLQSX     4(R8)(CX*4), BX
	CMPQ        AX, BX
	JGE         next

entry:
	VMOVSD (R10)(AX*8), X0
	VMULSD X5, X0, X1
	VMOVSD X1, (R10)(AX*8)
	MOVQ   R14, R11
	CMPQ   R11, AX
	JGE    square

pair:
	MOVLQSX      (DI), DX
	VMOVSD       (R10)(R11*8), X2
	VFNMADD213SD (R10)(DX*8), X0, X2
	VMOVSD       X2, (R10)(DX*8)
	ADDQ         $4, DI
	INCQ         R11
	CMPQ         R11, AX
	JLT          pair

square:
	VMULSD  X0, X1, X1
	MOVLQSX (DI), DX
	VMOVSD  (R10)(DX*8), X2
	VSUBSD  X1, X2, X2
	VMOVSD  X2, (R10)(DX*8)
	ADDQ    $4, DI
	VANDPD  X6, X1, X1
	MOVLQSX (R9)(AX*4), DX
	VADDSD  (R12)(DX*8), X1, X1
	VMOVSD  X1, (R12)(DX*8)
	INCQ    AX
	CMPQ    AX, BX
	JLT     entry

next:
	INCQ CX
	CMPQ CX, columns+32(FP)
	JLT  column
	RET
