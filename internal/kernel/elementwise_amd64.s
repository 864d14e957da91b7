//go:build !purego

#include "textflag.h"

// Kernels for AVX2 with FMA that treat each value alone. They take 16 values at
// a time, then 4, then 1, and touch no memory past the end.

// EACH runs the steps over the CX values of a vector, with AX as the index.
#define EACH(four, one) \
	XORQ AX, AX; \
	MOVQ CX, BX; \
	ANDQ $-16, BX; \
	JEQ  fours; \
sixteens: \
	four(0, Y1); \
	four(32, Y2); \
	four(64, Y3); \
	four(96, Y4); \
	ADDQ $16, AX; \
	CMPQ AX, BX; \
	JLT  sixteens; \
fours: \
	LEAQ 4(AX), BX; \
	CMPQ BX, CX; \
	JGT  ones; \
	four(0, Y1); \
	MOVQ BX, AX; \
	JMP  fours; \
ones: \
	CMPQ AX, CX; \
	JGE  done; \
	one(0, X1); \
	INCQ AX; \
	JMP  ones; \
done:

#define AXPY_FOUR(offset, v) \
	VMOVUPD     offset(SI)(AX*8), v; \
	VFMADD213PD offset(DI)(AX*8), Y0, v; \
	VMOVUPD     v, offset(DI)(AX*8)

#define AXPY_ONE(offset, v) \
	VMOVSD      offset(SI)(AX*8), v; \
	VFMADD213SD offset(DI)(AX*8), X0, v; \
	VMOVSD      v, offset(DI)(AX*8)

// func axpyAVX2(alpha float64, x, y []float64)
TEXT ·axpyAVX2(SB), NOSPLIT, $0-56
	VBROADCASTSD alpha+0(FP), Y0
	MOVQ         x_base+8(FP), SI
	MOVQ         x_len+16(FP), CX
	MOVQ         y_base+32(FP), DI
	EACH(AXPY_FOUR, AXPY_ONE)
	VZEROUPPER
	RET

#define SCALE_FOUR(offset, v) \
	VMULPD  offset(SI)(AX*8), Y0, v; \
	VMOVUPD v, offset(SI)(AX*8)

#define SCALE_ONE(offset, v) \
	VMULSD offset(SI)(AX*8), X0, v; \
	VMOVSD v, offset(SI)(AX*8)

// func scaleAVX2(x []float64, alpha float64)
TEXT ·scaleAVX2(SB), NOSPLIT, $0-32
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	VBROADCASTSD alpha+24(FP), Y0
	EACH(SCALE_FOUR, SCALE_ONE)
	VZEROUPPER
	RET

// Y0 masks the sign. Given a NaN, VMAXPD returns the operand written first.
#define MAX_FOUR(offset, largest) \
	VANDPD offset(SI)(AX*8), Y0, Y5; \
	VMAXPD largest, Y5, largest

#define MAX_ONE(offset, unused) \
	VBROADCASTSD offset(SI)(AX*8), Y5; \
	VANDPD       Y5, Y0, Y5; \
	VMAXPD       Y2, Y5, Y2

// func maxAbsAVX2(x []float64) float64
TEXT ·maxAbsAVX2(SB), NOSPLIT, $0-32
	MOVQ         x_base+0(FP), SI
	MOVQ         x_len+8(FP), CX
	VPCMPEQQ     Y0, Y0, Y0
	VPSRLQ       $1, Y0, Y0
	VXORPD       Y1, Y1, Y1
	VXORPD       Y2, Y2, Y2
	VXORPD       Y3, Y3, Y3
	VXORPD       Y4, Y4, Y4
	EACH(MAX_FOUR, MAX_ONE)
	VMAXPD       Y2, Y1, Y1
	VMAXPD       Y4, Y3, Y3
	VMAXPD       Y3, Y1, Y1
	VEXTRACTF128 $1, Y1, X2
	VMAXPD       X2, X1, X1
	VUNPCKHPD    X1, X1, X2
	VMAXSD       X2, X1, X1
	VMOVSD       X1, ret+24(FP)
	VZEROUPPER
	RET
