//go:build !purego

#include "textflag.h"

// The tile kernel adds alpha times the product of one panel of a (at R2) and
// three panels of b (at R3, R4 and R5) to c (at R0, with R1 bytes to a row). Each
// row of the 4 × 12 tile lives in six registers until all R6 terms are summed.

#define START(s0, s1, s2, s3, s4, s5) \
	VEOR s0.B16, s0.B16, s0.B16; \
	VEOR s1.B16, s1.B16, s1.B16; \
	VEOR s2.B16, s2.B16, s2.B16; \
	VEOR s3.B16, s3.B16, s3.B16; \
	VEOR s4.B16, s4.B16, s4.B16; \
	VEOR s5.B16, s5.B16, s5.B16

// TERM adds the next value of a, times b (V0 to V5), to a row's sums.
#define TERM(a, s0, s1, s2, s3, s4, s5) \
	VLD1R.P 8(R9), [a.D2]; \
	VFMLA   V0.D2, a.D2, s0.D2; \
	VFMLA   V1.D2, a.D2, s1.D2; \
	VFMLA   V2.D2, a.D2, s2.D2; \
	VFMLA   V3.D2, a.D2, s3.D2; \
	VFMLA   V4.D2, a.D2, s4.D2; \
	VFMLA   V5.D2, a.D2, s5.D2

// FINISH adds alpha (V6) times a row's sums to c, and moves to the next row.
#define FINISH(s0, s1, s2, s3, s4, s5) \
	ADD   $48, R0, R9; \
	VLD1  (R0), [V0.D2, V1.D2, V2.D2]; \
	VLD1  (R9), [V3.D2, V4.D2, V5.D2]; \
	VFMLA s0.D2, V6.D2, V0.D2; \
	VFMLA s1.D2, V6.D2, V1.D2; \
	VFMLA s2.D2, V6.D2, V2.D2; \
	VFMLA s3.D2, V6.D2, V3.D2; \
	VFMLA s4.D2, V6.D2, V4.D2; \
	VFMLA s5.D2, V6.D2, V5.D2; \
	VST1  [V0.D2, V1.D2, V2.D2], (R0); \
	VST1  [V3.D2, V4.D2, V5.D2], (R9); \
	ADD   R1, R0

// func addNarrowTileNEON(c []float64, stride int, alpha float64, a, b []float64, depth, step, gap int)
TEXT ·addNarrowTileNEON(SB), NOSPLIT, $0-112
	MOVD c_base+0(FP), R0
	MOVD stride+24(FP), R1
	MOVD a_base+40(FP), R2
	MOVD b_base+64(FP), R3
	MOVD depth+88(FP), R6
	MOVD step+96(FP), R7
	MOVD gap+104(FP), R8
	LSL  $3, R1
	LSL  $3, R7
	ADD  R8<<3, R3, R4
	ADD  R8<<3, R4, R5
	START(V8, V9, V10, V11, V12, V13)
	START(V14, V15, V16, V17, V18, V19)
	START(V20, V21, V22, V23, V24, V25)
	START(V26, V27, V28, V29, V30, V31)

term:
	VLD1.P (R3)(R7), [V0.D2, V1.D2]
	VLD1.P (R4)(R7), [V2.D2, V3.D2]
	VLD1.P (R5)(R7), [V4.D2, V5.D2]
	MOVD   R2, R9
	ADD    R7, R2
	TERM(V6, V8, V9, V10, V11, V12, V13)
	TERM(V7, V14, V15, V16, V17, V18, V19)
	TERM(V6, V20, V21, V22, V23, V24, V25)
	TERM(V7, V26, V27, V28, V29, V30, V31)
	SUBS   $1, R6
	BNE    term

	FMOVD alpha+32(FP), F6
	VDUP  V6.D[0], V6.D2
	FINISH(V8, V9, V10, V11, V12, V13)
	FINISH(V14, V15, V16, V17, V18, V19)
	FINISH(V20, V21, V22, V23, V24, V25)
	FINISH(V26, V27, V28, V29, V30, V31)
	RET
