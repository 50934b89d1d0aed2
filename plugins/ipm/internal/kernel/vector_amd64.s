//go:build !purego

#include "textflag.h"

// Each function takes n entries, a positive multiple of four. AX counts them, up to CX.

#define START \
	MOVQ n+0(FP), CX; \
	XORQ AX, AX

#define NEXT(label) \
	ADDQ $4, AX; \
	CMPQ AX, CX; \
	JLT  label

// MAGNITUDE_MASK sets all bits but the signs.
#define MAGNITUDE_MASK(Y) \
	VPCMPEQD Y, Y, Y; \
	VPSRLQ   $1, Y, Y

// FOLD leaves in X0 the result of an operation over the lanes of Y0 and Y1.
#define FOLD(OPERATION) \
	OPERATION    Y1, Y0, Y0; \
	VEXTRACTF128 $1, Y0, X1; \
	OPERATION    X1, X0, X0; \
	VPERMILPD    $1, X0, X1; \
	OPERATION    X1, X0, X0

TEXT ·addScaledAVX2(SB), NOSPLIT, $0-40
	START
	MOVQ         dst+8(FP), DI
	MOVQ         a+16(FP), SI
	MOVQ         b+24(FP), DX
	VBROADCASTSD alpha+32(FP), Y1

loop:
	VMOVUPD     (SI)(AX*8), Y0
	VFMADD231PD (DX)(AX*8), Y1, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	NEXT(loop)
	VZEROUPPER
	RET

TEXT ·affineAVX2(SB), NOSPLIT, $0-40
	START
	MOVQ         dst+8(FP), DI
	MOVQ         a+16(FP), SI
	VBROADCASTSD alpha+24(FP), Y1
	VBROADCASTSD beta+32(FP), Y2

loop:
	VMOVUPD     (SI)(AX*8), Y0
	VFMADD213PD Y2, Y1, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	NEXT(loop)
	VZEROUPPER
	RET

TEXT ·multiplyAVX2(SB), NOSPLIT, $0-32
	START
	MOVQ dst+8(FP), DI
	MOVQ a+16(FP), SI
	MOVQ b+24(FP), DX

loop:
	VMOVUPD (SI)(AX*8), Y0
	VMULPD  (DX)(AX*8), Y0, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(loop)
	VZEROUPPER
	RET

TEXT ·invertAVX2(SB), NOSPLIT, $0-32
	START
	MOVQ         dst+8(FP), DI
	MOVQ         a+16(FP), SI
	VBROADCASTSD one+24(FP), Y1

loop:
	VDIVPD  (SI)(AX*8), Y1, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(loop)
	VZEROUPPER
	RET

TEXT ·scaledRestAVX2(SB), NOSPLIT, $0-48
	START
	MOVQ dst+8(FP), DI
	MOVQ a+16(FP), SI
	MOVQ b+24(FP), DX
	MOVQ c+32(FP), BX
	MOVQ scale+40(FP), R8

loop:
	VMOVUPD      (SI)(AX*8), Y0
	VMOVUPD      (DX)(AX*8), Y1
	VFNMADD231PD (BX)(AX*8), Y1, Y0
	VMULPD       (R8)(AX*8), Y0, Y0
	VMOVUPD      Y0, (DI)(AX*8)
	NEXT(loop)
	VZEROUPPER
	RET

TEXT ·clampAVX2(SB), NOSPLIT, $0-40
	START
	MOVQ         dst+8(FP), DI
	MOVQ         a+16(FP), SI
	VBROADCASTSD low+24(FP), Y1
	VBROADCASTSD high+32(FP), Y2

loop:
	VMAXPD  (SI)(AX*8), Y1, Y0
	VMINPD  Y0, Y2, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(loop)
	VZEROUPPER
	RET

TEXT ·zeroSmallAVX2(SB), NOSPLIT, $0-32
	START
	MOVQ         v+8(FP), DI
	MOVQ         size+16(FP), SI
	VBROADCASTSD share+24(FP), Y3
	MAGNITUDE_MASK(Y4)

loop:
	VMOVUPD (DI)(AX*8), Y0
	VANDPD  Y0, Y4, Y1
	VANDPD  (SI)(AX*8), Y4, Y2
	VMULPD  Y3, Y2, Y2
	VCMPPD  $2, Y2, Y1, Y1     // |v| ≤ share·|size|
	VANDNPD Y0, Y1, Y0
	VMOVUPD Y0, (DI)(AX*8)
	NEXT(loop)
	VZEROUPPER
	RET

// The reductions alternate between Y0 and Y1, so that a step need not wait for the last.

TEXT ·dotAVX2(SB), NOSPLIT, $0-32
	START
	MOVQ   a+8(FP), SI
	MOVQ   b+16(FP), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

loop:
	VMOVUPD     (SI)(AX*8), Y2
	VFMADD132PD (DX)(AX*8), Y0, Y2
	VMOVAPD     Y1, Y0
	VMOVAPD     Y2, Y1
	NEXT(loop)
	FOLD(VADDPD)
	VMOVSD      X0, ret+24(FP)
	VZEROUPPER
	RET

// VMAXPD and VMINPD give their first operand if either is NaN.
TEXT ·largestAVX2(SB), NOSPLIT, $0-24
	START
	MOVQ   a+8(FP), SI
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	MAGNITUDE_MASK(Y3)

loop:
	VANDPD  (SI)(AX*8), Y3, Y2
	VMAXPD  Y0, Y2, Y2
	VMOVAPD Y1, Y0
	VMOVAPD Y2, Y1
	NEXT(loop)
	FOLD(VMAXPD)
	VMOVSD  X0, ret+16(FP)
	VZEROUPPER
	RET

TEXT ·leastProductAVX2(SB), NOSPLIT, $0-32
	START
	MOVQ   a+8(FP), SI
	MOVQ   b+16(FP), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

loop:
	VMOVUPD (SI)(AX*8), Y2
	VMULPD  (DX)(AX*8), Y2, Y2
	VMINPD  Y0, Y2, Y2
	VMOVAPD Y1, Y0
	VMOVAPD Y2, Y1
	NEXT(loop)
	FOLD(VMINPD)
	VMOVSD  X0, ret+24(FP)
	VZEROUPPER
	RET
